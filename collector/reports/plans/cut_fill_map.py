"""The map of a volume: cut in red and fill in blue, darker where deeper."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from collector.design.surfaces.tin import Tin
from collector.exchange.markup import Markup, escaped
from collector.geodesy.ellipsoid import Array
from collector.messages import Length, audience, message
from collector.messages.values import METRES_PER
from collector.reports.plans.svg_plan import FOOT, PlanFrame, PlanLine, svg_of

WIDTH, HEIGHT, KEY = 700, 480, 46
SPOT = 2  # the side of the squares that are tinted. Only this picture is sampled, never the volume
# From the deepest fill to the deepest cut. The darkness tells the depth on a printer without colour too.
TINTS = ("#2166ac", "#4393c3", "#92c5de", "#d1e5f0", "#fddbc7", "#f4a582", "#d6604d", "#b2182b")
BANDS = len(TINTS) // 2
LEVEL_TINT = "#eee"


def cut_fill_map(upper: Tin, lower: Tin | float, boundary: Array | None, deepest: float, unit: float) -> Markup:
    """Draw the depths between two surfaces as SVG. `unit` is the grid's, in metres."""
    edges = upper.vertices[upper.outline][..., :2] / unit
    ring = [] if boundary is None else [(east, north) for east, north, _ in (boundary / unit).tolist()]
    corners = [(east, north) for east, north in (edges.min(axis=(0, 1)), edges.max(axis=(0, 1)))]
    frame = PlanFrame(corners + ring, WIDTH, HEIGHT - FOOT, audience().figures("."))
    shown = METRES_PER[audience().length_unit]
    steps = (step * 10.0**power * shown for power in range(-2, 9) for step in (1, 2, 2.5, 5))
    band = next(step for step in steps if BANDS * step >= deepest - 1e-6)
    outline = "".join("M{} {}L{} {}".format(*frame.place(*start), *frame.place(*end)) for start, end in edges.tolist())
    parts = [
        *frame.grid(),
        f'<g shape-rendering="crispEdges" fill="none" stroke-width="{SPOT}">',
        *_tinted(frame, upper, lower, band, unit),
        f'</g><path d="{outline}" stroke="#555" fill="none" stroke-linecap="round"/>',
        frame.line(PlanLine(ring, "traverse")) if ring else "",
        frame.scale_bar(unit),
        frame.north_arrow("N", 0.0),
        *_key(band),
    ]
    return svg_of(WIDTH, HEIGHT + KEY, parts)


def _tinted(frame: PlanFrame, upper: Tin, lower: Tin | float, band: float, unit: float) -> Iterator[str]:
    x, y = np.meshgrid(np.arange(SPOT / 2, frame.width, SPOT), np.arange(SPOT / 2, frame.height, SPOT))
    east, north = (axis.ravel() * unit for axis in frame.position(x, y))
    depth = upper.heights(east, north)
    within = np.isfinite(depth)
    depth[within] -= lower.heights(east[within], north[within]) if isinstance(lower, Tin) else lower
    bands = np.where(np.abs(depth) < 5e-4, len(TINTS), (np.floor(depth / band) + BANDS).clip(0, len(TINTS) - 1))
    runs: dict[int, list[str]] = {}
    for row, tints in enumerate(np.nan_to_num(bands, nan=-1).astype(int).reshape(x.shape).tolist()):
        start = 0
        for tint, run in groupby(tints):
            size = SPOT * len(list(run))
            runs.setdefault(tint, []).append(f"M{start} {y[row, 0]:g}h{size}")
            start += size
    for tint, colour in enumerate((*TINTS, LEVEL_TINT)):
        if tint in runs:
            yield f'<path stroke="{colour}" d="{"".join(runs[tint])}"/>'


def _key(band: float) -> Iterator[str]:
    size, top = 60, HEIGHT + 4
    left = WIDTH / 2 - BANDS * size
    for number, tint in enumerate(TINTS):
        yield f'<rect x="{left + number * size}" y="{top}" width="{size}" height="14" fill="{tint}"/>'
    for number in range(len(TINTS) + 1):
        depth = Length(abs(number - BANDS) * band).shown(audience(), "g")
        yield f'<text x="{left + number * size}" y="{top + 28}" text-anchor="middle">{escaped(depth)}</text>'
    fill, cut = escaped(message("volumes.fill", "Fill")), escaped(message("volumes.cut", "Cut"))
    yield f'<text x="{left - 8}" y="{top + 11}" text-anchor="end">{fill}</text>'
    yield f'<text x="{WIDTH - left + 8}" y="{top + 11}">{cut}</text>'
