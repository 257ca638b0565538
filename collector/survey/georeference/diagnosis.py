"""Why two sets of the same points do not fit. Places are complex numbers, north + i·east."""

from collections.abc import Sequence
from functools import reduce
from typing import Literal, NamedTuple

import numpy as np

from collector.geodesy.ellipsoid import Array
from collector.messages import Length, Listed, Message, message
from collector.messages.values import METRES_PER
from collector.survey.setups.resection_geometry import Places

_CLEARLY = 10.0  # an explanation must make the fit this many times better, if it cannot make it good
_MOST_MISTYPED = 5

ProblemKind = Literal["swapped_axes", "scale", "mistyped", "mistyped_height", "azimuth", "misfit"]


class FitProblem(NamedTuple):
    """A reason why the survey does not fit the known points."""

    kind: ProblemKind
    message: Message
    names: Sequence[str] = ()  # the points that are to blame, or may be


def similarity(own: Places, known: Places, *, with_scale: bool) -> tuple[complex, complex]:
    """Find the shift and the turn for which shift + turn·own is nearest to known, by least squares."""
    centred = own - own.mean()
    turn = complex(np.vdot(centred, known - known.mean())) or 1 + 0j
    turn /= (float(np.vdot(centred, centred).real) or 1.0) if with_scale else abs(turn)
    return complex(known.mean() - turn * own.mean()), turn


def _worst(own: Places, known: Places, with_scale: bool) -> float:
    shift, turn = similarity(own, known, with_scale=with_scale)
    return float(np.abs(shift + turn * own - known).max())


def mirror_fits(own: Places, known: Places, tolerance: float, with_scale: bool) -> bool:
    """Tell whether the points would fit with east and north swapped."""
    return _worst(1j * own.conj(), known, with_scale) <= tolerance


def diagnose_plan(
    names: Sequence[str], own: Places, known: Places, tolerance: float, with_scale: bool
) -> FitProblem | None:
    """Find the likeliest reason why the points do not fit in plan. Return None if they fit."""
    worst = _worst(own, known, with_scale)
    if worst <= tolerance:
        return None
    good = max(tolerance, worst / _CLEARLY)
    if len(own) == 2:
        surveyed, given = (Length(float(abs(pair[1] - pair[0]))) for pair in (own, known))
        apart = message(
            "georeference.wrong_distance",
            "{first} and {second} are {surveyed} apart in the survey, and {known} by the known points.",
            first=names[0],
            second=names[1],
            surveyed=surveyed,
            known=given,
        )
        said = message(
            "georeference.two_points_differ",
            "{cause} A third point would show which is wrong.",
            cause=_with_feet(apart, own, known),
        )
        return FitProblem("misfit", said, names)
    if mirror_fits(own, known, good, False) or mirror_fits(own, known, tolerance, True):
        return FitProblem(
            "swapped_axes",
            message(
                "georeference.mirrored", "The survey is a mirror image of the known points: east and north are swapped."
            ),
        )
    scaled = _worst(own, known, True)
    if scaled > tolerance and (mistyped := _mistyped(names, own, known, tolerance, with_scale)):
        return mistyped
    if scaled <= good:
        scale = abs(similarity(own, known, with_scale=True)[1])
        return FitProblem(
            "scale",
            _with_feet(
                message("georeference.needs_scale", "The points fit only with a scale of {scale:.7f}.", scale=scale),
                own,
                known,
            ),
        )
    return FitProblem(
        "misfit",
        message(
            "georeference.misfit",
            "The points miss by up to {miss}, and no one of them is to blame.",
            miss=Length(worst),
        ),
    )


def _with_feet(cause: Message, own: Places, known: Places) -> Message:
    """Add a hint to a cause if the survey is larger than the known points by just the feet in a metre."""
    if abs(abs(similarity(own, known, with_scale=True)[1]) / METRES_PER["feet"] - 1) >= 0.001:
        return cause
    return message("georeference.looks_like_feet", "{cause} The survey looks as if it is in feet.", cause=cause)


def _mistyped(
    names: Sequence[str], own: Places, known: Places, tolerance: float, with_scale: bool
) -> FitProblem | None:
    """Find wrong points: leave out the one without which the rest fit best, and so on while most remain."""
    kept, out = list(range(len(own))), list[int]()
    worst, blamed = _worst(own, known, with_scale), 0
    while worst > tolerance and len(kept) > max(2 + with_scale, len(own) // 2 + 1) and len(out) < _MOST_MISTYPED:
        rests = ([other for other in kept if other != point] for point in kept)
        without = np.array([_worst(own[rest], known[rest], with_scale) for rest in rests])
        clear = [kept[n] for n in np.flatnonzero(without <= max(tolerance, worst / _CLEARLY)).tolist()]
        if len(clear) > 1 and not out:
            suspects = [names[point] for point in clear]
            return FitProblem(
                "mistyped",
                message(
                    "georeference.one_is_wrong",
                    "One of {names} is wrong: another point would show which.",
                    names=Listed(suspects),
                ),
                suspects,
            )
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
        name, by = names[point], Length(float(miss))
        if swapped < miss / 1000:
            parts.append(
                message(
                    "georeference.point_swapped",
                    "{name} misses by {miss}, as if its east and north were swapped",
                    name=name,
                    miss=by,
                )
            )
        else:
            parts.append(message("georeference.point_misses", "{name} misses by {miss}", name=name, miss=by))
    misses = reduce(
        lambda first, second: message("georeference.and", "{first}, and {second}", first=first, second=second), parts
    )
    rest = Length(_worst(own[kept], known[kept], with_scale))
    said = message("georeference.mistyped", "{misses}, while the others fit within {rest}.", misses=misses, rest=rest)
    return FitProblem("mistyped", said, [names[point] for point in out])


def diagnose_heights(names: Sequence[str], shifts: Array, tolerance: float) -> FitProblem | None:
    """Find the likeliest reason why the heights do not fit, if they do not.

    `shifts` are the known heights less the survey's.
    """
    if not len(shifts) or np.abs(shifts - shifts.mean()).max() <= tolerance:
        return None
    misses = np.abs(shifts - np.median(shifts))
    wrong = misses > max(tolerance, np.median(misses) * _CLEARLY)
    if len(shifts) == 2 or not wrong.any():
        return FitProblem(
            "misfit",
            message(
                "georeference.heights_disagree",
                "The heights of {names} disagree by up to {spread}.",
                names=Listed(names),
                spread=Length(float(np.ptp(shifts))),
            ),
            names,
        )
    parts = [
        message(
            "georeference.height_misses",
            "the height of {name} misses by {miss}",
            name=names[point],
            miss=Length(float(misses[point])),
        )
        for point in np.flatnonzero(wrong).tolist()
    ]
    said = message("georeference.mistyped_height", "While the others agree, {misses}.", misses=Listed(parts))
    return FitProblem("mistyped_height", said, [names[point] for point in np.flatnonzero(wrong).tolist()])
