"""The Earth: ellipsoids, the orthogonal transform, Puissant, grids and the geoid. Pure."""
