"""The Trimble 3300 and Zeiss Elta R: the M5, R5, R4 and Rec500 formats, and the live dialogue."""
