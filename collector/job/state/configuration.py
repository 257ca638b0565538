"""A job's settings and its instrument: what the job file states, with the operator's changes laid over it."""

from collections.abc import Mapping
from pathlib import PureWindowsPath
from typing import Any

from collector.job.actions.kinds import ChangeSettings, ChooseConnection, Georeference, LoadJobFile, MergeCrews, Rebuilt
from collector.job.schema import InstrumentSpec, JobFile
from collector.job.state.format_1 import Format1
from collector.job.state.registry import EVERYTHING, ActionEntry, Stale, applies
from collector.job.store.stored_forms import from_stored
from collector.survey.spec import Accuracy, Settings

Values = dict[str, Any]


class Configuration:
    """The job file, the settings and the connection that are in force. A block of settings goes key by key."""

    def __init__(self, format_1: Format1) -> None:
        self._format_1 = format_1
        self.file = JobFile()
        self.settings = Settings()
        self.is_rebuilt = False  # then its geoid grid is looked for by name, and by no path
        self._connection: Values = {}  # the operator's choice
        self._changes: Values = {}
        self._georeferenced: Values = {}  # the crs and the geoid of a georeference, for a job that names none

    @property
    def instrument(self) -> InstrumentSpec:
        return self.file.instrument.model_copy(update=self._connection)

    @property
    def accuracy(self) -> Accuracy | None:
        """The job's own values, and for the rest the data sheet of its instrument."""
        sheet, given = self.instrument.data_sheet, self.settings.accuracy
        return sheet.model_copy(update=given.given()) if sheet and given else given or sheet

    def is_changed_by(self, file: JobFile) -> bool:
        """Say whether a job file changes anything. Stating a default does, if the operator has set another value."""
        was = _stated_in(self.file)
        return file != self.file or _untouched(self._changes, was, laid_over(was, _stated_in(file))) != self._changes

    @applies(LoadJobFile)
    def _load_file(self, action: LoadJobFile, entry: ActionEntry) -> Stale:
        """Only what the file changes is changed, so the operator's other corrections stand."""
        old, self.file = self.file, action.file
        if old.instrument.connection() != self.file.instrument.connection():
            self._connection = {}
        self._changes = _untouched(self._changes, _stated_in(old), _stated_in(self.file))
        if self._format_1.holds(entry.position):  # which put back whole blocks
            reset = {key for key in self._changes if getattr(old, key) != getattr(self.file, key)}
            self._format_1.note_settings(entry.position, reset)
        return self._merge()

    @applies(ChooseConnection)
    def _choose_connection(self, action: ChooseConnection, entry: ActionEntry) -> Stale:
        self._connection = action.connection.connection()
        return EVERYTHING  # another model has another data sheet

    @applies(Rebuilt)
    def _forget_port(self, action: Rebuilt, entry: ActionEntry) -> None:
        """The job has no port until one is chosen, or its job file is read again."""
        self._connection = self.instrument.connection() | {"port": None}
        self.file = self.file.model_copy(update={"instrument": self.file.instrument.model_copy(update={"port": None})})

    @applies(ChangeSettings)
    def _change(self, action: ChangeSettings, entry: ActionEntry) -> Stale:
        self._changes = laid_over(self._changes, action.values)
        return self._merge()

    @applies(Georeference)
    def _georeference(self, action: Georeference, entry: ActionEntry) -> Stale:
        self._georeferenced = action.model_dump(include={"crs", "geoid"}, exclude_none=True)
        return self._merge()

    @applies(MergeCrews)
    def _take_system(self, action: MergeCrews, entry: ActionEntry) -> Stale:
        if action.system is None:
            return Stale()
        self._changes = laid_over(self._changes, action.system.given())
        return self._merge()

    def _merge(self) -> Stale:
        values = laid_over(_stated_in(self.file), self._changes)
        values |= {key: value for key, value in self._georeferenced.items() if values.get(key) is None}
        if values.get("codes"):  # null removes a code
            values["codes"] = {code: spec for code, spec in values["codes"].items() if spec is not None}
        if self.is_rebuilt and isinstance(values.get("geoid"), str):
            values["geoid"] = PureWindowsPath(values["geoid"]).name
        self.settings = from_stored(Settings, values)
        return EVERYTHING


def _stated_in(file: JobFile) -> Values:
    return file.model_dump(mode="json", exclude_unset=True, include=set(Settings.model_fields))


def laid_over(values: Values, changes: Values) -> Values:
    """Lay changes over values. A change to one key of a block leaves its other keys."""
    blocks = {k: values[k] | v for k, v in changes.items() if isinstance(v, dict) and isinstance(values.get(k), dict)}
    return values | changes | blocks


def _untouched(changes: Values, was: Mapping[str, Any], now: Mapping[str, Any]) -> Values:
    """Keep those of the operator's changes whose keys an edit of the job file has left alone."""
    kept = {}
    for key, value in changes.items():
        if was.get(key) == now.get(key):
            kept[key] = value
        elif isinstance(value, dict) and (inner := _untouched(value, was.get(key) or {}, now.get(key) or {})):
            kept[key] = inner
    return kept
