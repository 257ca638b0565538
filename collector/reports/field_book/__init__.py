"""The printable field book: what was set up, read, checked and corrected, and the points that came of it."""
