"""The application: a folder of jobs that is worked from the page alone, with no job file and no terminal."""
