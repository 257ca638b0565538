"""The job on disk: its journal, its formats, and keeping its file safe."""
