"""From a drawing to design points: choose its layers, confirm its units, number it and fit it to the site."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from collector.errors import Question, UserError
from collector.exchange.dxf.label_places import CONTROL_LAYER, DESIGN_LAYER
from collector.exchange.dxf.reader import Contents, read_contents
from collector.exchange.features import Features
from collector.exchange.lists.batch import STATE_UNIT, ListReading
from collector.exchange.lists.drawing_fit import PAIR_EXAMPLE, fit_to_site
from collector.exchange.lists.figures import DrawnShape, note_passed_over, number_shapes
from collector.exchange.lists.list_options import AXES, UNITS
from collector.messages import Length, Listed, Message, message, remedy
from collector.notation import METRES_PER

SAME_VERTEX = 0.0005
FAR_FROM_ORIGIN = 50_000.0  # no building is drawn so far out, unless it is on a map grid


def read_drawing(reading: ListReading) -> Iterator[Features]:
    """Read a DXF drawing's points, lines and arcs, and put them on the job's site."""
    options, contents = reading.options, read_contents(reading)
    reading.counts_in = "point"
    shapes = _on_chosen_layers(reading, contents)
    plan = np.array([vertex[:2] for shape in shapes for vertex in shape.vertices])
    # Nothing but points, in the job's own unit, is a survey's drawing rather than an architect's.
    own_units = [reading.grid_unit]
    if contents.is_export and reading.site and reading.is_site_job:
        own_units.append(METRES_PER[reading.site.shown_unit])
    is_survey = (contents.is_export or all(len(shape.vertices) == 1 for shape in shapes)) and any(
        math.isclose(UNITS.get(contents.unit or "", 0), own) for own in own_units
    )
    unit = options.units or contents.unit
    is_placed = is_survey or (unit is not None and _lies_on_grid(reading, plan * UNITS[unit]))
    if unit is None or not (options.units or is_placed):
        raise Question(_ask_units(reading, np.ptp(plan, axis=0), contents.unit), "units", list(UNITS))
    if not options.units:
        reading.note_unit(
            lambda unit, shown: message(
                "drawings.header_unit",
                "{where}: as its header says, it is read in {unit}, though the job shows {shown};",
                where=reading.at(),
                unit=unit,
                shown=shown,
                remedy=STATE_UNIT,
            ),
            UNITS[unit],
        )
    if contents.is_export:
        # The layer is all that such a drawing keeps of a point's role.
        shapes = [s._replace(role="design") if s.code.partition("-")[0] == DESIGN_LAYER else s for s in shapes]
        reading.holds_measured = any(s.code.partition("-")[0] not in (CONTROL_LAYER, DESIGN_LAYER) for s in shapes)
    shapes = [_in_metres(shape, UNITS[unit], flat=options.height == "none") for shape in shapes]
    batch, lines, _ = number_shapes(reading, shapes, AXES["east-north"], SAME_VERTEX)
    batch.in_metres = True
    if not is_survey:
        batch.roles = [options.role or "design"] * len(batch)
    if not options.fit and not is_placed:
        raise Question(
            message(
                "drawings.where",
                "{where}: where does it lie? Pair two or more of its points with the site's, as in {example},",
                where=reading.at(),
                example=PAIR_EXAMPLE,
                remedy=remedy(
                    "drawings.already_placed",
                    "or say that it is drawn in the job's coordinates.",
                    terminal="or say none if it is drawn in the job's coordinates.",
                ),
            ),
            "fit",
            ["none"],
        )
    is_fitted = [pair.lower() for pair in options.fit] not in ([], ["none"])
    if is_fitted:
        fit_to_site(reading, batch, unit)
    z = batch.numbers["z"]
    if np.isfinite(z).any():
        if is_fitted and not options.height:
            asked = message(
                "drawings.are_heights",
                "{where}: its Z runs from {lowest} to {highest}. Are those heights on the site?",
                where=reading.at(),
                lowest=Length(float(np.nanmin(z))),
                highest=Length(float(np.nanmax(z))),
            )
            raise Question(asked, "height", ["none", "elevation", "h"][: 2 if reading.is_site_job else 3])
        if np.isnan(z).any():
            reading.note(
                message(
                    "drawings.without_height",
                    "{where}: points with Z = 0 get no height: {count:,}",
                    where=reading.at(),
                    count=int(np.isnan(z).sum()),
                )
            )
    yield Features(batch, lines)


def _on_chosen_layers(reading: ListReading, contents: Contents) -> list[DrawnShape]:
    """Layer names match in any case, as they do in CAD."""
    counts = Counter(shape.code for shape in contents.shapes)
    if not counts:
        kinds = sorted({kind for _, kind in contents.passed_over})
        if kinds:
            raise UserError(
                message(
                    "drawings.only_other_entities",
                    "{where}: its model space has no points, lines or arcs, only {kinds}: convert those to polylines",
                    where=reading.at(),
                    kinds=Listed(kinds),
                )
            )
        raise UserError(
            message("drawings.empty", "{where}: its model space has no points, lines or arcs", where=reading.at())
        )
    known = {layer.casefold() for layer in counts}
    wanted = {name.strip().casefold() for names in reading.options.layers for name in names.split(",")} - {""}
    if (wanted == {"all"} and "all" not in known) or (
        not wanted and (contents.is_export or all(len(s.vertices) == 1 for s in contents.shapes))
    ):
        wanted = known - contents.hidden
        if known & contents.hidden:
            reading.note(
                message(
                    "drawings.hidden_layers",
                    "{where}: layers that are off or frozen are passed over: {layers}",
                    where=reading.at(),
                    layers=Listed(sorted(known & contents.hidden)),
                )
            )
    elif not wanted and len(known) == 1:
        wanted = known
    if not wanted or not wanted <= known:
        have = Listed(
            (
                message("drawings.layer", "{layer} ({count:,})", layer=layer, count=count)
                for layer, count in counts.most_common()
            ),
            40,
        )
        asked = message(
            "drawings.which_layers",
            "{where}: Which layers are to be staked? With their points, lines and arcs: {layers}.",
            where=reading.at(),
            layers=have,
        )
        if wanted:
            asked = message(
                "drawings.which_other_layers",
                "{where}: it has no points, lines or arcs on {lacking}. Which layers are to be staked? With "
                "their points, lines and arcs: {layers}.",
                where=reading.at(),
                lacking=Listed(sorted(wanted - known)),
                layers=have,
            )
        raise Question(asked, "layers", [*sorted(counts), "all"])
    passed_over = Counter[str]()
    for (layer, kind), count in contents.passed_over.items():
        if layer.casefold() in wanted or layer.casefold() not in known:
            passed_over[kind] += count
    note_passed_over(reading, passed_over)
    return [shape for shape in contents.shapes if shape.code.casefold() in wanted]


def _lies_on_grid(reading: ListReading, plan: np.ndarray) -> bool:
    """In a wrong unit it would not, so this confirms the unit too."""
    grid = reading.site.control.grid if reading.site else None
    if grid is None or not (grid.on_earth and grid.has_plane) or not np.abs(plan).min() > FAR_FROM_ORIGIN:
        return False
    return bool(grid.covers(*grid.unproject(plan[:, 0].copy(), plan[:, 1].copy())).all())


def _ask_units(reading: ListReading, extent: np.ndarray, stated: str | None) -> Message:
    sizes = Listed(
        message(
            "drawings.size",
            "{width:,.2f} by {depth:,.2f} if in {unit}",
            unit=unit,
            width=Length(extent[0] * UNITS[unit]),
            depth=Length(extent[1] * UNITS[unit]),
        )
        for unit in dict.fromkeys(("m", "cm", "mm", stated or "m"))
    )
    if stated:
        return message(
            "drawings.confirm_unit",
            "{where}: what unit is it drawn in? It measures {sizes}. Its header says {stated}.",
            where=reading.at(),
            sizes=sizes,
            stated=stated,
        )
    return message(
        "drawings.which_unit",
        "{where}: what unit is it drawn in? It measures {sizes}. Its header does not say.",
        where=reading.at(),
        sizes=sizes,
    )


def _in_metres(shape: DrawnShape, unit: float, *, flat: bool) -> DrawnShape:
    """CAD has no way to leave a height out but to make it 0."""
    vertices = [(x * unit, y * unit, math.nan if flat or abs(z) < 1e-9 else z * unit) for x, y, z in shape.vertices]
    return shape._replace(vertices=vertices)
