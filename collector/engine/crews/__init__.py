"""Several crews and an office: taking in their journals, and sending them the project's control and designs."""
