"""LandXML: its CgPoints, and the lines and curves of its parcels, alignments and plan features."""

import cmath
import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from collector.errors import Question, UserError
from collector.exchange.features import Features
from collector.exchange.landxml.alignments import AlignmentElements, FileFrame, own_crs
from collector.exchange.landxml.free_names import renumber
from collector.exchange.landxml.marks import ELLIPSOIDAL_MARK, OLD_FLAGS_MARK
from collector.exchange.landxml.surface_reader import FileCoordinates, read_surfaces, surface_points
from collector.exchange.lists.batch import STATE_UNIT, ListReading
from collector.exchange.lists.carried_doubts import read_flags
from collector.exchange.lists.datum import check_words, from_own_grid
from collector.exchange.lists.figures import DrawnShape, Vertex, lines_along, note_passed_over, number_shapes
from collector.exchange.lists.list_options import AXES, UNITS
from collector.exchange.tables.cells import NOT_A_NUMBER
from collector.exchange.xml_tree import Element, read_xml
from collector.messages import Key, Listed, message, verbatim
from collector.notation import parse_number

_UNITS = {"meter": "m", "centimeter": "cm", "millimeter": "mm", "foot": "ft", "USSurveyFoot": "us-ft", "inch": "in"}
_KEPT = ("CgPoint", "Line", "Curve", "IrregularLine", "Metric", "Imperial", "CoordinateSystem", "Project", "Feature")
_NO_VALUE = NOT_A_NUMBER | {"inf", "-inf"}  # the schema's doubles include both


def read_landxml(reading: ListReading) -> Iterator[Features]:
    """Read a LandXML file's points, lines and curves."""
    roads = AlignmentElements()
    owned = _parse(reading, roads)
    elements = [element for element, _ in owned]
    by_tag = {element.tag: element.attributes for element in reversed(elements)}
    units = by_tag.get("Metric") or by_tag.get("Imperial") or {}
    unit = reading.options.units or _UNITS.get(units.get("linearUnit", ""))
    if unit is None:
        raise Question(
            message(
                "lists.which_stated_unit",
                "{where}: it states no unit of length that is known here. Which is it?",
                where=reading.at(),
            ),
            "units",
            list(UNITS),
        )
    named = {e.attributes.get("name"): e for e in elements if e.tag == "CgPoint" and "".join(e.text).strip()}
    if not reading.options.units:
        reading.note_unit(
            lambda unit, shown: message(
                "lists.stated_unit",
                "{where}: as it states, its lengths are read in {unit}, though the job shows {shown};",
                where=reading.at(),
                unit=unit,
                shown=shown,
                remedy=STATE_UNIT,
            ),
            UNITS[unit],
        )
    shapes: list[DrawnShape] = []
    flags = _flags_by_feature(reading, elements)
    unplaced: list[str] = []
    for element, owner in owned:
        if _has_no_position(element):
            unplaced.append(element.attributes["name"])
            continue
        try:
            found = _shapes(element, owner, named)
        except ValueError as error:
            if roads.passes_over(reading, element, error):
                continue
            raise UserError(
                message(
                    "lists.wrong_element",
                    "{where}: {tag}: {cause}",
                    where=reading.at(element.line),
                    tag=element.tag,
                    cause=verbatim(error.args[0]),
                )
            ) from error
        bits = flags.get(element.attributes.get("featureRef", ""))
        shapes += [shape._replace(flags=bits) for shape in found] if bits else found
        reading.holds_measured |= element.attributes.get("pntSurv") in ("sideshot", "traverse")
    if unplaced:
        reading.note(
            message(
                "trimble.no_position",
                "{where}: these have no position, and are passed over: {names}",
                where=reading.at(),
                names=Listed(unplaced),
            ),
            always=True,
        )
    if "Surface" in by_tag and not (reading.takes_designs or shapes):
        shapes = surface_points(reading)
    elif "Surface" in by_tag and not reading.takes_designs:
        note_passed_over(reading, Counter(element.tag for element in elements if element.tag == "Surface"))
    batch, lines, _ = number_shapes(reading, shapes, AXES["east-north"], 0.0005 / UNITS[unit])
    height_unit = UNITS[unit] if reading.options.units else _elevation_unit(units.get("elevationUnit", ""), unit)
    scales = {"east": UNITS[unit], "north": UNITS[unit], "z": height_unit}
    batch.numbers, batch.in_metres = {key: batch.numbers[key] * scale for key, scale in scales.items()}, True
    # LandXML has only elevations. A file that holds other heights can say so only in words, as collector's do.
    remark = by_tag.get("Project", {}).get("desc", "")
    if not reading.options.height and np.nansum(np.abs(batch.numbers["z"])):
        if ELLIPSOIDAL_MARK in remark:
            batch.numbers["h"] = batch.numbers.pop("z")
        elif not re.search("(?i)ell?ipsoidal", remark):
            batch.numbers["elevation"] = batch.numbers.pop("z")
    # Earlier releases named the flagged points in the remark, and wrote no flags.
    if not flags and (flagged := re.search(rf"{OLD_FLAGS_MARK}(.*?)\.( |$)", remark)):
        reading.note(
            message(
                "lists.flags_lost",
                "{where}: these had flags in their own job, which it does not hold: {names}",
                where=reading.at(),
                names=flagged[1][:500],
            ),
            always=True,
        )
    system = by_tag.get("CoordinateSystem", {})
    code = re.search("[1-9][0-9]*", system.get("epsgCode", ""))
    crs = f"EPSG:{code[0]}" if code else system.get("ogcWktCode")
    if roads.found and reading.takes_designs:
        lines = renumber(reading, batch, lines, named, own_crs(reading, crs))
    if crs:
        from_own_grid(reading, batch, crs)
    else:
        check_words(reading, " ".join(system.values()), on_grid=True)
    is_h = reading.options.height == "h" or (not reading.options.height and ELLIPSOIDAL_MARK in remark)
    frame = FileFrame(UNITS[unit], height_unit, "h" if is_h else "elevation", own_crs(reading, crs), named)
    designs = roads.designs(reading, frame)
    if "Surface" in by_tag and reading.takes_designs:
        stated = FileCoordinates(UNITS[unit], height_unit, remark, crs)
        designs += read_surfaces(reading, stated, is_all=not (shapes or designs))
    yield Features(batch, lines, designs)


def _elevation_unit(stated: str, linear: str) -> float:
    """Give the metres in `elevationUnit`. The schema's `feet` does not say which foot, so that is the file's own."""
    foot = UNITS["us-ft" if linear == "us-ft" else "ft"]
    return {"feet": foot, "kilometer": 1000.0, "miles": 5280 * foot}.get(stated) or UNITS[_UNITS.get(stated, linear)]


def _flags_by_feature(reading: ListReading, elements: Sequence[Element]) -> dict[str, int]:
    """Read the flags that collector writes: a Feature for each set of them, which points name in `featureRef`."""
    return {
        feature.attributes["name"]: read_flags(reading, child.attributes.get("value", ""))
        for feature in elements
        if feature.tag == "Feature" and feature.attributes.get("source") == "collector" and "name" in feature.attributes
        for child in feature.children
        if child.attributes.get("label") == "flags"
    }


def _parse(reading: ListReading, roads: AlignmentElements) -> list[tuple[Element, str]]:
    """Only the elements that are read, since a surface may have millions of others. Each with its owner's name."""
    kept: list[tuple[Element, str]] = []
    passed_over = Counter[str]()

    def keep(path: Sequence[Element]) -> bool:
        tag = path[-1].tag
        if len(path) == 1 and tag != "LandXML":
            raise UserError(
                message(
                    "lists.other_xml",
                    "{where}: it is XML of the kind {tag}: save it as LandXML, GeoJSON or CSV",
                    where=reading.at(),
                    tag=Key(tag[:60]),
                )
            )
        is_of_road = roads.keeps(path)
        if is_of_road and (reading.options.vertices == "none" or tag not in _KEPT):
            return True
        if tag == "Feature" and path[-1].attributes.get("source") != "collector":
            return False
        if tag in _KEPT:
            names = (outer.attributes["name"] for outer in reversed(path[:-1]) if "name" in outer.attributes)
            kept.append((path[-1], next(names, "")))
        elif tag == "Surface":  # only that it is there: its points and faces are read apart
            kept.append((path[-1], ""))
        elif tag == "Spiral":
            passed_over[tag] += 1
        return any(element.tag in _KEPT for element in path[-2:])

    read_xml(reading.source.name, reading.source.whole(), keep)
    note_passed_over(reading, passed_over)
    return kept


def _has_no_position(element: Element) -> bool:
    """Whether it is a point with only a name, as is exported for a sight with no distance."""
    if element.tag != "CgPoint" or "name" not in element.attributes or "pntRef" in element.attributes:
        return False
    return all(word.lower() in _NO_VALUE for word in "".join(element.text).split()[:2])


def _shapes(element: Element, owner: str, named: dict[str | None, Element]) -> list[DrawnShape]:
    children = {child.tag: child for child in element.children}

    def vertices(holder: Element, size: int = 0) -> list[Vertex]:
        text = (
            "".join(holder.text).split() or "".join(named.get(holder.attributes.get("pntRef", ""), holder).text).split()
        )
        size = size or len(text)
        # The schema's numbers include NaN, which some programs write for a point with no height.
        numbers = [
            math.nan if size == 3 and at % 3 == 2 and word.lower() in _NO_VALUE else parse_number(word)
            for at, word in enumerate(text)
        ]
        if size not in (2, 3) or len(numbers) % size:
            raise ValueError(
                message(
                    "lists.landxml_numbers",
                    "give the northing, the easting and any elevation, with blanks between them",
                )
            )
        rows = [[*numbers[start : start + size], math.nan] for start in range(0, len(numbers), size)]
        return [(row[1], row[0], row[2]) for row in rows]

    def part(tag: str) -> Vertex:
        if tag not in children:
            raise ValueError(message("lists.landxml_part", "it has no {tag}: export the file again", tag=tag))
        return vertices(children[tag])[0]

    line, attributes = element.line, element.attributes
    if element.tag == "CgPoint":
        if "pntRef" in attributes and attributes["pntRef"] in named and "name" not in attributes:
            return []  # a group that lists a point defined elsewhere
        name = attributes.get("name") or attributes.get("oID", "")
        code = attributes.get("code") or attributes.get("desc", "")
        role = "design" if attributes.get("state") == "proposed" else ""
        return [DrawnShape(line, code, vertices(element), name, role)]
    if element.tag == "Line":
        return [DrawnShape(line, owner, [part("Start"), part("End")])]
    if element.tag == "Curve":
        return [DrawnShape(line, owner, _arc(part("Start"), part("Center"), part("End"), attributes.get("rot")))]
    if element.tag == "IrregularLine":
        lists = [vertices(children[tag], int(tag[-2])) for tag in ("PntList2D", "PntList3D") if tag in children]
        return lines_along(line, owner, [part("Start"), *(lists[0] if lists else ()), part("End")])
    return []


def _arc(start: Vertex, centre: Vertex, end: Vertex, turn: str | None) -> list[Vertex]:
    hub = complex(*centre[:2])
    first, last = complex(*start[:2]) - hub, complex(*end[:2]) - hub
    if turn not in ("cw", "ccw") or not first:
        raise ValueError(
            message(
                "lists.landxml_curve",
                "it needs a radius, and a {key} of cw or ccw: export the file again",
                key=Key("rot"),
            )
        )
    sweep = cmath.phase(last / first) % math.tau - (math.tau if turn == "cw" else 0.0)
    middle = hub + first * cmath.rect(1, sweep / 2)
    return [start, (middle.real, middle.imag, (start[2] + end[2]) / 2), end]
