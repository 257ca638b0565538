"""Finds points that stand out of the ground round them, as a wrong target height makes them do."""

from collections.abc import Sequence

import numpy as np

from collector.design.surfaces.tin import Tin
from collector.geodesy.ellipsoid import Array
from collector.survey.observations.readings import Indices

LEAST_SPIKE = 0.5  # metres
FLATTEST_PILE = 0.2  # rise over run; tipped earth stands steeper, and a wrong height within a kerb is seldom as steep


def spikes(tin: Tin, lines: Sequence[Indices] = ()) -> tuple[Indices, Array]:
    """Give the vertices that are spikes or pits, and how far each lies above the plane through its neighbours.

    A summit lies above that plane too, but so do its neighbours above theirs. Beside a spike they lie below.
    The apex of a pile that was shot with only its toe is known by that toe: one of the `lines` runs all round it.
    """
    count, (own, other) = len(tin.vertices), np.concatenate([tin.edges(), tin.outline[:, ::-1]]).T
    x, y, z = (tin.vertices[:, axis][other] - tin.vertices[:, axis][own] for axis in range(3))
    neighbours = np.bincount(own, minlength=count).clip(min=1)

    def mean(values: Array) -> Array:
        return np.asarray(np.bincount(own, values, count) / neighbours)

    mx, my, mz = mean(x), mean(y), mean(z)
    xx, xy, yy = mean(x * x) - mx * mx, mean(x * y) - mx * my, mean(y * y) - my * my
    xz, yz = mean(x * z) - mx * mz, mean(y * z) - my * mz
    spread = xx * yy - xy * xy
    is_judged = spread > 1e-3 * (xx + yy) ** 2  # neighbours in a row fix no plane
    spread[~is_judged] = 1.0
    above = np.where(is_judged, (mx * (xz * yy - yz * xy) + my * (yz * xx - xz * xy)) / spread - mz, 0.0)
    is_inner = is_judged.copy()
    is_inner[tin.outline.ravel()] = False
    if not is_inner.any():
        return np.empty(0, np.intp), np.empty(0)
    size, inner_share = np.abs(above), mean(is_inner[other] * 1.0)
    around = mean((above * is_inner)[other]) / inner_share.clip(min=1e-9)
    rival = np.zeros(count)
    np.maximum.at(rival, own, (size * is_inner)[other])
    roughness = np.sqrt((mean(z * z) - mz * mz - (xz * xz * yy - 2 * xz * yz * xy + yz * yz * xx) / spread).clip(min=0))
    is_lone = (size > 1.5 * rival) & (size > 3 * roughness) & (-around * np.sign(above) > size / 20)
    distance = np.sqrt(mean(x * x + y * y))
    is_steep = (size > distance) & (size > 3 * roughness)
    # On the outline the plane is extrapolated, so there a point must also top, or lie under, all its neighbours.
    is_near_them = (mx * mx * yy - 2 * mx * my * xy + my * my * xx) / spread < 3
    is_extreme = (np.abs(mean(np.sign(z))) == 1) & is_near_them & (size > distance / 10)
    found = np.flatnonzero((size > LEAST_SPIKE) & np.where(is_inner, is_lone | is_steep, is_lone & is_extreme))
    may_be_apex = is_inner & ~is_steep & (size > FLATTEST_PILE * distance)
    apexes = [v for v in found[may_be_apex[found]].tolist() if _is_one_line(other[own == v], lines)] if lines else []
    found = np.setdiff1d(found, np.array(apexes, np.intp))
    return found, above[found]


def _is_one_line(vertices: Indices, lines: Sequence[Indices]) -> bool:
    return any(vertices[0] in line and np.isin(vertices, line).all() for line in lines)
