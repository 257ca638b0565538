"""A world with true positions, an instrument in it, and a crew."""
