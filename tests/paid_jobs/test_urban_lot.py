"""An urban lot, shot in two days with a GSI instrument, to a plan with contours, a DXF and a stockpile's volume."""

import math
import re
from contextlib import ExitStack

import ezdxf
import pypdf
import pytest

from collector.simulator.instrument import SimulatedInstrument
from collector.simulator.sensor import SimulatedSensor
from collector.simulator.world import Setup
from drivers.model import DataSheet
from tests.paid_jobs.site import GRID, SCALE, on_site, place, world_of, write_marks
from tests.paid_jobs.surveyor import rows_of
from tests.support.applications import application
from tests.web.visiting import PHONE

PILE, RADIUS, PILE_HEIGHT, TOE_POINTS = (46, 62), 7, 4.5, 20
POLE, LONG_POLE = 1.8, 2.6
CLOSE = 0.008  # metres; the instrument has 3" and 1 mm, and the second station rests on one shot


def ground(x, y):
    """The lot rises from the street to a level terrace, on which the pile stands."""
    return 100 + 0.06 * min(y, 48)


CONTROL = {name: (x, y, ground(x, y)) for name, (x, y) in {"CP1": (31, -3), "CP2": (150, -4), "CP3": (-70, -5)}.items()}
NAIL = 22.5, 52.5, ground(22.5, 52.5)


def string(code, spots, last=""):
    return [(x, y, ground(x, y), f"{code} {last}" if last and (x, y) == spots[-1] else code) for x, y in spots]


def spot_heights(rows):
    spots = [(x, y) for y in rows for x in range(2, 60, 4)]
    clear = [(x, y) for x, y in spots if math.dist((x, y), PILE) > RADIUS + 1 and not (7 < x < 25 and 13 < y < 27)]
    return string("GS", clear)


def street():
    """The two kerbs are shot in turn, as the pole crosses and recrosses."""
    kerbs = [string(code, [(x, y) for x in range(-10, 71, 4)]) for code, y in (("KB1", -6), ("KB2", -14))]
    return [shot for pair in zip(*kerbs, strict=True) for shot in pair]


def toe():
    turns = (math.tau * n / TOE_POINTS for n in range(TOE_POINTS))
    return string("BB", [(PILE[0] + RADIUS * math.cos(t), PILE[1] + RADIUS * math.sin(t)) for t in turns], "CLS")


FIRST_DAY = [
    *street(),
    *string("FN", [(0, y) for y in range(0, 41, 8)]),
    *string("BL", [(8, 14), (24, 14), (24, 26)], "RECT"),
    *string("TR 0.4 oak", [(40, 9), (52, 21)]),
    *string("PP", [(5, -5), (45, -5)]),
    *string("HYD", [(20, -4)]),
    *spot_heights(range(1, 44, 4)),
]
SECOND_DAY = [
    *string("FN", [*((0, y) for y in range(48, 80, 8)), *((x, 80) for x in range(0, 60, 10))]),
    *string("FN", [(60, y) for y in range(80, -1, -8)], "E"),
    *string("TB", [(x, 48) for x in range(3, 60, 6)]),
    *toe(),
    (*PILE, ground(*PILE) + PILE_HEIGHT, "GS"),
    *spot_heights(range(51, 80, 4)),
]
SHOTS = {str(name): shot for name, shot in enumerate([*FIRST_DAY, *SECOND_DAY], 1001)}
NAMES = list(SHOTS)


def walk(person, instrument, names):
    """The crew records on the instrument, and looks at the page only afterwards."""
    before = person.shots()
    for name in names:
        *at, code = SHOTS[name]
        instrument.press(place(*at), name=name, code=code)
    person.knows_of(before + len(names))


def sight(person, instrument, name, role):
    person.key("a")
    person.fill(role=role)
    person.submit(name=name)
    person.record(instrument, name)


def test_two_days_on_a_lot_give_a_plan_a_drawing_and_a_volume(tmp_path, running, surveyor):
    sensor = SimulatedSensor(world_of(CONTROL), Setup("CP1", 1.55, 0.7), DataSheet(3, 1, 1.5), seed=1)
    instrument = running(SimulatedInstrument("leica-gsi", sensor))
    first_day = running(ExitStack())
    person = surveyor(first_day.enter_context(application(tmp_path / "jobs")).url)
    person.new_job("Lot 14", GRID)
    person.connect(instrument, "CP2")
    person.bring_in(write_marks(tmp_path / "control.csv", CONTROL))
    person.set_up("CP1", "CP2", instrument_height="1.55")
    sight(person, instrument, "CP2", "backsight")
    person.go("live")
    walk(person, instrument, NAMES[:48])

    # No lines are drawn, so the crew thinks of the library only when the street is done.
    person.open_tool("codes")
    person.press("Starter library")
    person.submit()
    person.dismiss("Codes saved")
    person.go("map")
    walk(person, instrument, NAMES[48 : len(FIRST_DAY)])
    person.record(instrument, place(*NAIL), name="N1", code="MON")
    sight(person, instrument, "CP3", "check")
    person.dismiss("Check on CP3 passed")
    person.quit()
    first_day.close()

    person = surveyor(running(application(tmp_path / "jobs")).url)
    person.sees("Connected", ".bar")
    instrument.wait_until_open()
    sensor.set_up(Setup(place(*NAIL), 1.48, 2.1))
    person.set_up("N1", "CP1", instrument_height="1.48")
    sight(person, instrument, "CP1", "backsight")
    phone = surveyor(person.pair_phone().replace("#pole", "#map"), PHONE)
    person.go("map")
    walk(person, instrument, NAMES[len(FIRST_DAY) : -20])

    # The pole is run out to clear a bush, and nobody tells the instrument.
    hidden = NAMES[-20]
    x, y, z, code = SHOTS[hidden]
    slipped = person.record(instrument, place(x, y, z + LONG_POLE - POLE), name=hidden, code=code)
    walk(person, instrument, NAMES[-19:])
    sight(person, instrument, "CP1", "check")
    phone.sees("Check on CP1 passed", ".toast")
    phone.sees("Unknown codes: HYD")
    phone.assert_fits()

    # The surface finds that shot, and takes the pile's apex for what it is.
    said = person.calculate("surface", "Triangles", max_edge="20")
    assert re.findall(r"(\w+) is (\S+) m off the ground", said) == [(hidden, "+0.80")]
    person.press("Apply")
    person.dismiss("GROUND")
    person.go("points")
    person.page.locator("main input[type=search]").fill(hidden)
    person.press_row(hidden)
    person.press("Correct")
    person.is_asked(f"Correct shot {slipped}")
    person.submit(target_height=str(LONG_POLE))
    person.dismiss("0.800")
    person.open_tool("codes")
    person.press_row("HYD")
    person.submit(name="Hydrant", layer="HYDRANT", symbol="diamond", surface="none")
    person.dismiss("Codes saved")

    # The edge of the whole lot is not taken for the pile's toe.
    person.open_tool("volume")
    person.sees("BB", "[name=toe]")
    person.press("Calculate")
    person.sees("This is needed.")
    assert "off the ground" not in person.calculate("volume", "Cut", toe="BB")
    check_volume(person.download_report("Report"))

    person.calculate("plan", "1 sheet of A3, at 1:500", interval="0.5", names=False, title="Survey of lot 14")
    words = pypdf.PdfReader(person.download("PDF")).pages[0].extract_text()
    assert all(text in words for text in ("Survey of lot 14", "Contour, every 0.5 m", "Hydrant", "107.38"))
    check_contours(ezdxf.readfile(person.download("DXF")).modelspace())
    check_drawing(ezdxf.readfile(person.export("dxf")).modelspace())
    check_points(rows_of(person.export("csv")))


def check_volume(report):
    pyramid = TOE_POINTS / 2 * RADIUS**2 * math.sin(math.tau / TOE_POINTS) / SCALE**2 * PILE_HEIGHT / 3
    cut = float(re.search(r"Cut</dt><dd>([\d.]+) m³", report.read_text("utf-8"))[1])
    assert cut == pytest.approx(pyramid, abs=0.3)


def check_contours(space):
    contours = space.query("LWPOLYLINE[layer ? 'CONTOUR(-INDEX)?$']")
    for contour in contours:
        for x, y in (on_site(*vertex) for vertex in contour.vertices()):
            on_pile = PILE_HEIGHT * max(0, 1 - math.dist((x, y), PILE) / RADIUS)
            assert contour.dxf.elevation == pytest.approx(ground(x, y) + on_pile, abs=CLOSE)
    assert {contour.dxf.elevation for contour in contours} == {99.5 + step / 2 for step in range(16)}


def check_drawing(space):
    def lines(layer):
        found = space.query(f"POLYLINE[layer == '{layer}']")
        return [[(*on_site(x, y), z) for x, y, z in line.points()] for line in found]

    def shot(code):
        return [pytest.approx(at, abs=CLOSE) for *at, coded in SHOTS.values() if coded.split()[0] == code]

    assert lines("KERB") == [shot("KB1"), shot("KB2")]
    assert lines("FENCE") == [shot("FN")]  # one line, though it was begun on the first day and ended on the second
    assert lines("BANK-TOE")[0][:TOE_POINTS] == shot("BB")
    assert lines("BUILDING")[0][3][:2] == pytest.approx((8, 26), abs=CLOSE)  # the corner that was never shot
    assert [len(space.query(f"POINT[layer == '{layer}']")) for layer in ("TREE", "POLE", "HYDRANT")] == [2, 2, 1]


def check_points(rows):
    found = {row["name"]: (*on_site(row["east"], row["north"]), float(row["elevation"])) for row in rows}
    assert max(math.dist(found[name], shot[:3]) for name, shot in SHOTS.items()) < CLOSE
    assert {row["flags"] for row in rows} == {""}
