"""A job: its file, its journal, and the state that the journal gives."""
