"""Least squares of total station readings: one set of equations for a resection and for a whole network.

`network` states the problem, `earth` says where each point's up and north are, `equations` linearises
the readings, and `solver` iterates. The equations are kept as sparse entries, and the solver takes the
function that solves each step, so only that function depends on the size of the problem: `dense` or `sparse`.
For a whole network, `start` finds starting coordinates, and `analysis` solves it and tests the result.
`datum` does the same for a free network, and `solvable` for one of which only a part can be solved.
"""
