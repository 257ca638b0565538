"""Reads a code library from YAML or CSV, and finds its mistakes by line."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from collector.errors import UserError, file_line, mistake_at
from collector.fields import TYPED, explain
from collector.messages import Key, Listed, Message, message
from collector.survey.codes.spec import CodeSpec, Coding, first_clash
from collector.survey.codes.starters import STARTERS
from collector.text_files import decode_text, is_file, read_bytes, typed_path, within_limit
from collector.yaml_text import KeyPath, YamlFile

MAX_BYTES = 2_000_000
COLUMNS = ("code", *CodeSpec.model_fields)
_HEADINGS = {
    **{"codigo": "code", "nome": "name", "descricao": "name", "description": "name", "tipo": "kind", "type": "kind"},
    **{"camada": "layer", "cor": "colour", "color": "colour", "linetype": "line_type", "tipo_de_linha": "line_type"},
    **{"simbolo": "symbol", "superficie": "surface", "atributos": "attributes", "attribute": "attributes"},
    **{"apelidos": "aliases", "alias": "aliases"},
}
_REMARKS = {"remarks", "remark", "notes", "note", "comments", "comment", "obs", "observacao", "observacoes", "notas"}
_HEADINGS |= dict.fromkeys(_REMARKS, "remarks")
MOST_TITLE_ROWS = 10

ErrorAt = Callable[[KeyPath, Message], UserError]


def read_library(path: Path, content: bytes | None = None) -> Coding:
    """Read a library file. Given its `content`, it is not opened, and `path` only names it."""
    data = read_bytes(path, MAX_BYTES) if content is None else within_limit(path, content, MAX_BYTES)
    text = decode_text(data)
    first = next((line for line in text.splitlines() if line.strip(" \t,;") and line.lstrip()[0] != "#"), "")
    if not first:
        raise UserError(message("codes.empty_file", "{path} holds no codes", path=str(path)))
    if path.suffix.lower() == ".csv" or (":" not in first and re.search("[,;\t]", first)):
        return _checked(*_table(path, text, first))
    source = YamlFile(path, data)
    if isinstance(source.values, dict) and "codes" in source.values:
        return _checked(source.values, source.error)
    return _checked({"codes": source.values}, lambda keys, cause: source.error(keys[1:], cause))


def put_in_library(source: YamlFile, values: dict[str, Any]) -> None:
    """Check a job file's codes. Where it names a library file, put that file's keys among its own."""
    named = values.get("codes")
    if isinstance(named, str) and named.lower() not in STARTERS:
        path = typed_path(source.path.parent, named.replace("\\", "/"))
        if not is_file(path):
            cause = message(
                "codes.no_file",
                "there is no code library {path}: check its name, which is relative to the job file, or use one of "
                "{starters}",
                path=str(path),
                starters=Listed(STARTERS),
            )
            raise source.error(("codes",), cause)
        own = {key: value for key, value in values.items() if key != "codes" and value is not None}
        values.update(read_library(path).given() | own)
    elif isinstance(named, dict) and isinstance(named.get("codes"), dict):  # a whole library, pasted in
        values.update(_checked(named, lambda keys, cause: source.error(("codes", *keys), cause)).given())
    values.update(_checked({key: values[key] for key in Coding.model_fields if key in values}, source.error).given())


def _checked(values: dict[str, Any], error_at: ErrorAt) -> Coding:
    if isinstance(codes := values.get("codes"), dict):
        values = values | {"codes": {code: _respelled(spec) for code, spec in codes.items()}}
    try:
        coding = Coding.model_validate(values, context=TYPED)
    except ValidationError as error:
        first = error.errors()[0]
        key = (first.get("ctx") or {}).get("key")
        raise error_at((*first["loc"], *([key] if key else [])), explain(first)) from error
    if clash := first_clash(coding.codes or {}, coding.commands):
        raise error_at(("codes", clash[0]), clash[1])
    return coding


def _respelled(spec: Any) -> Any:
    """Take a code's keys in other spellings. A code with nothing after it is a plain point."""
    return {_heading(key): value for key, value in spec.items()} if isinstance(spec, dict) else spec or {}


def _heading(text: str) -> str:
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    word = "_".join(plain.lower().replace("-", " ").split())
    return _HEADINGS.get(word, word) if word in _HEADINGS or word in COLUMNS else text.strip()


def _header(text: str) -> tuple[int, str] | None:
    """Find the line that names the columns, and how many lines of titles stand above it."""
    for above, line in enumerate(text.splitlines()[: MOST_TITLE_ROWS + 1]):
        if not line.startswith("# ") and any(_heading(cell.strip('" ')) == "code" for cell in re.split("[,;\t]", line)):
            return above, line
    return None


def _table(path: Path, text: str, first: str) -> tuple[dict[str, Any], ErrorAt]:
    def error(line: int, cause: Message) -> UserError:
        return UserError(mistake_at(file_line(str(path), line), cause))

    title_rows, first = _header(text) or (0, first)
    stated = re.match("sep=(.)[\r\n]", text.lstrip())
    separator = stated[1] if stated else max(",;\t", key=first.count)
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True, strict=True)
    headings: list[str] = []
    codes: dict[str, Any] = {}
    lines: dict[str | int, int] = {}
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            if reader.line_num <= title_rows or not any(cells) or cells[0].startswith(("# ", "sep=")):
                continue
            if not headings:
                headings = [_heading(cell) for cell in cells]
                if "code" not in headings:
                    cause = message(
                        "codes.no_headings",
                        "the first row must name the columns, among them {code}: they can be {columns}",
                        code=Key("code"),
                        columns=Listed(COLUMNS, len(COLUMNS)),
                    )
                    raise error(reader.line_num, cause)
                continue
            values: dict[str, Any] = {key: _text(cell) for key, cell in zip(headings, cells, strict=False) if cell}
            values.pop("remarks", None)
            code = values.pop("code", "")
            if cause_or_none := _wrong_row(code, code in codes, any(cells[len(headings) :]) or "" in values):
                raise error(reader.line_num, cause_or_none)
            for key in values.keys() & {"attributes", "aliases"}:
                values[key] = re.findall(r"[^,;|\s]+", values[key])
            codes[code], lines[code] = values, reader.line_num
    except csv.Error as failure:
        cause = message("codes.open_quote", 'a quote is not closed: close it, and write one inside quotes twice ("")')
        raise error(reader.line_num, cause) from failure
    if not codes:
        raise UserError(message("codes.empty_file", "{path} holds no codes", path=str(path)))
    return {"codes": codes}, lambda keys, cause: error(lines.get(keys[1], 1) if keys[1:] else 1, cause)


def _text(cell: str) -> str:
    """Take off the apostrophe that keeps a spreadsheet from running a cell."""
    return re.sub(r"^'(?=[=+\-@])", "", cell)


def _wrong_row(code: str, is_repeat: bool, has_strays: bool) -> Message | None:
    if not code:
        return message("codes.row_without_code", "the row has no code: give it one, or remove it")
    if is_repeat:
        return message("codes.code_twice", "{code} is given twice: keep one", code=code)
    if has_strays:
        return message("codes.stray_cell", "a cell has no heading: put quotes round a text that holds the separator")
    return None
