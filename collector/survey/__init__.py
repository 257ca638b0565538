"""Surveying rules: setups, checks, stakeout. Pure; metres and radians."""
