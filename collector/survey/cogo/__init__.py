"""Coordinate geometry: points that are constructed from others, and the way from one point to another."""
