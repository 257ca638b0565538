"""A geoid grid in text, against a surface that bilinear interpolation gives exactly."""

import numpy as np
import pytest

from collector.errors import UserError
from collector.geodesy.geoid import Geoid

NODES = [(-30 + row / 12, -54 + column / 12) for row in range(7) for column in range(7)]


def surface(lat, lon):
    return 10 + (lat + 30) - 2 * (lon + 54) + 3 * (lat + 30) * (lon + 54)


def geoid(folder, text):
    (folder / "grid.txt").write_text(text, encoding="utf-8")
    return Geoid("grid.txt", folder)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("", lambda lat, lon, n: f"{lat:.4f} {lon:.4f} {n:.5f}"),
        ("\ufefflat,lon,N\n", lambda lat, lon, n: f"{lat:.6f},{lon + 360:.6f},{n:.5f}"),
        (
            "Modelo\nLongitude;Latitude;Ondulação\n",
            lambda lat, lon, n: f"{lon:.4f};{lat:.4f};{n:.5f}".replace(".", ","),
        ),
    ],
)
def test_undulations_inside_and_none_outside(tmp_path, header, row):
    model = geoid(tmp_path, header + "\n".join(row(*node, surface(*node)) for node in reversed(NODES)))
    inside, outside = model.undulation(np.radians([-29.72, -29.0]), np.radians([-53.71, -53.71]))
    assert inside == pytest.approx(surface(-29.72, -53.71), abs=2e-5) and np.isnan(outside)


@pytest.mark.parametrize("wrong", ["-29.5 -53.5 1O.2", "-29.54 -53.5 10.2", "-29.5 -53.5 1020", "-29.5 -53.5"])
def test_a_mistake_gets_its_line(tmp_path, wrong):
    with pytest.raises(UserError, match="line 50"):
        geoid(tmp_path, "".join(f"{lat:.6f} {lon:.6f} 10.2\n" for lat, lon in NODES) + wrong)
