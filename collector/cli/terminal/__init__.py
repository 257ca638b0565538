"""What the commands share: reaching a job, reading options, and drawing in a terminal."""
