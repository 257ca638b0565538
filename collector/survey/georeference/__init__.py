"""A survey in assumed coordinates, put on the Earth.

`fit` finds the `placement` from points known in both systems, and `diagnosis` says why they do not fit.
"""
