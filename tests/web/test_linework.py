"""A crew takes up a library, shoots with the quick codes, and mends and stakes lines on the map."""

import math

from tests.web.portuguese import assert_portuguese
from tests.web.visiting import LAPTOP, PHONE, WORLD, expect

_PIXEL = """async ([name, share]) => {
  const { toScreen } = await import("/web/js/map/viewport.js");
  const { path } = (await (await fetch("/api/lines/map")).json()).lines.find((line) => line.name === name);
  return toScreen([0, 1].map((axis) => path[axis] + share * (path[axis + 2] - path[axis])));
}"""
KERB_INK, TREE_INK = 0xFF0000D0, 0xFF008000
_HAS_INK = """(ink) => {
  const canvas = document.querySelector("canvas");
  const image = canvas?.width && canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  return image && new Uint32Array(image.data.buffer).includes(ink);
}"""
OWN = "MF", "CE", "POSTE", "XYZ", "Meio", "ED", "MU", "BD", "EX", "CC", "TN", "ARV", "CERCA", "MEIO-FIO"


def test_codes_draw_lines_that_are_mended_and_staked_by_a_tap(oriented, visit):
    instrument, daemon = oriented
    person = visit(f"{daemon.url}/#office/codes", locale="pt-BR")
    page, shots = person.page, [1]

    def look():
        for size in (PHONE, LAPTOP):
            page.set_viewport_size({"width": size[0], "height": size[1]})
            person.assert_fits()

    def aim(east, north, code=""):
        shots.append(len(shots) + 1)
        at = WORLD.toward("M26", math.atan2(east, north), math.hypot(east, north), 99.5)
        instrument.sensor.aim(at, name=str(shots[-1]), code=code)

    def shoot(key, east, north):
        aim(east, north)
        person.wait_to_measure()
        person.key(key)
        person.knows_of(shots[-1])
        expect(page.locator(".measure")).to_have_attribute("aria-busy", "false")
        person.sees_no(".line-commands [aria-pressed=true]")

    def tap(line, share=0.5):
        x, y = page.evaluate(_PIXEL, [line, share])
        page.locator("canvas").click(position={"x": x, "y": y})

    def lines():
        return {line["name"]: line["points"] for line in daemon.call("GET", "lines")}

    person.press("Biblioteca pronta")
    person.submit()
    person.sees("Meio-fio", ".panel")
    person.go("map")
    expect(page.locator(".code-pad [aria-keyshortcuts=F2] strong")).to_have_text("MF1")
    shoot("F2", 0, 100)
    shoot("F2", 150, 120)
    person.key("b")
    shoot("F2", 300, 300)
    shoot("Enter", 450, 320)
    assert lines() == {"MF1": ["2", "3"], "MF1-2": ["4", "5"]}
    person.sees("2 · até 5", ".code-pad")
    page.wait_for_function(_HAS_INK, arg=KERB_INK)
    person.key("?")
    person.is_asked("F1–F8")
    person.key("Escape")

    tap("MF1")
    person.is_asked("151,3")
    assert_portuguese(person, *OWN)
    look()
    person.press("Unir a outra")
    person.sees("MF1", ".line-joining")
    tap("MF1-2")
    person.sees("Linha MF1 alterada", ".toast")
    assert lines() == {"MF1": ["2", "3", "4", "5"]}

    daemon.call("PATCH", "next", {"code": None})
    aim(300, 20, "XYZ1")
    instrument.press(None)
    person.sees("XYZ1", ".code-doubts")
    look()
    person.go("live")
    look()
    person.press("Mais")
    look()
    person.press("Editar os códigos")
    page.locator(".panel .row", has_text="XYZ1").click()
    look()
    person.submit(kind="line", colour="blue", aliases="99, XZ")
    person.sees_no(".panel .notice")
    assert daemon.call("GET", "settings")["codes"]["XYZ"]["aliases"] == ["99", "XZ"]
    look()

    person.go("map")
    person.press("Desenhar linha")
    page.locator("[name=points]").fill("6, 3")
    look()
    person.press("Desenhar")
    person.sees("Linha desenhada", ".toast")
    person.go("map")
    aim(262, 67, "ARV")  # within a finger of the line, and not on it
    instrument.press(None)
    page.wait_for_function(_HAS_INK, arg=TREE_INK)
    tap("L1", 0.3)
    person.press("Locar 6 – 3")
    expect(page.locator("main.on-stake")).to_be_visible()
    assert daemon.call("GET", "stakeout")["line"] == ["6", "3"]
