"""Whole jobs, done on the page alone in a simulated field, with their deliverables checked against its truth."""
