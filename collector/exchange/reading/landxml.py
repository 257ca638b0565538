"""LandXML: its CgPoints, and the lines and curves of its parcels, alignments and plan features."""

import cmath
import math
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from xml.sax import ContentHandler, SAXParseException
from xml.sax.xmlreader import AttributesImpl

import numpy as np
from defusedxml import DefusedXmlException
from defusedxml.sax import make_parser

from collector.exchange.reading.batch import MAX_POINTS, Batch, Reading
from collector.exchange.reading.datum import from_own_grid
from collector.exchange.reading.figures import Shape, Vertex, lines_along, note_passed_over, number_shapes
from collector.exchange.reading.options import AXES, UNITS
from collector.notation import parse_number
from collector.text_files import decode_text

MAX_DEPTH = 50
_UNITS = {"meter": "m", "centimeter": "cm", "millimeter": "mm", "foot": "ft", "USSurveyFoot": "us-ft", "inch": "in"}
_KEPT = ("CgPoint", "Line", "Curve", "IrregularLine", "Metric", "Imperial", "CoordinateSystem", "Project")


@dataclass
class Element:
    tag: str
    line: int
    attributes: dict[str, str]
    owner: str  # the name of the nearest element round it that has one
    text: list[str] = field(default_factory=list)
    children: dict[str, "Element"] = field(default_factory=dict)


class _Handler(ContentHandler):
    """Keeps only the elements that are read: a surface may have millions of others."""

    def __init__(self, reading: Reading) -> None:
        super().__init__()
        self._reading = reading
        self._open: list[Element] = []
        self.line: Callable[[], int] = lambda: 1
        self.kept: list[Element] = []
        self.passed_over = Counter[str]()

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        tag, parent = name.rpartition(":")[2], self._open[-1] if self._open else None
        if parent is None and tag != "LandXML":
            raise self._reading.error(None, f"it is XML of the kind `{tag[:60]}`: save it as LandXML, GeoJSON or CSV")
        if len(self._open) >= MAX_DEPTH:
            raise self._reading.error(self.line(), f"elements are nested more than {MAX_DEPTH} deep: export it again")
        if len(self.kept) > 2 * MAX_POINTS:
            raise self._reading.too_many()
        element = Element(tag, self.line(), dict(attrs), parent.attributes.get("name", parent.owner) if parent else "")
        self._open.append(element)
        if tag in _KEPT:
            self.kept.append(element)
        elif tag in ("Spiral", "Surface"):
            self.passed_over[tag] += 1
        elif parent and parent.tag in _KEPT:
            parent.children[tag] = element

    def characters(self, content: str) -> None:
        if any(element.tag in _KEPT for element in self._open[-2:]):
            self._open[-1].text.append(content)

    def endElement(self, name: str) -> None:
        self._open.pop()


def read_landxml(reading: Reading) -> Iterator[Batch]:
    elements = _parse(reading)
    by_tag = {element.tag: element.attributes for element in reversed(elements)}
    units = by_tag.get("Metric") or by_tag.get("Imperial") or {}
    unit = reading.options.units or _UNITS.get(units.get("linearUnit", ""))
    if unit is None:
        raise reading.question(None, "it states no unit of length that is known here. Which is it?", "units", UNITS)
    named = {e.attributes.get("name"): e for e in elements if e.tag == "CgPoint" and "".join(e.text).strip()}
    shapes: list[Shape] = []
    for element in elements:
        try:
            shapes += _shapes(element, named)
        except ValueError as error:
            raise reading.error(element.line, f"{element.tag}: {error}") from error
    batch = number_shapes(reading, shapes, AXES["east-north"], 0.0005 / UNITS[unit])
    height_unit = reading.options.units or _UNITS.get(units.get("elevationUnit", ""), unit)
    scales = {"east": UNITS[unit], "north": UNITS[unit], "z": UNITS[height_unit]}
    batch.numbers, batch.in_metres = {key: batch.numbers[key] * scale for key, scale in scales.items()}, True
    # LandXML has only elevations. A file that holds other heights can say so only in words, as collector's do.
    remark = by_tag.get("Project", {}).get("desc", "")
    if not reading.options.height and np.nansum(np.abs(batch.numbers["z"])):
        if "Heights are ellipsoidal" in remark:
            batch.numbers["h"] = batch.numbers.pop("z")
        elif not re.search("(?i)ell?ipsoidal", remark):
            batch.numbers["elevation"] = batch.numbers.pop("z")
    system = by_tag.get("CoordinateSystem", {})
    code = re.search("[1-9][0-9]*", system.get("epsgCode", ""))
    if crs := f"EPSG:{code[0]}" if code else system.get("ogcWktCode"):
        from_own_grid(reading, batch, crs)
    yield batch


def _parse(reading: Reading) -> list[Element]:
    data = reading.source.whole()
    text = decode_text(data)
    declared = re.match(r"""\s*<\?xml[^>]*encoding=["']([\w-]+)""", text)
    if declared and not declared[1].lower().startswith("utf") and text.encode() != data.removeprefix(b"\xef\xbb\xbf"):
        with suppress(LookupError, ValueError):  # an editor may have saved it in another since
            text = data.decode(declared[1]) if b"\0" not in data else text
    handler, parser = _Handler(reading), make_parser()
    handler.line = parser.getLineNumber
    parser.setContentHandler(handler)
    try:
        # Blank lines before the declaration are common and harmless, and the lines keep their numbers.
        parser.feed(re.sub(r"^(\s*)<\?xml[^>]*>", r"\1", text))
        parser.close()
    except SAXParseException as error:
        message = f"this is not well-formed XML ({error.getMessage()}): export it again"
        raise reading.error(error.getLineNumber(), message) from error
    except DefusedXmlException as error:
        raise reading.error(None, "it declares entities, which LandXML has no use for: remove its DOCTYPE") from error
    note_passed_over(reading, handler.passed_over)
    return handler.kept


def _shapes(element: Element, named: dict[str | None, Element]) -> list[Shape]:
    def vertices(holder: Element, size: int = 0) -> list[Vertex]:
        text = (
            "".join(holder.text).split() or "".join(named.get(holder.attributes.get("pntRef", ""), holder).text).split()
        )
        numbers = [parse_number(word) for word in text]
        size = size or len(numbers)
        if size not in (2, 3) or len(numbers) % size:
            raise ValueError("give the northing, the easting and any elevation, with blanks between them")
        rows = [[*numbers[start : start + size], math.nan] for start in range(0, len(numbers), size)]
        return [(row[1], row[0], row[2]) for row in rows]

    def part(tag: str) -> Vertex:
        if tag not in element.children:
            raise ValueError(f"it has no {tag}: export the file again")
        return vertices(element.children[tag])[0]

    line, attributes = element.line, element.attributes
    if element.tag == "CgPoint":
        if attributes.get("pntRef") in named and "name" not in attributes:
            return []  # a group that lists a point defined elsewhere
        code, name = attributes.get("code") or attributes.get("desc", ""), attributes.get("name", "").strip()
        role = "design" if attributes.get("state") == "proposed" else ""
        return [Shape(line, code, vertices(element), name, role)]
    if element.tag == "Line":
        return [Shape(line, element.owner, [part("Start"), part("End")])]
    if element.tag == "Curve":
        return [Shape(line, element.owner, _arc(part("Start"), part("Center"), part("End"), attributes.get("rot")))]
    if element.tag == "IrregularLine":
        lists = [
            vertices(element.children[tag], int(tag[-2]))
            for tag in ("PntList2D", "PntList3D")
            if tag in element.children
        ]
        return lines_along(line, element.owner, [part("Start"), *(lists[0] if lists else ()), part("End")])
    return []


def _arc(start: Vertex, centre: Vertex, end: Vertex, turn: str | None) -> list[Vertex]:
    hub = complex(*centre[:2])
    first, last = complex(*start[:2]) - hub, complex(*end[:2]) - hub
    if turn not in ("cw", "ccw") or not first:
        raise ValueError("it needs a radius, and a `rot` of cw or ccw: export the file again")
    sweep = cmath.phase(last / first) % math.tau - (math.tau if turn == "cw" else 0.0)
    middle = hub + first * cmath.rect(1, sweep / 2)
    return [start, (middle.real, middle.imag, (start[2] + end[2]) / 2), end]
