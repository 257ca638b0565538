"""Where the instrument stood and which way it faced, from one setup to the next, with the checks on each."""
