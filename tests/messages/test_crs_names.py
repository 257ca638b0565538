"""Coordinate systems are named in the reader's language."""

import pytest
from pyproj.database import query_crs_info

from collector.messages import Audience, words
from collector.messages.crs_names import crs_name


@pytest.mark.parametrize(
    ("name", "portuguese"),
    [
        ("SIRGAS 2000 / UTM zone 22S", "SIRGAS 2000 / UTM fuso 22S"),
        ("UTM zone 22S", "UTM fuso 22S"),
        ("SAD69 / Brazil Polyconic", "SAD69 / Policônica do Brasil"),
        ("Corrego Alegre 1970-72 / UTM zone 23S", "Córrego Alegre 1970-72 / UTM fuso 23S"),
        ("ETRS89 / UTM zone 29N (N-E)", "ETRS89 / UTM fuso 29N (N-E)"),
        ("SIRGAS 2000", "SIRGAS 2000"),
        ("Site {of} a user", "Site {of} a user"),
    ],
)
def test_a_name_in_portuguese(name, portuguese):
    assert words(crs_name(name), Audience(language="pt")) == portuguese


def test_programs_get_the_registers_names_unchanged():
    names = [each.name for each in query_crs_info("EPSG")]
    assert [str(crs_name(name)) for name in names] == names
