"""The ways in which reports of GNSS control head their sigmas."""

import pytest

from collector.exchange.tables.headings import read_heading


@pytest.mark.parametrize(
    ("heading", "key"),
    [
        ("Sigma Alt (m)", "sigma_up"),
        ("σ altura", "sigma_up"),
        ("Sigma Alt. Geométrica", "sigma_up"),
        ("SD Ellip. Height", "sigma_up"),
        ("Desvio padrão Norte", "sigma_north"),
        ("DP E (m)", "sigma_east"),
        ("Std Dev Lat", "sigma_north"),
        ("Desvio", ""),
        ("Sigma Z", ""),  # it may be geocentric
    ],
)
def test_a_sigmas_heading_is_understood(heading, key):
    assert read_heading(heading).key == key
