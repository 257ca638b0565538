"""RW5 files, as Carlson SurvCE, TDS Survey Pro and the instruments that imitate them write them."""
