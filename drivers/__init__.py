"""From the wire to records. Internal: it knows nothing of jobs or the Earth."""
