"""What a file or an undo would do to a job, worked out without storing anything."""
