"""Points and their coordinates: the given ones, the measured ones, and the tables that show them."""
