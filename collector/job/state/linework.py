"""A job's lines, derived from its codes, its drawings and its mends. A side shot only adds to what is known.

Nothing here runs when a shot is captured: the lines are brought up to date when they are asked for.
"""

import operator
import secrets
from collections import Counter
from collections.abc import Collection, Iterable
from weakref import WeakKeyDictionary

import numpy as np

from collector.design.linework.library import CodeMeaning, CodeUse, Library
from collector.design.linework.line import JobLine, LineProblem, LineVertex
from collector.design.linework.linework import Linework
from collector.design.linework.mending import Draft, Mender
from collector.design.linework.shapes import LineShape, with_arcs
from collector.design.linework.spec import LineSpec
from collector.design.linework.strings import Stringer
from collector.geodesy.ellipsoid import Array
from collector.job.actions.office_kinds import TakeFromOffice
from collector.job.state.crew_lines import JoinedLines
from collector.job.state.crew_surveys import CrewSurveys
from collector.job.state.crew_work import crews_work
from collector.job.state.job_state import JobState
from collector.messages import Listed, message
from collector.survey.crews.naming import Naming
from collector.survey.flags import Flag
from collector.survey.observations.readings import Indices, Role
from collector.survey.points.control import Control
from collector.survey.points.point_table import Table, shot_table


def library_of(state: JobState) -> Library:
    """Give a job's code library."""
    if state not in _libraries or _libraries[state].coding is not state.settings:
        _libraries[state] = Library(state.settings)
    return _libraries[state]


def meanings_of(state: JobState, table: Table) -> list[CodeMeaning]:
    """Read the code of each row. Where the project's library lacks a code, that of the row's crew serves."""
    if not table.crew:
        return list(map(library_of(state).read, table.code))
    libraries = {crew: library_of(state.crews.state_of(crew)) for crew in set(table.crew)}
    return [libraries[crew].read(code) for crew, code in zip(table.crew, table.code, strict=True)]


def linework_of(state: JobState) -> Linework:
    """Give the lines of a job and of its crews. While nothing changes, the answer is the same object."""
    if not state.crews:
        return _own_linework(state)
    crews = [(work, _own_linework(work.state)) for work in crews_work(state)]
    return _joined.setdefault(state, JoinedLines()).of(_own_linework(state), crews)


def _project_of(state: JobState) -> tuple[JobState, Naming] | None:
    """Give the project that a state is a part of, with its names there, unless it stands alone."""
    if isinstance(state.surveys, CrewSurveys) and (crew := state.surveys.crew):
        return crew.project, crew.naming
    return (state, state.crews.naming()) if state.crews else None


def _own_linework(state: JobState) -> Linework:
    derivation = _derivations.get(state)
    if derivation is None or not derivation.holds_for(state):
        derivation = _derivations[state] = _Derivation(state)
    return derivation.up_to_date(state)


def geodetic_of(control: Control, table: Table) -> tuple[Array, Array]:
    """Give a table's latitudes and longitudes in radians, even on a site, whose rows have only east and north."""
    if control.grid.on_earth:
        return np.radians(table.numbers["lat"]), np.radians(table.numbers["lon"])
    return control.grid.unproject(table.numbers["east"], table.numbers["north"])


def vertices_of(control: Control, table: Table) -> list[LineVertex | None]:
    """Turn a table's rows into vertices, with None for those that have no position."""
    lat, lon = geodetic_of(control, table)
    h, elevation = table.numbers["h"], table.numbers["elevation"]
    level = np.nan_to_num(np.where(np.isfinite(h), h, elevation), nan=control.usual_height)
    columns = (column.tolist() for column in (table.shot, lat, lon, h, elevation, level, table.flags))
    rows = zip(map(LineVertex._make, zip(table.name, *columns, strict=True)), np.isfinite(lat).tolist(), strict=True)
    return [vertex if is_placed else None for vertex, is_placed in rows]


def _basis(state: JobState) -> tuple[object, ...]:
    ties = project[1].tied if (project := _project_of(state)) else None
    return len(state.history), state.dumps.joins, len(state.sent_points), state.survey.readings.common_flags, ties


class _Derivation:
    """What has been derived of one state. It keeps no hold on that, so that a replaced state is freed."""

    def __init__(self, state: JobState) -> None:
        self._survey, self._setups, self._basis = state.survey, list(state.survey.setups), _basis(state)
        self._library, self._stringer, self._shots = library_of(state), Stringer(), 0
        self._mends = [mend for mend in state.line_mends.mends if mend.how != "leave_out"]
        left_out = (mend.at for mend in state.line_mends.mends if mend.how == "leave_out")
        self._left_out = {(anchor.string, anchor.shot or anchor.point) for anchor in left_out}
        self._problems: list[LineProblem] = []
        self._unknown: dict[str, list[str]] = {}
        self._awaited: set[str] = set()  # names that a drawn line has, and the job lacks
        self._linework: Linework | None = None
        self._sightings = np.concatenate([setup.judged_shots(state.readings) for setup in self._setups])
        self._others, specs = _OthersPlaces(), _drawn_by(state)
        listed = self._listed_points(state, {name for spec in specs if spec.imported for name in spec.points})
        places = self._places(state, {*listed, *(name for spec in specs for name in spec.points)})
        self._drawn = [self._drawn_line(spec, places) for spec in specs]
        for name, code in listed.items():
            self._join(self._uses(code), name, 0, places.get(name))
        self._stringer.finish_all()

    def holds_for(self, state: JobState) -> bool:
        """Say whether all that has happened since is side shots of new names."""
        survey, readings = state.survey, state.readings
        if survey is not self._survey or _basis(state) != self._basis or len(survey.setups) != len(self._setups):
            return False
        new = np.arange(self._shots, len(readings))
        new = new[readings.counted(new)]
        return (
            all(map(operator.is_, survey.setups, self._setups))
            and bool((readings.name_id[new] == new).all())
            and self._awaited.isdisjoint(readings.names[self._shots :])
            and self._others.stand(state)
        )

    def _places(self, state: JobState, names: set[str]) -> dict[str, LineVertex]:
        """Find points by this state's own names. Those that the project lists for another are where it has them."""
        if (found := _project_of(state)) is None:
            return _places(state, names)
        project, naming = found
        others = {name for name in names if not naming.lists(name) or name in project.points}
        return _places(state, names - others) | self._others.find(project, naming, others)

    def up_to_date(self, state: JobState) -> Linework:
        if self._linework is None or self._shots < len(state.readings):
            if self._library:
                self._take_shots(state, np.arange(self._shots, len(state.readings)))
            self._shots, self._linework = len(state.readings), self._gather()
        return self._linework

    def _listed_points(self, state: JobState, in_drawings: Collection[str]) -> dict[str, str]:
        """Give the codes of the given and the sent points, in order. A design is not what was surveyed."""
        if not self._library:
            return {}
        codes = {name: point.code for name, point in state.points.items() if point.role != "design"}
        for _, point in state.sent_points:
            if point.name not in state.points and point.name not in state.readings.ids:
                codes.setdefault(point.name, point.code)
        if state.is_replica and (found := _project_of(state)):  # the project's points draw the project's lines
            codes = {name: code for name, code in codes.items() if found[1].lists(name)}
        read = self._library.read
        coded = {name: code for name, code in codes.items() if name not in in_drawings}
        for name, code in coded.items():
            self._note_unknown(name, read(code).unknown)
        return {name: code for name, code in coded.items() if any(use.is_line for use in read(code).uses)}

    def _note_unknown(self, name: str, codes: Iterable[str]) -> None:
        for code in codes:
            names = self._unknown.setdefault(code, [])
            if names[-1:] != [name]:
                names.append(name)

    def _uses(self, code: str) -> list[CodeUse]:
        return [use for use in self._library.read(code).uses if use.is_line]

    def _take_shots(self, state: JobState, shots: Indices) -> None:
        readings, read = state.readings, self._library.read
        shots = shots[(readings.role[shots] == Role.SHOT) & ~np.isin(shots, self._sightings)]
        for shot in shots[~readings.left_out[shots]].tolist():
            if unknown := read(readings.codes[shot]).unknown:
                self._note_unknown(readings.names[shot], unknown)
        uses = {code: self._uses(code) for code in {readings.codes[shot] for shot in shots.tolist()}}
        shots = shots[np.array([bool(uses[readings.codes[shot]]) for shot in shots.tolist()], np.bool_)]
        places = self._places(state, set(readings.names[shots]))
        # A name that was used again for another place: the line goes where the shot went, with its flag.
        again, elsewhere = shots[readings.name_id[shots] != shots], {}
        if len(again):
            own = vertices_of(state.survey.control, shot_table(state.survey, again))
            pairs = zip(again.tolist(), own, strict=True)
            elsewhere = {shot: at for shot, at in pairs if not at or at.flags & Flag.REPEAT_DIFFERS}
        columns = (shots, readings.number_of(shots), readings.left_out[shots], readings.other_face[shots])
        for shot, number, is_left_out, other_face in zip(*(column.tolist() for column in columns), strict=True):
            name, code = readings.names[shot], readings.codes[shot]
            if is_left_out:
                for use in uses[code]:
                    self._stringer.left_out(use)
            elif not (0 <= other_face < shot and readings.codes[other_face] == code):
                self._join(uses[code], name, number, elsewhere[shot] if shot in elsewhere else places.get(name))

    def _join(self, uses: list[CodeUse], name: str, shot: int, vertex: LineVertex | None) -> None:
        if vertex and vertex.shot != shot:
            vertex = vertex._replace(shot=shot)
        for use in uses:
            if vertex and not (self._left_out and (use.string, shot or name) in self._left_out):
                self._stringer.add(use, vertex)
                continue
            self._stringer.pass_over(use)
            if vertex is None:
                self._tell_unplaced(use.string, [name])

    def _tell_unplaced(self, string: str, names: list[str]) -> None:
        said = message(
            "lines.unplaced",
            "{string} is drawn without {points}, for want of a position",
            string=string,
            points=Listed(names),
        )
        self._problems.append(LineProblem(string, names[0], said))

    def _drawn_line(self, spec: LineSpec, places: dict[str, LineVertex]) -> Draft:
        if lacking := [name for name in spec.points if name not in places]:
            self._awaited.update(lacking)
            self._tell_unplaced(spec.name, lacking)
        names = spec.points
        kept = [at for at, name in enumerate(names) if name in places and (spec.name, name) not in self._left_out]
        rows = {at: row for row, at in enumerate(kept)}
        closed = spec.closed and len(kept) > 2
        middles = [rows[at] for at in spec.arcs if {at - 1, at, (at + 1) % len(names)} <= rows.keys()]
        vertices = tuple(places[names[at]]._replace(shot=0) for at in kept)
        shape = with_arcs(self._survey.control.ellipsoid, spec.name, vertices, middles, closed=closed)
        uses = self._library.read(spec.code).uses
        return Draft(
            spec.name, spec.code, uses[0].code if uses else None, "imported" if spec.imported else "drawn", shape
        )

    def _gather(self) -> Linework:
        """Mend and name the lines. One that is as it was stays the same object."""
        ellipsoid, strings = self._survey.control.ellipsoid, self._stringer.strings
        coded = [Draft(own.string, own.code.key, own.code, "coded", own.shape(ellipsoid)) for own in strings]
        mender = Mender([*coded, *self._drawn])
        for mend in self._mends:
            mender.apply(mend)
        was = self._linework.lines if self._linework else {}
        lines: dict[str, JobLine] = {}
        counts, reserved = Counter[str](), {draft.string for draft in self._drawn}
        for string, code, definition, source, shape in mender.drafts:
            if len(shape.vertices) < 2:
                continue
            name = string
            while name in lines or (name in reserved and (source == "coded" or name != string)):
                counts[string] += 1
                name = f"{string}-{counts[string] + 1}"
            old = was.get(name)
            if old and _has_shape(old, shape):
                lines[name] = old
            else:
                lines[name] = JobLine(name, string, code, definition, source, *shape[:3], ellipsoid)
        shaping = (problem for draft in (*coded, *self._drawn) for problem in draft.shape.problems)
        problems = [*self._problems, *shaping, *mender.problems]
        goes_on = self._linework and was.keys() <= lines.keys()
        edition = self._linework.edition if self._linework and goes_on else secrets.randbits(48)
        still_open = [own for own in self._stringer.open.values() if not own.was_ended]
        return Linework(self._library, lines, still_open, self._unknown, problems, edition)


class _OthersPlaces:
    """The vertices that one crew's lines take from the rest of the project, which may move without it."""

    def __init__(self) -> None:
        self._found: dict[str, str] = {}  # as text, since an unknown height is NaN and equals nothing
        self._revision: tuple[int, ...] = ()

    def find(self, project: JobState, naming: Naming, names: Collection[str]) -> dict[str, LineVertex]:
        listed = _places(project, set(map(naming.of, names)))
        found = {name: listed.get(naming.of(name)) for name in names}
        self._found |= {name: repr(vertex) for name, vertex in found.items()}
        return {name: vertex._replace(name=name) for name, vertex in found.items() if vertex}

    def stand(self, state: JobState) -> bool:
        if not self._found or (found := _project_of(state)) is None:
            return True
        project, naming = found
        revision = project.crews.revision, len(project.readings), len(project.sent_points)
        if revision == self._revision:
            return True
        was, self._revision = dict(self._found), revision
        self.find(project, naming, was)
        return self._found == was


def _drawn_by(state: JobState) -> list[LineSpec]:
    """List the lines that were drawn or imported. Those that a crew has from its office are the office's."""
    specs = list(state.designs.lines.values())
    if not state.is_replica:
        return specs
    taken = (done.action for done in state.history if isinstance(done.action, TakeFromOffice))
    of_office = {spec for action in taken for spec in action.things.lines}
    return [spec for spec in specs if spec not in of_office]


def _has_shape(line: JobLine, shape: LineShape) -> bool:
    is_same = line.vertices is shape.vertices or line.vertices == shape.vertices
    return is_same and (line.bulges is shape.bulges or line.bulges == shape.bulges) and line.closed == shape.closed


def _places(state: JobState, names: set[str]) -> dict[str, LineVertex]:
    """Find the named points that have a position, just as they are listed and exported."""
    vertices = vertices_of(state.survey.control, state.all_points(names).table) if names else []
    return {vertex.name: vertex for vertex in reversed(vertices) if vertex}


_libraries: WeakKeyDictionary[JobState, Library] = WeakKeyDictionary()
_derivations: WeakKeyDictionary[JobState, _Derivation] = WeakKeyDictionary()
_joined: WeakKeyDictionary[JobState, JoinedLines] = WeakKeyDictionary()
