"""Two crews on one site, joined in the office, and next week's job on the same control. The truth is PROJ's."""

import math

import ezdxf
import pytest

from collector.simulator import santa_maria
from collector.simulator.instrument import SimulatedInstrument
from collector.simulator.sensor import SimulatedSensor
from collector.simulator.world import Position, Setup, World
from tests.paid_jobs.surveyor import rows_of, write_control
from tests.support.applications import application
from tests.web.bringing_in import choose_file
from tests.web.visiting import PHONE, expect

CRS = "EPSG:31982"
NEAR = 0.015  # 5" and 2 mm + 2 ppm, over three legs of under 200 m
WORLD = World(CRS, {"A": Position(-29.72, -53.7166, 100.0)})


def at(east, north, h):
    return WORLD.toward("A", math.atan2(east, north), math.hypot(east, north), h)


WORLD.marks |= {"B": at(20, 180, 102), "C": at(300, -150, 97), "D": at(120, -220, 96)}
WORLD.marks |= {"N1": at(130, 140, 103), "S1": at(280, -20, 99), "T1": at(170, 10, 101)}
FENCES = {
    "north": {str(101 + n): at(30 + 20 * n, 40 + 3 * n, 100 + 0.3 * n) for n in range(3)},
    "south": {str(101 + n): at(260 - 20 * n, -110 + 5 * n, 97 + 0.4 * n) for n in range(3)},
}
TREES = {"north:104": at(180, 30, 101), "north-2:104": at(150, 160, 103)}
TRUTH = {f"{crew}:{name}": place for crew, fence in FENCES.items() for name, place in fence.items()} | TREES
TRUTH |= {name: name for name in "ABCD"} | {"north:N1": "N1", "north:T1": "T1", "south:S1": "S1"}


class FieldCrew:
    """A surveyor with a laptop and a total station."""

    def __init__(self, name, control, folder, running, surveyor):
        sensor = SimulatedSensor(WORLD, Setup("A", 1.5), santa_maria.DATA_SHEET, seed=len(control.name))
        self.name, self.instrument = name, running(SimulatedInstrument("leica-gsi", sensor))
        self.person = person = surveyor(running(application(folder / name)).url)
        person.new_job(f"Quarry {name}", CRS, crew=name)
        person.go("instrument")
        person.press("Choose port")
        person.fill(port="")
        person.submit(address=self.instrument.port, model="leica-gsi")
        person.sees("Connected", ".bar")
        person.bring_in(control)
        person.open_tool("codes")
        person.press("Starter library")
        person.submit()

    def stand(self, station, backsight, height):
        self.person.set_up(station, backsight, instrument_height=str(height), target_height="1.8")
        self.instrument.wait_until_open()
        self.instrument.sensor.set_up(Setup(station, height, orientation=height))
        self.shoot(backsight)

    def shoot(self, place, pole=1.8, **aim):
        self.person.record(self.instrument, place, target_height=pole, **aim)

    def open_job_menu(self):
        self.person.press("Jobs")
        self.person.press_row(f"Quarry {self.name}")

    def hand_in(self):
        self.open_job_menu()
        return self.person.download("Download")


def preview(office, job):
    office.go("points")
    choose_file(office, job)
    office.press("Merge into this job")


def merge(office):
    office.page.evaluate("import('/web/js/state.js').then(({drawNow}) => drawNow())")
    office.press("Merge")
    office.sees("Merged", ".toast")


def adjust(office):
    office.calculate("adjust", "The adjustment passes")
    office.press("Apply")
    office.dismiss("in force")
    office.sees_no(".banners .notice")


def assert_true(rows, truth):
    assert sorted(row["name"] for row in rows) == sorted(truth)
    for row in rows:
        true = truth[row["name"]]
        assert math.dist((float(row["east"]), float(row["north"])), WORLD.grid(true)) < NEAR, row
        assert float(row["h"]) == pytest.approx(WORLD.position(true).h, abs=NEAR), row
        assert not row["flags"], row


def test_two_crews_are_joined_in_the_office_and_next_weeks_job_stands_on_their_marks(tmp_path, running, surveyor):
    mistyped = World(CRS, WORLD.marks | {"C": WORLD.toward("C", math.pi / 2, 0.09)})
    north = FieldCrew("north", write_control(tmp_path / "ab.csv", WORLD, "AB"), tmp_path, running, surveyor)
    south = FieldCrew("south", write_control(tmp_path / "c-d.csv", mistyped, "CD"), tmp_path, running, surveyor)

    # Monday. Both number from 101, and end on T1. The south raises its pole for 102, and does not say so.
    for crew, (first, backsight, second) in ((north, ("A", "B", "N1")), (south, ("C", "D", "S1"))):
        crew.stand(first, backsight, 1.5)
        for name, place in FENCES[crew.name].items():
            crew.shoot(place, name=name, code="FN1", pole=2.15 if (crew, name) == (south, "102") else 1.8)
        crew.shoot(second)
        crew.stand(second, first, 1.6)
        crew.shoot("T1")
    south.person.sees("Station in doubt")
    north.open_job_menu()
    north.person.press("Back up")
    north.person.dismiss("backed up")

    desk = running(application(tmp_path / "office"))
    office = surveyor(desk.url)
    office.new_job("Quarry", CRS)
    office.bring_in(write_control(tmp_path / "control.csv", WORLD, "ABCD"))
    preview(office, north.hand_in())
    choose_file(office, south.hand_in(), "Merge a file")
    office.sees("Apart from the project's by 0.090 m")
    office.page.get_by_role("checkbox", name="T1 is one mark").check()
    office.sees("Listed as one mark: T1", ".of-crews")
    merge(office)
    office.dismiss()
    office.sees("north, south", ".bar")
    expect(office.page.locator(".bar")).not_to_contain_text("No port")
    adjust(office)

    phone = surveyor(f"{desk.url}/#points", PHONE)
    phone.page.locator(".records").get_by_role("button", name="Points").click()
    phone.press_row("south:102")
    phone.press("Shot 3")
    phone.press("Take the instrument's")
    phone.sees("0.350 m in height", ".toast")
    phone.assert_fits()

    # Tuesday. The north goes on, then restores Monday's backup by mistake, and goes on in that too.
    north.stand("T1", "N1", 1.45)
    north.shoot(TREES["north:104"], name="104", code="TR")
    preview(office, north.hand_in())
    office.sees("Only what is new comes")
    merge(office)
    north.person.press_row("Quarry north")
    north.person.press("Restore")
    north.person.is_asked("Nothing is lost")
    north.person.press("Restore")
    north.person.knows_of(7)
    north.stand("N1", "A", 1.58)
    north.shoot(TREES["north-2:104"], name="104", code="TR")
    carried_on = north.hand_in()
    for is_undone in (True, False):
        preview(office, carried_on)
        office.sees("north-2 is a copy of the job of north")
        merge(office)
        if is_undone:
            office.press("Undo")
            office.sees("north, south", ".bar")
    office.page.get_by_role("checkbox", name="T1 is one mark").uncheck()
    office.press("Apply")
    office.sees("Adjustment out of date", ".banners")
    office.press("Undo")
    adjust(office)

    assert_true(rows_of(office.export("csv", rows="points")), TRUTH)
    drawing = ezdxf.readfile(office.export("dxf")).modelspace()
    lines = sorted([(vertex.x, vertex.y) for vertex in line.points()] for line in drawing.query("POLYLINE"))
    assert len(lines) == 2
    for line, fence in zip(lines, FENCES.values(), strict=True):
        assert max(math.dist(drawn, WORLD.grid(true)) for drawn, true in zip(line, fence.values(), strict=True)) < NEAR
    book = office.export("html").read_text("utf-8")
    assert all(f"Setups and readings of {crew}" in book for crew in ("north", "north-2", "south"))
    office.calculate("plan", "1 sheet of A3")
    assert office.download("PDF").read_bytes().startswith(b"%PDF")

    # Next week the south takes the office's job to the field, and stands on marks that the north measured.
    office.press("Jobs")
    office.press_row("Quarry")
    project, person = office.download("Download"), south.person
    with person.page.expect_file_chooser() as chooser:
        person.press("Bring in")
    chooser.value.set_files(project)
    person.is_asked("Quarry")
    person.press("Cancel")
    person.new_job("Week 2", crew="south", source="/Quarry")
    south.stand("T1", "N1", 1.52)
    south.shoot(at(150, 30, 100.5), name="101", code="FN1")
    marks = {name: name for name in WORLD.marks}
    assert_true(rows_of(person.export("csv", rows="points")), marks | {"101": at(150, 30, 100.5)})
