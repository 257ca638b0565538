"""Columns of numbers are written digit for digit as Python writes each one."""

import math

import numpy as np
import pytest

from collector.exchange.tables.decimals import decimal_rows


def one_by_one(values, places, delimiter, decimal):
    cells = [["" if math.isnan(n) else f"{n:z.{places}f}".replace(".", decimal) for n in row] for row in values]
    return [delimiter.join(row) for row in cells]


@pytest.mark.parametrize(("places", "delimiter", "decimal"), [(4, ",", "."), (10, ",", "."), (4, ";", ",")])
def test_numbers_of_every_size_and_those_half_way_between_two_texts(places, delimiter, decimal):
    chance = np.random.default_rng(1)
    sizes = 10.0 ** chance.integers(-places - 2, 15 - places, 6000)
    numbers = chance.uniform(-1, 1, len(sizes)) * sizes
    halves = (np.floor(numbers * 10**places) + 0.5) / 10**places
    values = np.column_stack([numbers, halves, np.nextafter(halves, 0), np.nextafter(halves, np.inf), numbers.round()])
    values[chance.random(values.shape) < 0.05] = np.nan
    assert decimal_rows(values, places, delimiter, decimal) == one_by_one(values.tolist(), places, delimiter, decimal)


@pytest.mark.parametrize(
    ("row", "text"),
    [
        ([-0.0, -0.00004, -0.00006], "0.0000,0.0000,-0.0001"),
        ([9999.99996, 100_000_000.5, 10_001], "10000.0000,100000000.5000,10001.0000"),
        ([0.03125, 0.09375], "0.0312,0.0938"),
        ([math.nan], ""),
        ([1e20, math.nan, -math.inf, -0.0], "100000000000000000000.0000,,-inf,0.0000"),
    ],
)
def test_edges(row, text):
    assert decimal_rows(np.array([row]), 4, ",", ".") == [text]


def test_no_rows():
    assert decimal_rows(np.empty((0, 3)), 4, ",", ".") == []
