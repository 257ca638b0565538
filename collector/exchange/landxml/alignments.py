"""LandXML's alignments: their plan, station equations and first profile. A fault costs only the part that has it.

Programs state directions in three conventions, so only coordinates are trusted. They are north, then east.
"""

import cmath
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from pydantic import ValidationError

from collector.design.alignments.centreline import element_from, sharpest, tangent_on
from collector.design.alignments.geometry import RoadGeometry
from collector.design.alignments.profile import Profile
from collector.design.alignments.spec import AlignmentSpec, ElementSpec, EquationSpec, GradePointSpec
from collector.design.designs import Designs
from collector.design.drawing_plane import HeightName
from collector.errors import UserError, mistake_at
from collector.exchange.lists.batch import ListReading
from collector.exchange.lists.datum import named_grid
from collector.exchange.lists.figures import note_passed_over
from collector.exchange.xml_tree import Element
from collector.fields import explain
from collector.geodesy.grids import MapGrid, map_grid
from collector.messages import Key, Listed, Message, message, verbatim
from collector.notation import parse_number

END_MISS = 0.02  # metres by which an element may miss its stated end, from figures rounded to the millimetre
MOST_TOLD = 10  # problems of one alignment
_SHORTEST = 1e-5
_PARTS = ("CoordGeom", "StaEquation", "Profile")
_IDLE = ("Feature", "Start", "Property")  # these say nothing that is staked
_READ_ELSEWHERE = (
    *("Units", "CoordinateSystem", "Project", "Application", "FeatureDictionary", "Feature"),
    *("CgPoints", "Alignments", "Parcels", "PlanFeatures", "Surfaces"),
)


class FileFrame(NamedTuple):
    """How a file's figures are to be taken."""

    unit: float  # metres in one unit of length
    height_unit: float
    height: HeightName
    crs: str | None
    named: Mapping[str | None, Element]  # its CgPoints


class AlignmentElements:
    """Gathers the elements of a file's alignments while it is parsed, and counts what is passed over."""

    def __init__(self) -> None:
        self.found: list[Element] = []
        self._passed_over = Counter[str]()

    def keeps(self, path: Sequence[Element]) -> bool:
        """Say whether the element that has just opened is a part of an alignment that is read."""
        tag = path[-1].tag
        if len(path) == 2 and tag not in _READ_ELSEWHERE:
            self._passed_over[tag] += 1
        if len(path) < 3 or path[2].tag != "Alignment":
            return False
        if len(path) == 3:
            self.found.append(path[-1])
            return True
        is_read = path[3].tag in _PARTS and not (len(path) > 4 and path[4].tag == "ProfSurf")
        if not is_read and tag not in _IDLE and (len(path) == 4 or tag == "ProfSurf"):
            self._passed_over[tag] += 1
        return is_read

    def passes_over(self, reading: ListReading, element: Element, error: ValueError) -> bool:
        """Say whether a broken line or curve is only told of, as it is where refusing it would cost an alignment."""
        if not (self.found and reading.takes_designs) or element.tag == "CgPoint":
            return False
        where, tag, cause = reading.at(element.line), element.tag, _cause(error)
        reading.note(
            message(
                "roads.shape_passed_over", "{where}: a {tag} is passed over: {cause}", where=where, tag=tag, cause=cause
            )
        )
        return True

    def designs(self, reading: ListReading, frame: FileFrame) -> Designs:
        """Give the alignments that can be read, and tell of the others and of all that is passed over."""
        if not reading.takes_designs:
            self._passed_over.update("Spiral" for road in self.found for e in _plan(road) if e.tag == "Spiral")
        note_passed_over(reading, self._passed_over)
        specs: dict[str, AlignmentSpec] = {}
        for number, element in enumerate(self.found if reading.takes_designs else (), 1):
            name = stated = (element.attributes.get("name") or f"{number}")[:190]
            while name in specs:
                name = f"{name} ({number})"
            if name != stated:
                _tell(reading, message("roads.renamed", "a second {name} is named {new}", name=stated, new=name))
            try:
                specs[name] = _AlignmentReader(reading, frame, name).read(element)
            except (ValueError, UserError) as error:
                cause = _cause(error)
                _tell(
                    reading, message("roads.not_read", "alignment {name} is left out: {cause}", name=name, cause=cause)
                )
        if specs and reading.site:
            _check_area(reading, list(specs.values()))
        return Designs(alignments=tuple(specs.values())) if specs else Designs()


def own_crs(reading: ListReading, crs: str | None) -> str | None:
    """Give the grid that a file names, if its coordinates are to be taken on that and it is not the job's."""
    job = reading.site.control.grid if reading.site else None
    if not crs or reading.options.xy or not isinstance(job, MapGrid):
        return None
    own = named_grid(reading, crs)
    return crs if own.has_plane and not own.crs.equals(job.crs, ignore_axis_order=True) else None


def _check_area(reading: ListReading, specs: Sequence[AlignmentSpec]) -> None:
    assert reading.site
    for spec in specs:
        grid, start = map_grid(spec.crs) if spec.crs else reading.site.control.grid, spec.elements[0]
        try:
            reading.site.control.grid.check(*grid.locate(start.east, start.north))
        except UserError as error:
            cause = message("roads.of_alignment", "alignment {name}: {cause}", name=spec.name, cause=error.message)
            raise reading.error(None, cause) from error


def _tell(reading: ListReading, what: Message) -> None:
    reading.note(mistake_at(reading.at(), what), always=True)


def _cause(error: ValueError | UserError) -> Message:
    if isinstance(error, ValidationError):
        return explain(error.errors()[0])
    return error.message if isinstance(error, UserError) else verbatim(error.args[0])


def _children(element: Element, tag: str) -> list[Element]:
    return [child for child in element.children if child.tag == tag]


def _plan(alignment: Element) -> list[Element]:
    return [e for plan in _children(alignment, "CoordGeom") for e in plan.children if e.tag not in _IDLE]


class _AlignmentReader:
    def __init__(self, reading: ListReading, frame: FileFrame, name: str) -> None:
        self._reading, self._frame, self._name = reading, frame, name

    def read(self, alignment: Element) -> AlignmentSpec:
        elements = [spec for element in _plan(alignment) for spec in self._elements(element)]
        if not elements:
            raise ValueError(message("roads.no_plan", "it has no lines or curves (CoordGeom): export it with those"))
        start = self._length(alignment, "staStart", 0.0)
        equations = tuple(
            EquationSpec(
                internal=self._length(equation, "staInternal"),
                ahead=self._length(equation, "staAhead"),
                decreasing=equation.attributes.get("staIncrement") == "decreasing",
            )
            for equation in _children(alignment, "StaEquation")
        )
        spec = AlignmentSpec(
            name=self._name,
            start_chainage=start,
            elements=tuple(elements),
            equations=equations,
            profile=self._first_profile(alignment),
            height=self._frame.height,
            crs=self._frame.crs,
        )
        geometry = RoadGeometry(spec)
        told = [*geometry.problems(), *geometry.remarks()]
        for note in told[:MOST_TOLD]:
            _tell(self._reading, note)
        if more := len(told[MOST_TOLD:]):
            rest = message("roads.more_notes", "{road} has more to note: {more:,} in all", road=self._name, more=more)
            _tell(self._reading, rest)
        return spec

    def _wrong(self, element: Element, cause: Message) -> ValueError:
        where = self._reading.row(element.line)
        return ValueError(
            message("lists.wrong_element", "{where}: {tag}: {cause}", where=where, tag=element.tag, cause=cause)
        )

    def _lacks(self, element: Element, part: str) -> ValueError:
        return self._wrong(element, message("lists.landxml_part", "it has no {tag}: export the file again", tag=part))

    def _numbers(self, element: Element, text: str) -> list[float]:
        try:
            numbers = [parse_number(word) for word in text.split()]
        except ValueError as error:
            raise self._wrong(element, _cause(error)) from error
        if not all(abs(number) < 1e15 for number in numbers):
            raise self._wrong(element, message("roads.huge_number", "a number is too large: export the file again"))
        return numbers

    def _length(self, element: Element, key: str, default: float | None = None) -> float:
        if numbers := self._numbers(element, element.attributes.get(key, "")):
            return numbers[0] * self._frame.unit
        if default is None:
            raise self._lacks(element, key)
        return default

    def _place(self, element: Element, tag: str) -> complex:
        for holder in _children(element, tag):
            source = (
                holder if "".join(holder.text).strip() else self._frame.named.get(holder.attributes.get("pntRef", ""))
            )
            if source and len(numbers := self._numbers(element, "".join(source.text))) in (2, 3):
                return complex(*numbers[:2]) * self._frame.unit
        raise self._lacks(element, tag)

    def _sense(self, element: Element) -> int:
        if element.attributes.get("rot") not in ("cw", "ccw"):
            raise self._lacks(element, "rot")
        return 1 if element.attributes["rot"] == "cw" else -1

    def _elements(self, element: Element) -> list[ElementSpec]:
        start, end = self._place(element, "Start"), self._place(element, "End")
        if element.tag in ("Line", "IrregularLine"):
            legs = pairwise([start, *self._between(element), end])
            return [element_from(a, b - a, abs(b - a)) for a, b in legs if abs(b - a) > _SHORTEST]
        if abs(end - start) <= _SHORTEST and self._length(element, "length", 1.0) < 0.001:
            return []
        if element.tag == "Curve":
            spec, kind = self._arc(element, start, end), "Curve"
        elif element.tag == "Spiral":
            spec, kind = self._spiral(element, start, end), element.attributes.get("spiType") or "clothoid"
        else:
            raise self._wrong(element, message("roads.unknown_element", "only lines, arcs and spirals can be read"))
        if spec.length <= _SHORTEST:
            return []
        if sharpest(spec) * spec.length > 4 * math.pi:
            raise self._wrong(element, message("roads.coiled", "it turns more than twice round: check its radius"))
        is_sound = kind.lower() in ("curve", "clothoid") and abs(tangent_on(spec, spec.length).place - end) <= END_MISS
        return [spec if is_sound else spec.model_copy(update={"unusable": kind[:60]})]

    def _between(self, line: Element) -> list[complex]:
        for size in (2, 3):
            for points in _children(line, f"PntList{size}D"):
                numbers = self._numbers(line, "".join(points.text))
                return [
                    complex(*pair) * self._frame.unit for pair in zip(numbers[::size], numbers[1::size], strict=False)
                ]
        return []

    def _arc(self, element: Element, start: complex, end: complex) -> ElementSpec:
        centre, sense = self._place(element, "Center"), self._sense(element)
        radius = abs(start - centre)
        if radius < 0.001:
            raise self._lacks(element, "radius")
        length = radius * (sense * cmath.phase((end - centre) / (start - centre)) % math.tau)
        if abs(end - start) < 0.001:  # a full circle, or next to nothing: only the stated length tells which
            length = math.tau * radius if self._length(element, "length", math.inf) > radius else abs(end - start)
        return element_from(start, 1j * sense * (start - centre), length, sense / radius)

    def _spiral(self, element: Element, start: complex, end: complex) -> ElementSpec:
        length, sense = self._length(element, "length"), self._sense(element)
        curvatures = []
        for key in ("radiusStart", "radiusEnd"):
            is_straight = "INF" in element.attributes.get(key, "").upper()
            radius = 0.0 if is_straight else abs(self._length(element, key, 0.0))
            curvatures.append(sense / radius if radius else 0.0)
        if length <= _SHORTEST:
            raise self._lacks(element, "length")
        # The chord fixes the direction better than the PI, which is nearer to the start and which some files lack.
        chord = tangent_on(element_from(0j, 1 + 0j, length, *curvatures), length).place
        spec = element_from(start, (end - start) / chord if chord else 1 + 0j, length, *curvatures)
        if _children(element, "PI"):
            aside = ((self._place(element, "PI") - start) / cmath.rect(1, spec.azimuth)).imag
            if abs(aside) > END_MISS:  # its figures contradict each other, so let it miss its end and be named
                return element_from(start, self._place(element, "PI") - start, length, *curvatures)
        return spec

    def _first_profile(self, alignment: Element) -> tuple[GradePointSpec, ...]:
        profiles = [one for group in _children(alignment, "Profile") for one in _children(group, "ProfAlign")]
        if not profiles or self._reading.options.height == "none":
            return ()
        first, *others = (profile.attributes.get("name", "") for profile in profiles)
        if others:
            _tell(
                self._reading,
                message(
                    "roads.first_profile",
                    "{road} has several profiles: the first, {used}, is used, and these are passed over: {others}",
                    road=self._name,
                    used=first,
                    others=Listed(others),
                ),
            )
        try:
            found = [self._grade_point(entry) for entry in profiles[0].children if entry.tag not in _IDLE]
            points = [point for index, point in enumerate(found) if not index or point != found[index - 1]]
            Profile(points, 0.0)
        except (ValueError, UserError) as error:
            _tell(
                self._reading,
                message(
                    "roads.profile_not_read",
                    "{road} has no heights, because its profile cannot be read: {cause}",
                    road=self._name,
                    cause=_cause(error),
                ),
            )
            return ()
        return tuple(points)

    def _grade_point(self, entry: Element) -> GradePointSpec:
        numbers = self._numbers(entry, "".join(entry.text))
        if len(numbers) != 2 or entry.tag not in ("PVI", "ParaCurve", "UnsymParaCurve", "CircCurve"):
            cause = message("roads.not_grade_point", "it needs a chainage and an {key}", key=Key("elevation"))
            raise self._wrong(entry, cause)
        values = {"chainage": numbers[0] * self._frame.unit, "elevation": numbers[1] * self._frame.height_unit}
        if entry.tag == "ParaCurve":
            values["length"] = self._length(entry, "length")
        elif entry.tag == "UnsymParaCurve":
            values["length_in"] = self._length(entry, "lengthIn")
            values["length"] = values["length_in"] + self._length(entry, "lengthOut")
        elif entry.tag == "CircCurve":  # its sign and its length mean different things to different programs
            values["radius"] = abs(self._length(entry, "radius"))
        return GradePointSpec.model_validate(values)
