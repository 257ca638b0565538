"""The code library, as a job's settings hold it."""
