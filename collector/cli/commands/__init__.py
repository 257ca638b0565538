"""One module for each command. A command only parses and prints."""
