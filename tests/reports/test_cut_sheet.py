"""The cut sheet as CSV."""

import csv
import io

import pytest

from collector.reports.cut_sheet import cut_sheet_csv


@pytest.mark.parametrize(("name", "cell"), [("=A1", "'=A1"), (" =A1", "' =A1"), ('a,"b"', 'a,"b"')])
def test_a_name_stays_text_in_its_own_column(name, cell):
    stake = {"name": name, "target": name, "up": -0.3048, "status": "holds", "flags": []}
    (row,) = csv.DictReader(io.StringIO(cut_sheet_csv([stake], "feet")))
    assert (row["name"], row["target"], row["cut"], row["fill"]) == (cell, cell, "1.0000", "")
