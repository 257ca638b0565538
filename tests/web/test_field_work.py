"""A day's work in a real browser, against the daemon and the simulator. Truths are the simulator's, from PROJ."""

import re
import subprocess

import pytest

from collector.simulator import santa_maria
from tests.support.daemon import COMMAND, csv_rows, field
from tests.support.ports import wait_for
from tests.web.bringing_in import bring_in
from tests.web.visiting import LAPTOP, MILLIMETRES, PHONE, WORLD, crewed_field, design, expect

ENGLISH = {"new": "New setup", "accept": "Accept setup", "correct": "Correct", "store": "Store", "within": "Within"}
PORTUGUESE = {
    "new": "Nova estação",
    "accept": "Aceitar estação",
    "correct": "Corrigir",
    "store": "Gravar",
    "within": "Na tolerância",
}


@pytest.mark.parametrize(("size", "locale", "words"), [(LAPTOP, "en-GB", ENGLISH), (PHONE, "pt-BR", PORTUGUESE)])
def test_a_setup_a_shot_a_correction_and_a_stakeout(tmp_path, running, visit, size, locale, words):
    instrument, daemon = running(crewed_field(tmp_path, changes={"setups": []}))
    person = visit(daemon.url, size, locale)
    person.go("setup")
    person.press(words["new"])
    person.submit(station="M26", instrument_height="1,520", target_height="1.8", backsight0="M11")
    expect(person.page.get_by_role("button", name=words["accept"])).to_be_disabled()
    person.sees("M11", ".measure")
    person.measure(1)
    person.sees(re.compile(r"0[.,]00\d.*0[.,]00\d.*0[.,]00\d"), ".residuals")
    person.assert_fits()
    person.press(words["accept"])
    expect(person.page.locator("main.on-live")).to_be_visible()
    assert daemon.get("status")["setup"]["confirmed"]

    instrument.press("M25")
    person.sees("M25", "h1")
    assert person.coordinates() == pytest.approx([*WORLD.grid("M25"), 101.601], abs=MILLIMETRES)
    person.assert_fits()
    person.page.locator(".segments button").nth(2).click()
    person.sees(re.compile("X.*Y.*Z"), ".coordinates")
    assert person.coordinates() == pytest.approx(WORLD.geocentric("M25"), abs=MILLIMETRES)

    person.page.locator(".segments button").first.click()
    person.press(words["correct"])
    person.submit(target_height="2,15")
    person.sees(re.compile(r"0[.,]350 m"), ".toast")
    person.sees(re.compile(r"2[.,]150 m"))
    assert person.coordinates()[2] == pytest.approx(101.601 - 0.35, abs=MILLIMETRES)

    person.go("stake")
    person.page.locator(".tiles button", has_text="P7").click()
    person.sees("56°18′00″")  # azimuth 97.6°, on a circle whose zero is at 41.3°
    for number, picture in ((3, "arrow"), (4, "bullseye"), (5, "bullseye"), (6, "bullseye")):
        person.measure(number)
        expect(person.page.locator(f".dial.{picture}")).to_be_visible()
        person.assert_fits()
    person.sees(words["within"], ".verdict")
    person.press(words["store"])
    person.sees("P7-locado" if locale == "pt-BR" else "P7-staked", ".toast")
    assert WORLD.distance("P7", instrument.sensor.target.place) < 0.02
    assert [row["within_tolerance"] for row in daemon.get("staked")] == [True]
    for screen, shown in (("map", ".north"), ("points", ".list"), ("instrument", ".bytes")):
        person.go(screen)
        expect(person.page.locator(shown)).to_be_visible()
        person.assert_fits()


def test_the_whole_loop_from_the_keyboard(tmp_path, running, visit):
    _, daemon = running(crewed_field(tmp_path))
    daemon.call("POST", "points", [design("1", 150, 90), design("2", 160, 80)])
    person = visit(daemon.url)
    keyboard = person.page.keyboard

    def type_and_enter(text):
        keyboard.type(text)
        person.key("Enter")
        expect(person.page.locator("dialog")).to_have_count(0)

    person.go("setup")  # the mouse leaves the focus on a link, and Enter still measures
    person.measure(1, by_key=True)
    person.key("t")
    type_and_enter("2,1")
    person.key("a")
    keyboard.type("F-09")
    person.key("Tab")
    type_and_enter("POST")
    person.measure(2, by_key=True)
    person.sees("F-10POST", ".dock")
    assert [daemon.get("shots")[1][key] for key in ("name", "code", "target_height")] == ["F-09", "POST", 2.1]
    person.key("c")
    person.sees("Check on M11 passed", ".toast")

    person.key("3")
    person.sees("Choose what to stake")
    person.key("g")
    type_and_enter("1-2")
    person.sees("0 of 2 staked")
    person.measure(4, by_key=True)
    person.key("s")
    person.sees("Out of tolerance", "dialog")
    person.key("Enter")  # from habit, it must not store
    expect(person.page.locator("dialog")).to_have_count(0)
    for number in (5, 6, 7):
        person.measure(number, by_key=True)
    person.key("s")
    person.sees("1 of 2 staked")
    person.key("n")
    expect(person.page.locator("h1")).to_have_text("2")
    person.measure(8, by_key=True)
    person.key("s", "s")
    person.sees("Stored as 2-staked, OUT OF tolerance", ".toast .warn")
    person.sees("Stored off the point", "h1")
    person.sees("1 of 2 staked")
    person.key("q")
    person.sees("Choose what to stake")
    assert [(row["shot"], row["within_tolerance"]) for row in daemon.get("staked")] == [(7, True), (8, False)]


def test_each_view_has_its_own_left_and_goes_stale(tmp_path, running, visit):
    instrument, daemon = running(field(tmp_path))
    daemon.shoot(instrument, "M11")
    daemon.call("PUT", "stakeout", {"target": "P7"})
    operator, holder = visit(f"{daemon.url}/#stake"), visit(f"{daemon.url}/#pole", PHONE)
    holder.page.evaluate("() => { OscillatorNode.prototype.stop = () => (document.title = 'tone') }")
    holder.press("Tone within tolerance")
    holder.page.evaluate("document.title = 'quiet'")
    instrument.press(WORLD.moved(santa_maria.SETUP, "P7", out=0.5, right=0.2, up=0.1))
    for person in (operator, holder):
        person.sees("Cut")
    assert operator.figures() == pytest.approx({"In": 0.5, "Left": 0.2, "Cut": 0.1}, abs=MILLIMETRES)
    assert holder.figures() == pytest.approx({"Forward": 0.5, "Right": 0.2, "Cut": 0.1}, abs=MILLIMETRES)
    for person, side in ((operator, 1), (holder, -1)):
        pole, target = (person.page.locator(f".dial .{part}").bounding_box() for part in ("pole", "tolerance"))
        assert (pole["x"] + pole["width"] / 2 - target["x"] - target["width"] / 2) * side > 5
        assert (target["y"] + target["height"] / 2 - pole["y"] - pole["height"] / 2) * side > 20
    assert holder.page.title() == "quiet"
    holder.press("Store")
    holder.sees(re.compile(r"Forward\s0\.(50|49)\d\sm · Right.*Pole holder's view"), "dialog")
    holder.press("Cancel")

    instrument.press("P7")
    expect(holder.page).to_have_title("tone")
    holder.sees("Within tolerance")
    instrument.unplug()
    holder.sees("STALE: link lost", ".stale .verdict")
    instrument.replug()
    holder.sees("Within tolerance")
    holder.page.evaluate("() => { const now = Date.now; Date.now = () => now() + 180_000 }")
    holder.sees("STALE: measure again3 min ago", ".stale .verdict")


def test_long_names_and_figures_fit_and_nothing_passes_unseen(tmp_path, running, visit):
    mark, units = "ABCD-M-000123", {"angle": "gon", "length": "us-feet"}
    instrument, daemon = running(field(tmp_path, changes={"units": units}))
    daemon.shoot(instrument, "M11")
    daemon.call("POST", "points", design(mark, 150, 900))
    daemon.call("PATCH", "next", {"count_from": "ABCD-V-000981", "code": "CERCA DE ARAME"})
    laptop, phone = visit(f"{daemon.url}/#map", LAPTOP, "pt-BR"), visit(daemon.url, PHONE, "pt-BR")
    daemon.call("POST", "shots", {"hz": 10, "zenith": 90})
    laptop.sees("ABCD-V-000981: Sem distância", ".toast")
    daemon.call("PUT", "stakeout", {"line": [mark, "P7"], "chainage": 30.48006})
    laptop.sees("leituras não viram pontos", ".banners")
    daemon.shoot(instrument, "M25")
    for person in (laptop, phone):
        person.page.evaluate("import('/web/js/state.js').then(({prefer}) => prefer({system: 'geodetic'}))")
        for screen, shown in (("live", "29°43′"), ("points", "29°43′"), ("stake", "Progressiva 100,000 ftUS")):
            person.go(screen)
            person.sees(shown)
            person.assert_fits()
        for view in ("Visão do auxiliar", "Visão do operador"):
            person.press(view)
            person.sees(view, "[aria-pressed=true]")
            expect(person.page.locator(".figures")).to_be_in_viewport(ratio=0.99)
            person.assert_fits()


def test_a_resection_with_a_sight_left_out_then_a_traverse(tmp_path, running, visit):
    wrong = {"name": "M14", **WORLD.toward("M14", 0.0, 0.5)._asdict()}
    instrument, daemon = running(crewed_field(tmp_path))
    daemon.call("POST", "points", [wrong, {"name": "M23", **WORLD.marks["M23"]._asdict()}])
    daemon.shoot(instrument, "M11")
    daemon.shoot(instrument, "M25")
    person = visit(f"{daemon.url}/#setup")
    person.press("New setup")
    person.submit(station="M25", instrument_height="1.4", backsight0="M26")
    person.sees("M26", ".measure")
    person.measure(3)
    person.sees("Open: close it on a known point")
    person.key("a")
    person.submit(name="M23", role="check")
    person.measure(4)
    person.sees("Closes within its limitsM26 → M25 → M23")

    person.press("New setup")
    person.submit(
        station="F1", way="resection", instrument_height="1.6", backsight0="M26", backsight1="M11", backsight2="M14"
    )
    for number, name in ((5, "M26"), (6, "M11"), (7, "M14")):
        person.sees(name, ".measure")
        person.measure(number)
    person.sees(re.compile("In doubt.*Backsight disagrees"), ".setup")
    person.page.get_by_label("Use M14").click()
    expect(person.page.locator(".setup .notice")).to_have_count(0)
    found = daemon.get("setups")[-1]
    assert [found["east"], found["north"]] == pytest.approx(WORLD.grid(instrument.sensor.setup.station), abs=0.01)

    person.press("Correct")
    person.submit(instrument_height="1.7")
    person.sees("1.700 m", ".bar")
    assert daemon.get("setups")[-1]["leave_out"] == ["M14"]


def test_units_and_typed_values(tmp_path, running, visit):
    instrument, daemon = running(field(tmp_path))
    daemon.shoot(instrument, "M11")
    person = visit(daemon.url)
    person.key("e")
    person.fill(hz="56.1800", zenith="90", slope_distance="1.000,5")
    person.key("Enter")
    person.sees(re.compile("Type 123 45 30.*Type a number"), "dialog")
    person.submit(hz="56 18 30,4", slope_distance="12,5")
    person.sees("56°18′30″")

    person.press("Settings")
    person.submit(angle="gon", length="us-feet", theme="dark", language="pt")
    person.sees("41,010 ftUS")
    person.sees(re.compile(r"Este[\d,]+mNorte[\d,]+mAlt.*ftUS"), ".coordinates")  # the grid keeps its own unit
    person.key("e")
    person.submit(hz="399,99999", zenith="100", slope_distance="3937")
    person.sees("Ângulo horizontal0,0000 gon")
    shot = daemon.get("shots")[-1]
    assert [shot["hz"], shot["zenith"], shot["slope_distance"]] == pytest.approx([359.999991, 90, 1200], abs=1e-7)

    person.press("Corrigir")
    person.fill(last="2")
    person.key("Enter")
    person.sees("Nenhum valor foi alterado", "dialog")
    person.submit(code="WALL")  # what is not touched is not rounded, nor sent
    assert daemon.get("history")[-1]["summary"] == "Shots 2 to 3 corrected: code WALL"
    person.page.reload()
    person.sees("Medir", ".measure")
    expect(person.page.locator("html")).to_have_attribute("data-theme", "dark")


def test_import_search_correct_undo_and_export(tmp_path, running, visit):
    east, north = WORLD.grid("M25")
    listed = tmp_path / "marks.csv"
    listed.write_text(f"name;east;north;z;code\nÁ/1;{east:.3f};{north:.3f};101.601;X\n".replace(".", ","), "utf-8")
    _, daemon = running(field(tmp_path))
    person = visit(f"{daemon.url}/#points", PHONE)
    bring_in(person, listed, height="h")
    person.sees("1 added", ".toast")
    person.press("Close")

    person.press("Add point")
    person.submit(name="Q", system="geodetic", lat="29°43'01,5\"S", lon="53 42 48.2 O")
    person.press("Close")
    person.page.get_by_role("searchbox").fill("á")
    expect(person.page.locator(".list .row")).to_have_count(1)
    person.page.locator(".list .row").click()
    person.press("Correct")
    person.submit(east=f"{east + 2:.3f}", code="")
    person.sees(f"{east + 2:.3f}", ".list")
    person.press("Close")
    person.press("Corrections")
    person.press("Undo")
    person.sees("enter it again", "dialog")
    person.press("Undo")
    person.press("Close")

    person.press("Export")
    with person.page.expect_download() as download:
        person.submit(format="csv")
    rows = {row["name"]: row for row in csv_rows(download.value.path().read_text("utf-8-sig"))}
    assert download.value.suggested_filename == "job.csv"
    assert float(rows["Á/1"]["lat"]) == pytest.approx(WORLD.marks["M25"].lat, abs=1e-8)
    assert float(rows["Q"]["lon"]) == pytest.approx(-(53 + 42 / 60 + 48.2 / 3600), abs=1e-9)


def test_the_demo_is_taken_over_from_the_page(tmp_path, visit):
    output = tmp_path / "out"
    with (
        output.open("wb") as out,
        subprocess.Popen([*COMMAND, "demo", "--listen", "127.0.0.1:0"], stdout=out, stderr=out) as demo,
    ):
        try:
            url = wait_for(lambda: re.search(r"field page: (http://[\d.:]+/)", output.read_text("utf-8")), timeout=60)[
                1
            ]
            person = visit(url)
            person.sees(re.compile(r"M\d\d"), "h1")
            person.key("Enter")
            wait_for(lambda: "The instrument is yours" in output.read_text("utf-8"))
            person.sees("FENCE", ".list")
            person.go("stake")
            person.page.locator(".tiles button", has_text="P7").click()
            person.sees("Turn the circle to")
            taken = int(re.search(r"(\d+) shots", person.page.locator(".job").text_content())[1])
            for number in range(taken + 1, taken + 10):
                person.measure(number, by_key=True)
                if "Within tolerance" in person.page.locator(".verdict").text_content():
                    break
            person.key("s")
            person.sees("Stored as P7-staked", ".toast")
            person.context.close()
        finally:
            demo.terminate()
    assert demo.returncode == 0
    assert "Traceback" not in output.read_text("utf-8")
