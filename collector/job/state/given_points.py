"""The points that a job is given: by its job file, by imports, by hand and by divisions."""

from collector.errors import Conflict, UserError
from collector.job.actions.kinds import Divide, Georeference, LoadJobFile, MergeCrews, PutPoints
from collector.job.schema import JobFile
from collector.job.state import point_changes
from collector.job.state.applied_georeference import Georeferencing
from collector.job.state.format_1 import Format1
from collector.job.state.registry import EVERYTHING, ActionEntry, Stale, applies
from collector.messages import message
from collector.survey.spec import PointSpec


class GivenPoints:
    """Holds the given points by name, and applies every action that changes them."""

    def __init__(self, format_1: Format1, georeferencing: Georeferencing) -> None:
        self._format_1, self._georeferencing = format_1, georeferencing
        self.by_name: dict[str, PointSpec] = {}
        self._file = JobFile()

    @applies(PutPoints)
    def _put(self, action: PutPoints, entry: ActionEntry) -> Stale:
        points = self.by_name
        if self._format_1.holds(entry.position):
            self._format_1.put_points(points, action, entry.position)
            return EVERYTHING
        for point in action.points:
            old = points.get(point.name) if action.keeps_labels else None
            points[point.name] = point_changes.with_labels_of(old, point) if old else point
        corrected = [name for name in action.changes if name in points]  # its import may have been undone
        for name in corrected:
            try:
                points[name] = point_changes.corrected(points[name], action.changes[name])
            except UserError as error:
                raise Conflict(
                    message(
                        "corrections.later_rests_on_it",
                        "a later correction of point {name} rests on that entry: undo that one first",
                        name=name,
                    )
                ) from error
        if action.points or any(changes.keys() - {"code"} for changes in action.changes.values()):
            return EVERYTHING
        return Stale(labels=tuple(points[name] for name in corrected))

    @applies(Divide)
    def _divide(self, action: Divide, entry: ActionEntry) -> Stale:
        self.by_name.update({point.name: point for point in (*action.vertices, *action.points)})
        return EVERYTHING

    @applies(MergeCrews)
    def _take_from_crews(self, action: MergeCrews, entry: ActionEntry) -> Stale:
        self.by_name.update({point.name: point for point in action.points})
        return EVERYTHING

    @applies(LoadJobFile)
    def _load_file(self, action: LoadJobFile, entry: ActionEntry) -> Stale:
        """Change what an edit of the job file has changed, so that the operator's other corrections stand."""
        points, was, now = self.by_name, self._points_of(self._file), self._points_of(action.file)
        self._file = action.file
        for name in was.keys() - now.keys():
            if points.get(name) == was[name]:
                del points[name]
        changed = {name: point for name, point in now.items() if was.get(name) != point}
        for name, point in changed.items():
            is_edit = name in was and name in points
            points[name] = point_changes.with_difference(points[name], was[name], point) if is_edit else point
        if self._format_1.holds(entry.position):  # which put back whole points
            self._format_1.state_points(entry.position, changed)
        return EVERYTHING

    def _points_of(self, file: JobFile) -> dict[str, PointSpec]:
        """In a georeferenced job, a job file with no crs still speaks in site coordinates."""
        points, applied = {point.name: point for point in file.points}, self._georeferencing.applied
        return applied.points(points) if applied and not file.crs else points

    @applies(Georeference)
    def _georeference(self, action: Georeference, entry: ActionEntry) -> Stale:
        is_format_1 = self._format_1.holds(entry.position)
        if is_format_1:
            self._format_1.compare_points(self.by_name)
        self.by_name.update(self._georeferencing.in_force.points(self.by_name))
        if is_format_1:
            self._format_1.state_points(entry.position, dict(self.by_name))
        return EVERYTHING
