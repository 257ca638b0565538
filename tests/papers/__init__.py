"""Kept parcels and their papers."""
