"""YAML in which every value is the text that was typed, and knows its line."""

import re
from pathlib import Path
from typing import Any

import yaml

from collector.errors import UserError, file_line, mistake_at
from collector.messages import Key, Message, message, remedy
from collector.text_files import decode_text, read_bytes, typed_path, within_limit

MAX_BYTES = 20_000_000
MAX_DEPTH = 20
MAX_VALUES = 500_000
_NOTHING = ("", "~", "null", "Null", "NULL")
_NAME_KEYS = ("name", "station", "backsight", "origin", "code", "benchmark", "leave_out")
_SLIPS = {
    r"^ *\t": message("yaml.use_spaces", "indent with spaces, not tabs"),
    r"^[ -]*\w+(:\S| *=)": remedy(
        "yaml.space_after_colon",
        "put a colon and a space after the key",
        terminal="write `key: value`, with a space after the colon",
    ),
    r"(?i)epsg: ": message("yaml.code_with_space", "write the code with no space, as in EPSG:31982"),
    r"""["'][-+]?\d+[°º]\d+'[\d.,]+"[A-Z]?["']""": message(
        "yaml.quoted_angle", "write an angle with no quotes round it"
    ),
    r'"[A-Za-z]:\\': message("yaml.quoted_path", "write a path with no quotes round it"),
}

KeyPath = tuple[str | int, ...]


class YamlFile:
    """A YAML file's values, each as the text that was typed, and the line that each stands on.

    Given its `content`, the file is not opened, and `path` only names it in messages.
    """

    def __init__(self, path: Path, content: bytes | None = None) -> None:
        self.path = path
        self._lines: dict[KeyPath, int] = {}
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._count = 0
        data = read_bytes(path, MAX_BYTES) if content is None else within_limit(path, content, MAX_BYTES)
        # Text pasted from a mail or a web page has blanks that YAML does not take for blanks.
        text = decode_text(data).replace("\xa0", " ")
        # Events, not a tree: nesting and aliases are then limited before they can grow.
        self._events = yaml.parse(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader))
        try:
            self.values = self._document()
        except yaml.YAMLError as error:
            raise self._syntax_error(error, text) from error

    def line(self, number: int) -> Message:
        """Name a line of the file, for a message."""
        return file_line(str(self.path), number)

    def at(self, keys: KeyPath) -> Message:
        """Name the line of a value, or of the nearest one that holds it."""
        return self.line(next((self._lines[keys[:n]] for n in range(len(keys), 0, -1) if keys[:n] in self._lines), 1))

    def error(self, keys: KeyPath, cause: Message) -> UserError:
        """Make a refusal of a cause that was found elsewhere, at the line of a value."""
        return UserError(mistake_at(self.at(keys), cause))

    def _syntax_error(self, error: yaml.YAMLError, text: str) -> UserError:
        lines = re.split(r"\r\n?|\n", text)
        if isinstance(error, yaml.MarkedYAMLError) and error.problem_mark:
            # What was never closed is noticed only later, so the mistake is where it began.
            began = error.context_mark if re.search("flow|quoted|simple key", error.context or "") else None
            row, problem = (began or error.problem_mark).line, error.problem
        else:
            row = next((row for row, line in enumerate(lines) if re.search(r"[\0-\x08\x0b-\x1f\x7f-\x9f]", line)), 0)
            problem = message("yaml.control_character", "it has a control character")
        # A line that lacks its colon or its space runs on into the next one.
        before = [(n, line) for n, line in enumerate(lines[: row + 1]) if line.strip() and line.strip()[0] != "#"]
        for number, line in reversed(before[-2:]):
            for slip, advice in _SLIPS.items():
                if re.search(slip, line.partition(" #")[0]):
                    return UserError(
                        message(
                            "yaml.slip",
                            "{where}: this is not YAML: {advice}.",
                            where=self.line(number + 1),
                            advice=advice,
                        )
                    )
        return UserError(
            message(
                "yaml.syntax",
                "{where}: this is not YAML ({problem}). Check its indent, close each bracket and quote, and "
                "put quotes round a name that begins with a symbol such as # or @.",
                where=self.line(row + 1),
                problem=problem,
            )
        )

    def _document(self) -> Any:
        values, found = None, False
        for event in self._events:
            if isinstance(event, yaml.NodeEvent):
                value = self._value(event, ())
                if found and value is not None:
                    raise UserError(
                        message(
                            "yaml.second_document",
                            "{where}: a second document begins; remove the {mark}",
                            where=self.line(_line(event)),
                            mark=Key("---"),
                        )
                    )
                values, found = values if found else value, found or value is not None
        return values

    def _value(self, event: yaml.Event, keys: KeyPath) -> Any:
        self._lines.setdefault(keys, _line(event))
        if len(keys) > MAX_DEPTH:
            raise UserError(
                message(
                    "yaml.too_deep",
                    "{where}: values are nested more than {limit} levels deep: check the brackets",
                    where=self.at(keys),
                    limit=MAX_DEPTH,
                )
            )
        if self._count > MAX_VALUES:
            raise UserError(
                message(
                    "yaml.too_many_values",
                    "{where}: more than {limit:,} values, the limit: keep many points in a point list",
                    where=self.at(keys),
                    limit=MAX_VALUES,
                )
            )
        start = self._count
        self._count += 1
        value: Any
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise UserError(
                    message(
                        "yaml.unknown_alias",
                        "{where}: *{anchor} refers to nothing: put quotes round a name that begins with *",
                        where=self.at(keys),
                        anchor=event.anchor,
                    )
                )
            value, size = self._anchors[event.anchor]
            self._count += size
            return value
        if isinstance(event, yaml.ScalarEvent):
            is_name = event.value != "" and any(key in _NAME_KEYS for key in keys[-2:])
            value = None if not event.style and event.value in _NOTHING and not is_name else event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            value = []
            while not isinstance(item := next(self._events), yaml.SequenceEndEvent):
                value.append(self._value(item, (*keys, len(value))))
        else:
            value = self._mapping(keys)
        if anchor := getattr(event, "anchor", None):
            self._anchors[anchor] = value, self._count - start
        return value

    def _mapping(self, keys: KeyPath) -> dict[str, Any]:
        values: dict[str, Any] = {}
        while not isinstance(key := next(self._events), yaml.MappingEndEvent):
            if not isinstance(key, yaml.ScalarEvent):
                raise UserError(
                    message(
                        "yaml.key_expected",
                        "{where}: expected a key, such as {key}",
                        where=self.line(_line(key)),
                        key=Key("name:"),
                    )
                )
            if key.value in values:
                raise UserError(
                    message(
                        "yaml.key_twice",
                        "{where}: {key} is given twice; keep one",
                        where=self.line(_line(key)),
                        key=Key(key.value),
                    )
                )
            self._lines[(*keys, key.value)] = _line(key)
            values[key.value] = self._value(next(self._events), (*keys, key.value))
        shared = values.pop("<<", None)
        return (shared if isinstance(shared, dict) else {}) | values


def _line(event: yaml.Event) -> int:
    return event.start_mark.line + 1 if event.start_mark else 1


def job_path(config: Path, values: Any) -> Path:
    """Find the job that a job file names, relative to it. By default it has the file's name, with `.job`."""
    named = values.get("job") if isinstance(values, dict) else None
    return typed_path(config.parent, named) if isinstance(named, str) else config.with_suffix(".job")
