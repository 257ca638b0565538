"""GSI-8 and GSI-16 records, and the GSI Online commands that ask for them.

A line is a block of words. A word is a head of six characters (its index, then flags, then a unit
digit), a sign, and 8 or 16 characters of data. Nothing has a checksum.
"""
