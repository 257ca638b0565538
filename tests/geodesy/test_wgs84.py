"""What a user is told when positions go to WGS 84."""

from collector.geodesy.grids import map_grid
from collector.geodesy.wgs84 import ToWgs84
from collector.messages import Audience, words


def test_a_datum_shift_is_told_in_the_readers_language_and_units():
    note = ToWgs84(map_grid("EPSG:29192"), -29.72, -53.72).note
    told = words(note, Audience(language="pt", length_unit="feet"))
    assert note.code == "geodesy.moved_to_wgs84"
    assert "ft de SAD69 para WGS 84" in told
    assert "não para divisas" in told
