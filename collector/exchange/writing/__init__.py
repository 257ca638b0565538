"""Files that a surveyor delivers: lists, drawings and printable pages."""
