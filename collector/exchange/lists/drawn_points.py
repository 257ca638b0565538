"""From a drawing to design points: choose its layers, confirm its units, number it and fit it to the site."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from collector.exchange.dxf.reader import Contents, read_contents
from collector.exchange.lists.batch import ListReading, RowBatch
from collector.exchange.lists.drawing_fit import PAIR_EXAMPLE, fit_to_site
from collector.exchange.lists.figures import DrawnShape, note_passed_over, number_shapes
from collector.exchange.lists.list_options import AXES, UNITS
from collector.notation import METRES_PER, listed

SAME_VERTEX = 0.0005
FAR_FROM_ORIGIN = 50_000.0  # no building is drawn so far out, unless it is on a map grid


def read_drawing(reading: ListReading) -> Iterator[RowBatch]:
    options, contents = reading.options, read_contents(reading)
    reading.counts_in = "point"
    shapes = _on_chosen_layers(reading, contents)
    declaration = np.array([vertex[:2] for shape in shapes for vertex in shape.vertices])
    # Nothing but points, in the job's own unit, is a survey's drawing rather than an architect's.
    own_units = [reading.grid_unit]
    if contents.is_export and reading.site and reading.is_site_job:
        own_units.append(METRES_PER[reading.site.shown_unit])
    is_survey = all(len(shape.vertices) == 1 for shape in shapes) and any(
        math.isclose(UNITS.get(contents.unit or "", 0), own) for own in own_units
    )
    unit = options.units or contents.unit
    is_placed = is_survey or (unit is not None and _lies_on_grid(reading, declaration * UNITS[unit]))
    if unit is None or not (options.units or is_placed):
        raise reading.question(None, _ask_units(np.ptp(declaration, axis=0), contents.unit), "units", UNITS)
    if not options.units:
        reading.note_unit("as its header says, it is", UNITS[unit])
    if contents.is_export:
        # The layer is all that such a drawing keeps of a point's role.
        shapes = [s._replace(role="design") if s.code.partition("-")[0] == "DESIGN" else s for s in shapes]
        reading.holds_measured = any(s.code.partition("-")[0] not in ("CONTROL", "DESIGN") for s in shapes)
    shapes = [_in_metres(shape, UNITS[unit], flat=options.height == "none") for shape in shapes]
    batch = number_shapes(reading, shapes, AXES["east-north"], SAME_VERTEX)
    batch.in_metres = True
    if not is_survey:
        batch.roles = [options.role or "design"] * len(batch)
    if not options.fit and not is_placed:
        raise reading.question(
            None,
            f"where does it lie? Pair two or more of its points with the site's, as in {PAIR_EXAMPLE}, "
            "or say none if it is drawn in the job's coordinates.",
            "fit",
            ("none",),
        )
    is_fitted = [pair.lower() for pair in options.fit] not in ([], ["none"])
    if is_fitted:
        fit_to_site(reading, batch, unit)
    z = batch.numbers["z"]
    if np.isfinite(z).any():
        if is_fitted and not options.height:
            message = f"its Z runs from {np.nanmin(z):.3f} to {np.nanmax(z):.3f} m. Are those heights on the site?"
            raise reading.question(
                None, message, "height", ("none", "elevation", "h")[: 2 if reading.is_site_job else 3]
            )
        if np.isnan(z).any():
            reading.note(f"points with Z = 0 get no height: {np.isnan(z).sum():,}")
    yield batch


def _on_chosen_layers(reading: ListReading, contents: Contents) -> list[DrawnShape]:
    """Layer names match in any case, as they do in CAD."""
    counts = Counter(shape.code for shape in contents.shapes)
    if not counts:
        kinds = sorted({kind for _, kind in contents.passed_over})
        only = f", only {listed(kinds)}: convert those to polylines" if kinds else ""
        raise reading.error(None, f"its model space has no points, lines or arcs{only}")
    known = {layer.casefold() for layer in counts}
    wanted = {name.strip().casefold() for names in reading.options.layers for name in names.split(",")} - {""}
    if (wanted == {"all"} and "all" not in known) or (
        not wanted and all(len(s.vertices) == 1 for s in contents.shapes)
    ):
        wanted = known - contents.hidden
        if known & contents.hidden:
            reading.note(f"layers that are off or frozen are passed over: {listed(sorted(known & contents.hidden))}")
    elif not wanted and len(known) == 1:
        wanted = known
    if not wanted or not wanted <= known:
        lacking = f"it has no points, lines or arcs on {listed(sorted(wanted - known))}. " if wanted else ""
        have = listed([f"{layer} ({count:,})" for layer, count in counts.most_common()], 40)
        message = f"{lacking}Which layers are to be staked? With their points, lines and arcs: {have}."
        raise reading.question(None, message, "layers", [*sorted(counts), "all"])
    passed_over = Counter[str]()
    for (layer, kind), count in contents.passed_over.items():
        if layer.casefold() in wanted or layer.casefold() not in known:
            passed_over[kind] += count
    note_passed_over(reading, passed_over)
    return [shape for shape in contents.shapes if shape.code.casefold() in wanted]


def _lies_on_grid(reading: ListReading, declaration: np.ndarray) -> bool:
    """In a wrong unit it would not, so this confirms the unit too."""
    grid = reading.site.control.grid if reading.site else None
    if grid is None or not (grid.on_earth and grid.has_plane) or not np.abs(declaration).min() > FAR_FROM_ORIGIN:
        return False
    return bool(grid.covers(*grid.unproject(declaration[:, 0].copy(), declaration[:, 1].copy())).all())


def _ask_units(extent: np.ndarray, stated: str | None) -> str:
    sizes = "; ".join(
        f"in {unit}, {extent[0] * UNITS[unit]:,.2f} by {extent[1] * UNITS[unit]:,.2f} m"
        for unit in dict.fromkeys(("m", "cm", "mm", stated or "m"))
    )
    header = f"Its header says {stated}" if stated else "Its header does not say"
    return f"what unit is it drawn in? It measures, {sizes}. {header}."


def _in_metres(shape: DrawnShape, unit: float, *, flat: bool) -> DrawnShape:
    """CAD has no way to leave a height out but to make it 0."""
    vertices = [(x * unit, y * unit, math.nan if flat or abs(z) < 1e-9 else z * unit) for x, y, z in shape.vertices]
    return shape._replace(vertices=vertices)
