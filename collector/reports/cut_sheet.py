"""A cut sheet for people and for programs: the printable page, and CSV."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import Any

from collector.exchange.markup import element
from collector.exchange.tables.csv_rows import text_cell
from collector.messages import Chainage, Length, Message, audience, message, words
from collector.messages.terms import TERMS
from collector.notation import METRES_PER, UNIT_NAMES
from collector.reports.printable_page import facts, page, table
from collector.reports.results.roads import CutRow

_TEXTS = ("alignment", "name", "shot", "kind", "region", "curve_point", "level_from")
_LENGTHS = (
    *("chainage", "offset", "construction_offset", "construction_height", "design_level", "stake_level"),
    *("cut", "fill", "miss", "staked_chainage", "staked_offset", "marked_up"),
    *("hinge_offset", "hinge_level", "to_hinge", "to_hinge_up", "to_centreline_up"),
)
_STATUS = {
    "holds": message("roads.holds", "holds"),
    "misses": message("roads.misses", "off its place: stake again"),
    "remark": message("roads.remark", "mark again"),
    "no_design": message("roads.no_design", "has no design now"),
    "replaced": message("roads.replaced", "staked again later"),
}
_LEVEL_FROM = {
    "centreline": message("roads.from_centreline", "level of the centreline"),
    "edge": message("roads.from_edge", "level of the edge"),
}


def cut_sheet_csv(rows: Sequence[CutRow], unit: str) -> str:
    """Write the rows with every length as a plain number in one unit, which a column names."""
    lines = [[*_TEXTS, *_LENGTHS, "slope_ratio", "unit", "status", "flags", "target"]]
    for row in rows:
        values: dict[str, Any] = {**row.get("slope", {}), **row}
        if "up" in row:
            values["fill" if row["up"] >= 0 else "cut"] = abs(row["up"])
        lengths = [f"{values[key] / METRES_PER[unit]:z.4f}" if key in values else "" for key in _LENGTHS]
        texts = [text_cell(str(values.get(key, ""))) for key in _TEXTS]
        ratio = f"{values['ratio']:g}" if "ratio" in values else ""
        lines.append(
            [*texts, *lengths, ratio, unit, row["status"], " ".join(row["flags"]), text_cell(row.get("target", ""))]
        )
    return "".join(f"{','.join(cells)}\r\n" for cells in lines)


def _figure(metres: float | None, form: str = "z.3f") -> str:
    return "" if metres is None else Length(metres).shown(audience(), form).rpartition(" ")[0]


def cut_or_fill(up: float) -> Message:
    """Word a fill, or a cut if it is negative, as it is written on a stake."""
    if up < 0:
        return message("roads.cut", "C {cut}", cut=_figure(-up))
    return message("roads.fill", "F {fill}", fill=_figure(up))


def _chainage(row: CutRow) -> str:
    if "chainage" not in row:
        return ""
    return Chainage(row["chainage"]).shown(audience(), "") + (f" /{row['region']}" if "region" in row else "")


def _slope(row: CutRow) -> str:
    if "slope" not in row:
        return ""
    slope = row["slope"]
    return words(
        message(
            "roads.slope_steps",
            "{ratio:.3g} across for 1 up; catch to hinge {across}, {up}; to the centreline {offset}, {centre}",
            ratio=slope["ratio"],
            across=_figure(slope["to_hinge"]),
            up=cut_or_fill(slope["to_hinge_up"]),
            offset=_figure(abs(slope["catch_offset"])),
            centre=cut_or_fill(slope["to_centreline_up"]),
        )
    )


def _remarks(row: CutRow) -> str:
    said = [_LEVEL_FROM[row["level_from"]]] if "level_from" in row else []
    if row.get("is_ellipsoidal"):
        said.append(message("roads.ellipsoidal", "ellipsoidal heights"))
    if row["status"] == "remark":
        said.append(message("roads.was_marked", "marked {was}", was=cut_or_fill(row["marked_up"])))
    said += [row["problem"]] if "problem" in row else []
    return "; ".join([*map(words, said), *(words(TERMS.get(flag, flag)) for flag in row["flags"])])


def _status(row: CutRow) -> str:
    status = words(_STATUS[row["status"]])
    return status if row["status"] in ("holds", "replaced") else element("strong", status)


# Each with its heading, whether it holds numbers, and its cell.
COLUMNS: list[tuple[Message, bool, Callable[[CutRow], str]]] = [
    (message("roads.chainage", "Chainage"), True, _chainage),
    (message("roads.point", "Point"), False, lambda row: row.get("target") or row.get("curve_point", "")),
    (message("roads.offset", "Offset"), True, lambda row: _figure(row.get("offset"), "+z.3f")),
    (message("roads.set_back", "Set back"), True, lambda row: _figure(row.get("construction_offset"))),
    (message("roads.raised", "Vertical offset"), True, lambda row: _figure(row.get("construction_height"), "+z.3f")),
    (message("roads.design_level", "Design level"), True, lambda row: _figure(row.get("design_level"))),
    (message("roads.stake_level", "Stake level"), True, lambda row: _figure(row.get("stake_level"))),
    (
        message("roads.cut_or_fill", "Cut or fill"),
        True,
        lambda row: words(cut_or_fill(row["up"])) if "up" in row else "",
    ),
    (message("roads.miss", "Miss in plan"), True, lambda row: _figure(row.get("miss"))),
    (message("roads.side_slope", "Side slope"), False, _slope),
    (message("roads.shot", "Shot"), True, lambda row: ":".join(filter(None, (row.get("crew"), str(row["shot"]))))),
    (message("roads.status", "Status"), False, _status),
    (message("roads.remarks", "Remarks"), False, _remarks),
]


def cut_sheet_page(job: str, rows: Sequence[CutRow]) -> Iterator[str]:
    """Write the sheet for printing, in the audience's language and units."""
    legend = message(
        "roads.legend",
        "C is cut and F is fill, from the stake to the design. Offsets are positive to the right of the centreline.",
    )
    if not any("alignment" in row for row in rows):
        legend = message("roads.point_legend", "C is cut and F is fill, from the stake to the design.")
    unit = UNIT_NAMES[audience().length_unit]
    body: list[str] = [facts([(message("roads.job", "Job"), job), (message("roads.lengths", "Lengths"), unit)])]
    body.append(element("p", legend if rows else message("roads.no_stakes", "No such stake has been stored yet.")))
    headings = [">" * is_number + words(heading) for heading, is_number, _ in COLUMNS]
    for name, own in groupby(rows, lambda row: row.get("alignment")):
        body += [element("h2", name)] if name else []
        body.append(table(headings, ([cell(row) for *_, cell in COLUMNS] for row in own)))
    return page(message("roads.cut_sheet", "Cut sheet"), body, landscape=True)
