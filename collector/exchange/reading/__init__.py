"""Point lists in."""

import csv
from pathlib import Path

from pydantic import ValidationError

from collector.errors import UserError
from collector.exchange.reading.options import ListOptions
from collector.fields import explain
from collector.survey.spec import PointSpec
from collector.text_files import read_text

__all__ = ["ListOptions", "read_points"]


def read_points(path: Path, options: ListOptions = ListOptions()) -> list[PointSpec]:  # noqa: B008 - frozen
    """In the file's order, with any repeats."""
    lines = read_text(path, 200_000_000).splitlines()
    rows = csv.DictReader(lines, delimiter=max(",;\t", key="".join(lines[:1]).count))
    points = []
    for row in rows:
        values = {key.strip().lower(): text for key, text in row.items() if key and text}
        try:
            points.append(PointSpec.model_validate({k: v for k, v in values.items() if k in PointSpec.model_fields}))
        except ValidationError as error:
            raise UserError(f"{path}, line {rows.line_num}: {explain(error.errors()[0])}") from error
    return points
