"""Every operation on a job, once, for live capture and replay alike."""
