"""Sokkia SET instruments: the live protocol, and SDR33 and SDR2x files."""
