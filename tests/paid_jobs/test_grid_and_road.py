"""A building grid, and a road with spirals and a profile, staked with a Trimble 3305 to a cut sheet."""

import cmath
import math

import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

from collector.simulator import santa_maria
from collector.simulator.instrument import SimulatedInstrument
from collector.simulator.sensor import SimulatedSensor
from collector.simulator.world import Setup
from tests.paid_jobs.site import GRID, SCALE, on_grid, place, world_of, write_marks
from tests.paid_jobs.surveyor import rows_of
from tests.support.applications import application
from tests.web import bringing_in
from tests.web.visiting import PHONE, expect

# Places in plan are complex numbers: metres east, and north, of the site's corner.
START, INTERSECTION, TURN, RADIUS, SPIRAL = 1000, 200, math.radians(40), 150, 40
END = INTERSECTION + cmath.rect(200, TURN)
HALF_WIDTH, CROSSFALL, FILL_SLOPE = 3.5, -0.02, 1.5
SLAB = 99.5
ON_THE_SPOT, IN_LEVEL = 0.015, 0.008  # metres; the instrument's 5" is 3 mm at the farthest stake


def ground(at):
    return 100 + 0.008 * at.real + 0.03 * at.imag


MARKS = {"CP1": 190 - 40j, "CP2": 20 + 60j, "CP3": 330 + 10j, "K1": 150 - 70j, "K2": 198 - 56j}
CONTROL = {name: (at.real, at.imag, ground(at)) for name, at in MARKS.items()}


def heading(along):
    """The road's direction, anticlockwise from east, so far past the start of its first spiral."""
    length = RADIUS * TURN + SPIRAL
    if along > length / 2:
        return TURN - heading(length - along)
    return max(along, 0) ** 2 / (2 * RADIUS * SPIRAL) if along < SPIRAL else (along - SPIRAL / 2) / RADIUS


def travelled(along):
    """From the start of the first spiral. The heading is integrated, which the product does not do."""
    return along if along < 0 else quad(lambda s: cmath.rect(1, heading(s)), 0, along, complex_func=True, limit=200)[0]


TANGENT = abs(travelled(RADIUS * TURN + SPIRAL)) / 2 / math.cos(TURN / 2)
TS = START + INTERSECTION - TANGENT
SC, CS, ST = TS + SPIRAL, TS + RADIUS * TURN, TS + RADIUS * TURN + SPIRAL


def beside_road(chainage, right):
    along = chainage - TS
    return INTERSECTION - TANGENT + travelled(along) + cmath.rect(right, heading(along) - math.pi / 2)


def edge_level(chainage, summit=104.0):
    """The profile climbs from 101 m to its summit at 1+200, and falls to 102.1 m at 1+390, over a curve of 80 m."""
    up, down, past = (summit - 101) / 200, (102.1 - summit) / 190, chainage - 1200
    centre = summit + past * (up if past < 0 else down) + (down - up) / 160 * max(40 - abs(past), 0) ** 2
    return centre + HALF_WIDTH * CROSSFALL


def grid_corner(along, right):
    """The architect's lengths are on the ground, from K1 towards K2."""
    direction = (MARKS["K2"] - MARKS["K1"]) / abs(MARKS["K2"] - MARKS["K1"])
    return MARKS["K1"] + direction * SCALE * (along - 1j * right)


class PoleHolder:
    """Paces to about the place, and from there moves only as the operator's screen says."""

    def __init__(self, person, instrument):
        self.person, self.instrument = person, instrument

    def read(self, at):
        figures = self.person.page.locator(".figures")
        before = figures.text_content()
        self.person.record(self.instrument, place(at.real, at.imag, ground(at)), name="T")
        expect(figures).not_to_have_text(before)

    def follow(self, about):
        """Returns where the stake is driven."""
        at = about + 0.6 - 0.4j
        for _ in range(6):
            self.read(at)
            said = self.person.figures()
            move = said.get("Out", 0) - said.get("In", 0) + 1j * (said.get("Left", 0) - said.get("Right", 0))
            if abs(move) < 0.008:
                return at
            at += move * SCALE * (at - MARKS["CP1"]) / abs(at - MARKS["CP1"])
        raise AssertionError(f"the guidance does not settle: {said}")

    def stake(self, about):
        at = self.follow(about)
        self.person.press("Store")
        self.person.dismiss("Stored as")
        return at


def read_table(person, path, text):
    path.write_text(text, "utf-8")
    with person.page.expect_file_chooser() as chooser:
        person.press("Read a table (CSV)")
    chooser.value.set_files(path)


def test_a_building_grid_and_a_road_are_staked_to_a_cut_sheet(tmp_path, running, surveyor):
    sensor = SimulatedSensor(world_of(CONTROL), Setup("CP1", 1.52, 4.0), santa_maria.DATA_SHEET, seed=1)
    instrument = running(SimulatedInstrument("trimble-3305", sensor))
    person = surveyor(running(application(tmp_path / "jobs")).url)
    person.new_job("Depot", GRID)
    person.connect(instrument, "CP2")
    person.bring_in(write_marks(tmp_path / "control.csv", CONTROL))
    person.set_up("CP1", "CP2", instrument_height="1.52", target_height="1.8")
    sensor.aim("CP2")
    person.shoot()
    pole = PoleHolder(person, instrument)

    grid = {"at": "K1", "towards": "K2", "bays_along": "3x6 4.2", "bays_across": "2x7.5", "along": "5", "right": "4"}
    person.calculate("cogo", "C5", kind="grid", **grid, elevation=str(SLAB))
    person.press("Apply")
    person.dismiss("Stored")
    person.go("stake")
    person.key("g")
    person.submit(target="A1, A5, C5, C1", plan_only=True)
    corners = {"A1": (5, 4), "A5": (27.2, 4), "C5": (27.2, 19), "C1": (5, 19)}
    driven = {}
    for name, corner in corners.items():
        if driven:
            person.press("Next")
        person.sees(name, "main h1")
        driven[name] = pole.stake(grid_corner(*corner))
        assert abs(driven[name] - grid_corner(*corner)) < ON_THE_SPOT
    person.press("End stakeout")
    person.go("points")
    person.press("Staked")
    person.assert_fits()
    fills = {row["target"]: float(row["fill"]) for row in rows_of(person.download("CSV"))}
    assert fills == pytest.approx({name: SLAB - ground(at) for name, at in driven.items()}, abs=IN_LEVEL)
    person.dismiss("cut-sheet.csv")
    person.download_report("Cut sheet")

    person.open_tool("roads")
    person.press("New road")
    bringing_in.fill(person, name="ACCESS", start_chainage="1+000")
    rows = ((0j, ","), (INTERSECTION + 0j, f"{RADIUS},{SPIRAL}"), (END, ","))
    table = "".join("{:.4f},{:.4f},{}\n".format(*on_grid(at.real, at.imag), curve) for at, curve in rows)
    read_table(person, tmp_path / "plan.csv", "East,North,Radius,Spiral\n" + table)
    person.sees("R 150.000 m")
    for chainage, elevation, length in (("1+000", "101", ""), ("1+200", "104", "80"), ("1+390", "102.1", "")):
        person.press("Add a grade point")
        person.submit(chainage=chainage, elevation=elevation, length=length)
    person.press("Calculate")
    person.sees("End chainage")
    person.press("Save")
    person.dismiss("ACCESS added")
    person.press("Add a cross-section")
    person.submit(left0="3.5", left0fall="-2", right0="3.5", right0fall="-2", cut_slope="1", fill_slope="1.5")
    person.dismiss("ACCESS revised")

    person.page.locator(".office-tool footer .primary").click()
    person.submit(road_chainage="1+120", road_interval="40", road_offset="3.5", more=True, construction_offset="1")
    phone = surveyor(person.pair_phone(), PHONE)
    person.go("stake")
    high_point = 1160 + 80 * 0.015 / 0.025
    chainages = [1120, TS, 1160, SC, 1200, high_point, CS, 1240, ST, 1280]
    stakes = []
    for chainage in chainages:
        if stakes:
            person.press("Next")
        person.sees(f"1+{chainage - 1000:.3f}", ".road-place")
        stakes.append(pole.stake(beside_road(chainage, HALF_WIDTH + 1)))
    phone.sees("1+280.000", ".road-place")
    phone.sees("Cut", ".figures")
    phone.assert_fits()

    person.key("g")
    person.submit(slope="right", road_chainage="1+200", road_interval="", construction_offset="2")
    person.sees("Right catch point", ".road-place")
    catch = pole.stake(beside_road(1200, 6))
    person.press("Offset stake")
    person.sees("Set back 2.000", ".road-place")
    set_back = pole.stake(beside_road(1200, 8))
    person.press("End stakeout")

    person.open_tool("roads")
    person.sees("Catch to hinge", ".cut-sheet")
    rows = rows_of(person.download("CSV"))
    person.dismiss("Depot-access-cut-sheet.csv")
    check_grade_stakes(rows, chainages, stakes, summit=104.0, status="holds")
    check_slope_stakes(rows, catch, set_back)
    assert person.download_report("Cut sheet").read_text("utf-8").count("<td>holds</td>") == len(chainages) + 2

    # The designer raises the summit when the stakes are in, and the sheet says how to mark them again.
    person.press("Edit the alignment")
    person.press_row("1+200")
    person.submit(elevation="104.1")
    person.press("Save")
    person.dismiss("ACCESS revised")
    person.sees("12 stakes do not hold")
    check_grade_stakes(rows_of(person.download("CSV")), chainages, stakes, summit=104.1, status="remark")


def check_grade_stakes(rows, chainages, stakes, summit, status):
    for row, chainage, at in zip((row for row in rows if row["kind"] == "grade"), chainages, stakes, strict=True):
        level, up = edge_level(chainage, summit), float(row["fill"] or 0) - float(row["cut"] or 0)
        assert abs(at - beside_road(chainage, HALF_WIDTH + 1)) < ON_THE_SPOT
        assert (float(row["chainage"]), float(row["design_level"])) == pytest.approx((chainage, level), abs=0.001)
        assert (up, row["status"]) == (pytest.approx(level - ground(at), abs=IN_LEVEL), status)


def check_slope_stakes(rows, catch, set_back):
    def above_ground(offset):
        return edge_level(1200) - (offset - HALF_WIDTH) / FILL_SLOPE - ground(beside_road(1200, offset))

    offset = brentq(above_ground, HALF_WIDTH, 20)
    assert abs(catch - beside_road(1200, offset)) < ON_THE_SPOT
    assert abs(set_back - beside_road(1200, offset + 2)) < ON_THE_SPOT
    (row,) = (row for row in rows if row["kind"] == "catch")
    assert float(row["to_hinge_up"]) == pytest.approx((offset - HALF_WIDTH) / FILL_SLOPE, abs=IN_LEVEL)
