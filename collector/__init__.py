"""A laptop and a total station as a field data collector."""
