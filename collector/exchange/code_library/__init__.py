"""Code libraries as files: YAML like the job file's keys, or CSV with one code a row."""
