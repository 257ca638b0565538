"""Office work: each operation takes a snapshot of a job and a request, and gives a report and perhaps an action."""
