"""Least squares of a job's own readings.

`marks` finds which sightings tie the setups together, `heights` which of them can carry a height, and `network`
turns them into observations, with those of `baselines`.
`compute` solves that; only it and `network` load scipy. `stored` is the result as
a job keeps it, and `basis` tells when what it was computed from has changed.
"""
