"""The rules for vertices in INCRA's Manual Técnico para o Georreferenciamento de Imóveis Rurais (2nd ed., 2022)."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from collector.geodesy.grids import Grid, MapGrid
from collector.messages import Key, Length, Message, message
from collector.survey.parcels.parcel import Parcel
from collector.survey.parcels.vertex import Particulars, Vertex
from collector.survey.points.fix import HeightKind

# Old vertices have credentials of three characters, type O, or letters in the serial number.
CODE = re.compile(r"[A-Z0-9]{3,4}-(?P<type>[MPVO])-[A-Z0-9]+")
_SIRGAS_2000 = re.compile(r"(SIRGAS|AmericaS).?2000", re.IGNORECASE)  # as EPSG and Esri name it

ARTIFICIAL, NATURAL, INACCESSIBLE = 0.5, 3.0, 7.5  # limits of horizontal precision

BOUNDARIES = {*(f"LA{n}" for n in range(1, 8)), *(f"LN{n}" for n in range(1, 7))}
# With the types of vertex that each may give. Those of GNSS, remote sensing and maps are not checked.
METHODS = {
    **{f"PT{n}": "MPV" if n in (6, 7) else "MP" for n in range(1, 10)},
    **{f"PA{n}": "V" for n in range(1, 4)},
    **{f"P{kind}{n + 1}": "MPV" for kind, count in (("G", 9), ("S", 4), ("B", 2)) for n in range(count)},
}


class IncraFinding(NamedTuple):
    """One of INCRA's rules that a vertex does not meet."""

    vertex: str
    check: str  # code, method, boundary, precision or height
    message: Message


def is_sirgas(grid: Grid) -> bool:
    """Tell whether a grid is on SIRGAS2000, Brazil's datum."""
    datum = grid.crs.datum if isinstance(grid, MapGrid) else None
    return datum is not None and bool(_SIRGAS_2000.search(datum.name))


def applies(parcel: Parcel) -> bool:
    """Tell whether INCRA's rules apply, as they do to a parcel on Brazil's datum or with INCRA's codes."""
    return is_sirgas(parcel.grid) or (parcel.grid.on_earth and any(CODE.fullmatch(v.code) for v in parcel.vertices))


def vertex_type(vertex: Vertex) -> str:
    """Return the type in a vertex's INCRA code (M, P, V or O), or nothing if it has no such code."""
    match = CODE.fullmatch(vertex.code)
    return match["type"] if match else ""


def limits(parcel: Parcel) -> list[float]:
    """Return each vertex's limit of precision, the stricter of its sides'. A side of no stated kind is artificial."""
    leaving = [_side_limit(side.start.particulars) for side in parcel.sides]
    around = [leaving[-1], *leaving] if parcel.closed else [leaving[0], *leaving, leaving[-1]]
    return [
        ARTIFICIAL if vertex_type(vertex) == "M" and vertex.particulars.method.startswith("PT") else min(pair)
        for vertex, pair in zip(parcel.vertices, pairwise(around), strict=True)
    ]


def _side_limit(side: Particulars) -> float:
    return INACCESSIBLE if side.inaccessible else NATURAL if side.boundary.startswith("LN") else ARTIFICIAL


def findings(parcel: Parcel) -> list[IncraFinding]:
    """Check every vertex of every ring, and return the rules that are not met."""
    rings = (parcel, *parcel.holes)
    uses = Counter(code for code, _ in {(vertex.code, vertex.name) for ring in rings for vertex in ring.vertices})
    return [
        IncraFinding(vertex.name, check, said)
        for ring in rings
        for vertex, limit in zip(ring.vertices, limits(ring), strict=True)
        for check, said in _check(vertex, limit, uses[vertex.code])
    ]


def _check(vertex: Vertex, limit: float, uses: int) -> Iterator[tuple[str, Message]]:
    kind, method, boundary = vertex_type(vertex), vertex.particulars.method, vertex.particulars.boundary
    if not kind:
        yield (
            "code",
            message("incra.no_code", "no vertex code like ABCD-M-0001 (credential, type M, P or V, serial number)"),
        )
    elif uses > 1:
        yield (
            "code",
            message(
                "incra.code_repeated", "the code {vertex_code} is on more than one vertex", vertex_code=vertex.code
            ),
        )
    if method and method not in METHODS:
        yield "method", message("incra.unknown_method", "{method} is not one of INCRA's methods", method=method)
    elif method and kind not in METHODS[method] and kind != "O":
        yield (
            "method",
            message(
                "incra.wrong_method", "method {method} cannot give a vertex of type {kind}", method=method, kind=kind
            ),
        )
    if boundary and boundary not in BOUNDARIES:
        yield (
            "boundary",
            message(
                "incra.unknown_boundary",
                "{boundary} is not a kind of boundary: use LA1 to LA7, or LN1 to LN6",
                boundary=boundary,
            ),
        )
    if math.isnan(vertex.precision):
        yield "precision", message("incra.no_sigmas", "no sigmas, so the precision is not checked")
    elif vertex.precision > limit + 1e-9:
        yield (
            "precision",
            message(
                "incra.over_limit",
                "precision {precision} is over the limit of {limit:.2f}",
                precision=Length(vertex.precision),
                limit=Length(limit),
            ),
        )
    elif vertex.position.rests_on_fixed:
        yield (
            "precision",
            message(
                "incra.control_without_sigma",
                "the sigmas leave out the control's, which INCRA counts: give the control a {sigma}",
                sigma=Key("sigma"),
            ),
        )
    if vertex.position.kind != HeightKind.ELLIPSOIDAL:
        yield "height", message("incra.no_height", "no ellipsoidal height")
