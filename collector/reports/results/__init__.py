"""The types of the results that routes, commands and the Python API give as JSON, a file for each subject."""
