"""Triangulated surfaces, their contours and their volumes."""
