"""What a point list or a drawing would bring into a job, on the page's map."""

import math
import re
from collections.abc import Callable, Iterator
from itertools import count
from typing import cast

import numpy as np

from collector.design.designs import DesignKind
from collector.engine.importing import fixes_of
from collector.engine.previews.design_outlines import design_outlines
from collector.engine.views.map_layers import to_map
from collector.engine.views.map_places import places
from collector.errors import Question
from collector.exchange.lists import PointList
from collector.geodesy.ellipsoid import Array
from collector.job.state.job_state import JobState
from collector.messages import Listed, told
from collector.reports.results.file_preview import FileQuestion, PreviewPath
from collector.reports.results.map_places import MapPlace
from collector.survey.points.fix import Fix, HeightKind

MAX_SHOWN = 20_000  # points, and likewise pieces of lines
MAX_COLUMNS = 40
ARC_STEPS = 16

Flatten = Callable[[Array, Array], tuple[Array, Array]]


def question_of(question: Question) -> FileQuestion:
    """Describe a question for the page. That of a table's order comes with the cells of its first row."""
    asked = cast(FileQuestion, {**told(question.asked), "option": question.option, "choices": question.choices})
    if isinstance(cells := question.asked.values.get("cells"), Listed):
        asked["cells"] = [*map(str, cells.items), *[""] * cells.more][:MAX_COLUMNS]
    return asked


def free_prefix(state: JobState, found: PointList) -> str | None:
    """Choose another prefix, if the numbers that nameless points were given are names in the job already."""
    prefix = found.reading.options.prefix
    taken = {*state.points, *state.readings.ids}
    numbered = re.compile(rf"{re.escape(prefix)}\d+")
    if not any(point.name in taken and numbered.fullmatch(point.name) for point in found.points):
        return None
    starts = {name.rstrip("0123456789") for name in taken}
    return next(other for number in count(2) if (other := f"{prefix}{number}-") not in starts)


def in_plan(state: JobState, found: PointList) -> tuple[list[MapPlace], list[PreviewPath]]:
    """Put a list's points, lines, alignments and surfaces in the map's plane."""
    points = found.points[:: math.ceil(len(found.points) / MAX_SHOWN) or 1]
    fixes = fixes_of(state.survey, points)
    outlines = list(design_outlines(state.survey.control, found.reading.designs))
    flatten = _flattening(state, [(fixes.lat, fixes.lon), *((lat, lon) for _, lat, lon in outlines)])
    shown = places([point.name for point in points], *flatten(fixes.lat, fixes.lon))
    at = {place["name"]: complex(*place["at"]) for place in shown if "at" in place}
    paths = [
        _path("lines", np.array(list(_along([at[name] for name in figure.names]))))
        for figure in found.reading.figures[:MAX_SHOWN]
        if at.keys() >= set(figure.names)
    ]
    for kind, lat, lon in outlines[:MAX_SHOWN]:
        x, y = flatten(lat, lon)
        paths.append(_path(kind, x + 1j * y))
    return shown, paths


def _flattening(state: JobState, positions: list[tuple[Array, Array]]) -> Flatten:
    """Use the map's plane. An empty job has none, so the file's first position stands for its origin."""
    first = next(((lat[0], lon[0]) for lat, lon in positions if len(lat) and np.isfinite(lat[0])), None)
    if first is None or np.isfinite(to_map(state, np.array(first[:1]), np.array(first[1:]))[0]).all():
        return lambda lat, lon: to_map(state, lat, lon)
    control = state.survey.control
    frame = control.frame_at(Fix(*first, 0.0, HeightKind.NONE))

    def flatten(lat: Array, lon: Array) -> tuple[Array, Array]:
        x, y, _ = frame.to_local(control.ellipsoid.to_geocentric(lat, lon, 0.0)).T
        return x, y

    return flatten


def _along(vertices: list[complex]) -> Iterator[complex]:
    """Give a line's ends, or places along the arc through three vertices."""
    if len(vertices) != 3 or len(set(vertices)) < 3:
        yield from vertices
        return
    start, middle, end = vertices
    # The chord is seen from the middle under half a turn less half the arc's sweep.
    sweep = 2 * np.angle((end - middle) / (middle - start))
    for step in np.linspace(0, 1, ARC_STEPS + 1).tolist():
        share = np.expm1(1j * sweep * step) / np.expm1(1j * sweep) if abs(sweep) > 1e-6 else step
        yield start + (end - start) * share


def _path(kind: DesignKind, plan: Array) -> PreviewPath:
    plan = plan[np.isfinite(plan)].round(3)
    return {"kind": kind, "path": list(zip(np.real(plan).tolist(), np.imag(plan).tolist(), strict=True))}
