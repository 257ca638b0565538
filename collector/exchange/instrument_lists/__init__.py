"""Coordinates to load into an instrument."""
