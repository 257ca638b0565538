"""Topcon GTS instruments: the live protocol, and GTS-6 and GTS-7 files."""
