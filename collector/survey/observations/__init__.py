"""Readings as the instrument took them: their columns, their reduction, and their errors."""
