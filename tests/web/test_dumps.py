"""Fetching the instrument's memory from the page loses no reading."""

import re

import pytest

from tests.support.daemon import field
from tests.web.visiting import MILLIMETRES, PHONE, WORLD, expect, near


class Memory:
    """An instrument that keeps each record, whether or not the cable carried it."""

    def __init__(self, instrument, daemon):
        self._instrument, self._daemon, self.kept = instrument, daemon, b""

    def record(self, place, *, is_heard=True, **aim):
        instrument, count = self._instrument, self._daemon.get("status")["shots"]
        instrument.sensor.aim(place, **aim)
        record = instrument.emulator.record(instrument.sensor.observe(distance=True))
        self.kept += record
        if is_heard:
            instrument.send(record)
            self._daemon.wait_for_shots(count + 1)


@pytest.fixture
def one_missed(tmp_path, running):
    """M14 was keyed between shots 2 and 3, and the job lacks it."""
    instrument, daemon = running(field(tmp_path))
    memory = Memory(instrument, daemon)
    for mark in ("M11", "M25", "M14", "M18"):
        memory.record(mark, is_heard=mark != "M14")
    return instrument, daemon, memory.kept


def test_a_jump_in_the_addresses_offers_the_memory_and_the_joined_shot_says_so(one_missed, visit):
    instrument, daemon, memory = one_missed
    person = visit(daemon.url, PHONE)
    assert "shot 3" in person.is_told("dumps.addresses_jump", ".banners")
    person.assert_fits()
    person.press("Fetch the memory")
    person.sees("A memory dump is open")
    instrument.send(memory)
    person.sees("New shots1M14Already in the job3")
    person.press("Add to the job")
    person.sees_no(".banners .offer")
    person.press("Close")
    person.go("live")
    person.sees(re.compile("M14From memory.*Taken after shot 2"), ".last-shot")
    assert person.coordinates()[:2] == pytest.approx(WORLD.grid("M14"), abs=2 * MILLIMETRES)

    person.page.locator(".list .row", has_text="M25").click()
    person.press("Correct")
    person.submit(last="3", code="WALL")
    person.sees(re.compile("NOT corrected.*shot 4"), ".toast .warn")


def test_measuring_goes_on_while_a_files_dump_waits(one_missed, visit, tmp_path):
    instrument, daemon, memory = one_missed
    (tmp_path / "memory.dat").write_bytes(memory)
    person = visit(f"{daemon.url}/#instrument")
    with person.page.expect_file_chooser() as chooser:
        person.press("Open a file")
    chooser.value.set_files(tmp_path / "memory.dat")
    person.sees("Measuring goes on as usual")
    instrument.sensor.aim(near(10, 50), name="LIVE")
    person.measure(4)
    person.press("Discard")
    daemon.wait_until(lambda status: not status["dumping"])
    assert daemon.get("shots")[-1]["name"] == "LIVE"


def test_readings_discarded_with_a_dump_raise_an_alarm_until_they_are_joined(oriented, visit):
    instrument, daemon = oriented
    person = visit(f"{daemon.url}/#instrument", PHONE, "pt-BR")
    person.press("Descarregar")
    person.sees("Descarga em andamento")
    for mark in ("M25", "M14"):
        instrument.press(mark)
    person.sees("Leituras novas2")
    person.press("Descartar")
    person.is_asked("2 leituras novas ficam fora da obra")
    person.press("Descartar")
    person.go("map")
    assert "2 leituras" in person.is_told("dumps.discarded_readings", ".banners .alarm")
    person.assert_fits()
    person.press("Reabrir")
    person.press("Incluir na obra")
    person.knows_of(3)
    expect(person.page.locator(".banners .alarm")).to_have_count(0)
