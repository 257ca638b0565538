"""A job as its clients see it: the status, the lists and the map."""
