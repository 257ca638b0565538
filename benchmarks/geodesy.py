"""Local to geocentric to geodetic, beside pyproj."""

import math
from pathlib import Path

import numpy as np
from pyproj import Transformer

from benchmarks.measuring import report, seconds
from collector.geodesy.ellipsoid import GRS80
from collector.geodesy.frame import LocalFrame


def main(folder: Path) -> None:
    local = np.random.default_rng(1).uniform(-2000, 2000, (1_000_000, 3))
    east, north, up = [np.ascontiguousarray(column) for column in local.T]
    frame = LocalFrame.at(GRS80, math.radians(-29.72), math.radians(-53.7166), 100.0)
    peer = Transformer.from_pipeline(
        "+proj=pipeline +ellps=GRS80 +step +inv +proj=topocentric +lat_0=-29.72 +lon_0=-53.7166 +h_0=100 "
        "+step +inv +proj=cart"
    )
    works = (lambda: GRS80.to_geodetic(frame.to_geocentric(local)), lambda: peer.transform(east, north, up))
    ours, theirs = np.min([[seconds(work) for work in works] for _ in range(15)], axis=0)  # in turn
    figure = f"{ours * 1000:.0f} ms, {ours / theirs:.2f} of pyproj's"
    report("Local to geocentric to geodetic, a million points", figure, "at most 0.5", ours <= theirs / 2)
