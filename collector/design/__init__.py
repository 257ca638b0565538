"""Lines, alignments and surfaces: what a job holds beside its points. Pure."""
