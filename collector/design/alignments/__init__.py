"""Roads: their plan, chainages, profile and cross-section."""
