"""Codes, and the lines that they or a drawing give."""
