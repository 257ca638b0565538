"""Readings that reach a job late: from an instrument's memory, or by decoding its stored bytes again."""
