"""Point lists as tables: text with any separator, CSV and workbooks."""
