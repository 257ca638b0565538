"""Several crews' surveys as one project: whose point a name is, and how one crew uses another's."""
