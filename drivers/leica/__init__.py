"""Leica and Wild total stations."""
