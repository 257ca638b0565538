"""The job's roads: making them, asking where things lie on them, and their cut sheets."""
