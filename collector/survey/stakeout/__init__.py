"""What is to be staked, and the guidance that leads the pole to it."""
