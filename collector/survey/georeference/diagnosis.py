"""Why two sets of the same points do not fit. Places are complex numbers, north + i·east."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from collector.geodesy.ellipsoid import Array
from collector.notation import listed
from collector.survey.setups.resection_geometry import Places

_CLEARLY = 10.0  # an explanation must make the fit this many times better, if it cannot make it good
_MOST_MISTYPED = 5
_FOOT = 0.3048


class Problem(NamedTuple):
    kind: Literal["swapped_axes", "scale", "mistyped", "mistyped_height", "azimuth", "misfit"]
    message: str
    names: Sequence[str] = ()  # the points that are to blame, or may be


def similarity(own: Places, known: Places, *, with_scale: bool) -> tuple[complex, complex]:
    """The shift and the turn for which shift + turn·own is nearest to known, by least squares."""
    centred = own - own.mean()
    turn = complex(np.vdot(centred, known - known.mean())) or 1 + 0j
    turn /= (float(np.vdot(centred, centred).real) or 1.0) if with_scale else abs(turn)
    return complex(known.mean() - turn * own.mean()), turn


def _worst(own: Places, known: Places, with_scale: bool) -> float:
    shift, turn = similarity(own, known, with_scale=with_scale)
    return float(np.abs(shift + turn * own - known).max())


def mirror_fits(own: Places, known: Places, tolerance: float, with_scale: bool) -> bool:
    return _worst(1j * own.conj(), known, with_scale) <= tolerance


def diagnose_plan(
    names: Sequence[str], own: Places, known: Places, tolerance: float, with_scale: bool
) -> Problem | None:
    worst = _worst(own, known, with_scale)
    if worst <= tolerance:
        return None
    good = max(tolerance, worst / _CLEARLY)
    if len(own) == 2:
        lengths = (f"{abs(pair[1] - pair[0]):.3f} m" for pair in (own, known))
        apart = "{} and {} are {} apart in the survey, and {} by the known points".format(*names, *lengths)
        return Problem("misfit", f"{apart}.{_in_feet(own, known)} A third point would show which is wrong.", names)
    if mirror_fits(own, known, good, False) or mirror_fits(own, known, tolerance, True):
        return Problem("swapped_axes", "The survey is a mirror image of the known points: east and north are swapped.")
    scaled = _worst(own, known, True)
    if scaled > tolerance and (mistyped := _mistyped(names, own, known, tolerance, with_scale)):
        return mistyped
    if scaled <= good:
        scale = abs(similarity(own, known, with_scale=True)[1])
        return Problem("scale", f"The points fit only with a scale of {scale:.7f}.{_in_feet(own, known)}")
    return Problem("misfit", f"The points miss by up to {worst:.3f} m, and no one of them is to blame.")


def _in_feet(own: Places, known: Places) -> str:
    scale = abs(similarity(own, known, with_scale=True)[1])
    return " The survey looks as if it is in feet." if abs(scale / _FOOT - 1) < 0.001 else ""


def _mistyped(names: Sequence[str], own: Places, known: Places, tolerance: float, with_scale: bool) -> Problem | None:
    """Leaves out the point without which the rest fit best, and so on while most of the points remain."""
    kept, out = list(range(len(own))), list[int]()
    worst, blamed = _worst(own, known, with_scale), 0
    while worst > tolerance and len(kept) > max(2 + with_scale, len(own) // 2 + 1) and len(out) < _MOST_MISTYPED:
        rests = ([other for other in kept if other != point] for point in kept)
        without = np.array([_worst(own[rest], known[rest], with_scale) for rest in rests])
        clear = [kept[n] for n in np.flatnonzero(without <= max(tolerance, worst / _CLEARLY)).tolist()]
        if len(clear) > 1 and not out:
            suspects = [names[point] for point in clear]
            return Problem("mistyped", f"One of {listed(suspects)} is wrong: another point would show which.", suspects)
        out.append(kept.pop(int(without.argmin())))
        # Dropping points from a rough survey makes it fit in the end, but only a little better each time.
        if without.min() <= worst / _CLEARLY or (clear and len(out) == 1):
            blamed = len(out)
        worst = float(without.min())
    if not blamed:
        return None
    kept, out = kept + out[blamed:], out[:blamed]
    shift, turn = similarity(own[kept], known[kept], with_scale=with_scale)
    parts = []
    for point in out:
        miss, swapped = (abs(shift + turn * place - known[point]) for place in (own[point], 1j * own[point].conj()))
        hint = ", as if its east and north were swapped" if swapped < miss / 1000 else ""
        parts.append(f"{names[point]} misses by {miss:.3f} m{hint}")
    rest = _worst(own[kept], known[kept], with_scale)
    message = f"{', and '.join(parts)}, while the others fit within {rest:.3f} m."
    return Problem("mistyped", message, [names[point] for point in out])


def diagnose_heights(names: Sequence[str], shifts: Array, tolerance: float) -> Problem | None:
    """`shifts` are the known heights less the survey's."""
    if not len(shifts) or np.abs(shifts - shifts.mean()).max() <= tolerance:
        return None
    misses = np.abs(shifts - np.median(shifts))
    wrong = misses > max(tolerance, np.median(misses) * _CLEARLY)
    if len(shifts) == 2 or not wrong.any():
        spread = f"{np.ptp(shifts):.3f} m"
        return Problem("misfit", f"The heights of {listed(names)} disagree by up to {spread}.", names)
    parts = [
        f"the height of {names[point]} misses by {misses[point]:.3f} m" for point in np.flatnonzero(wrong).tolist()
    ]
    message = f"While the others agree, {listed(parts)}."
    return Problem("mistyped_height", message, [names[point] for point in np.flatnonzero(wrong).tolist()])
