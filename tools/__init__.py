"""Scripts for those who work on the code. They are not installed."""
