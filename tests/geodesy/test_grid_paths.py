"""A geoid grid in a folder whose name means something to PROJ."""

import os
import struct

import numpy as np
import pytest

from collector.geodesy.geoid import Geoid


@pytest.mark.parametrize("name", ["Silva, João/g.gtx", "Lote #3/g.gtx", "a;b/g.gtx", "a = b/g.gtx", "x/n,#;.gtx"])
def test_a_geoid_grid_is_read_wherever_it_lies(name, tmp_path, monkeypatch):
    monkeypatch.setattr("platformdirs.user_cache_path", lambda *_: tmp_path / "cache")
    grid = tmp_path / name
    grid.parent.mkdir()
    for seconds, height in enumerate((9.5, 12.25)):  # a grid that is replaced is read anew
        grid.write_bytes(struct.pack(">4d2i4f", -31, -55, 2, 2, 2, 2, *[height] * 4))
        os.utime(grid, (seconds, seconds))
        assert Geoid(str(grid)).undulation(*np.radians([-30, -54])) == pytest.approx(height, abs=1e-6)
