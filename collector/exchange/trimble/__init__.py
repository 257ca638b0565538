"""The points of Trimble JobXML and DC files, read as a list."""
