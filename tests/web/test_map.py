"""The map, read as a person would: by its pixels, its scale bar, and what a tap opens."""

import re

import pytest

from collector.simulator import santa_maria
from collector.simulator.world import Position
from tests.support.daemon import Daemon, write_config
from tests.web.visiting import expect

WORLD = santa_maria.make_world()

# The boxes of the labels in the last frame.
_RECORD_LABELS = """() => {
  const pen = CanvasRenderingContext2D.prototype, {reset, fillText} = pen;
  pen.reset = function () { window.labels = []; reset.call(this) };
  pen.fillText = function (text, x, y) {
    labels.push({text, x, y, width: this.measureText(text).width});
    fillText.call(this, text, x, y);
  };
}"""

# Whether the design points' ink is in the north-west, north-east, south-west and south-east.
_INKED_BY_QUARTER = """() => {
  const canvas = document.querySelector("canvas");
  const inked = (x, y) => canvas.getContext("2d").getImageData(canvas.width / 2 + x, canvas.height / 2 + y, 50, 50);
  const places = canvas ? [[-99, -99], [50, -99], [-99, 50], [50, 50]] : [];
  return places.map((place) => inked(...place).data.join().includes("162,24,156,255"));
}"""


def test_places_scale_labels_and_taps(tmp_path, running, visit):
    crowd = [{"name": f"D{n}", "role": "design", **WORLD.toward("M26", n, 20 + n / 4)._asdict()} for n in range(700)]
    daemon = running(Daemon(write_config(tmp_path, santa_maria.job_file() | {"setups": []})))
    daemon.call("POST", "points", crowd)
    person = visit(daemon.url)
    page = person.page
    page.evaluate(_RECORD_LABELS)
    person.go("map")
    page.wait_for_function("() => window.labels?.some(({text}) => text.startsWith('D6'))")
    labels = page.evaluate("labels")
    for place, one in enumerate(labels):
        for other in labels[:place]:
            beside = one["x"] >= other["x"] + other["width"] or other["x"] >= one["x"] + one["width"]
            assert beside or abs(one["y"] - other["y"]) >= 15

    def pixels_a_metre():
        metres = float(re.match(r"[\d.]+", page.locator(".scale").text_content())[0])
        return page.locator(".scale path").evaluate("e => e.getBBox().width") / metres

    # Everything is shown, about the middle of the screen.
    xs, ys = zip(*(WORLD.local("M26", place)[:2] for place in ["M11", *map(_position, crowd)]), strict=True)
    box, scale = page.locator("canvas").bounding_box(), pixels_a_metre()
    x = box["x"] + box["width"] / 2 + (xs[0] - (min(xs) + max(xs)) / 2) * scale
    y = box["y"] + box["height"] / 2 - (ys[0] - (min(ys) + max(ys)) / 2) * scale
    page.mouse.move(x, y)
    page.mouse.wheel(0, -600)  # what is under the pointer stays there
    page.mouse.down()
    page.mouse.move(x - 300, y + 200, steps=1)
    page.mouse.up()
    page.mouse.click(x - 300, y + 200)
    person.sees("M11 · Control", "dialog")
    assert pixels_a_metre() == pytest.approx(4 * scale, rel=0.01)
    expect(page.locator("dialog .coordinates")).to_contain_text(f"{WORLD.grid('M11')[0]:.3f}")


def test_a_crowd_is_drawn_as_dots_in_its_place(tmp_path, running, visit):
    """Too many for symbols: an L, whose north-east quarter is empty."""
    cells = [(east, north) for east in range(40) for north in range(40) if east < 20 or north < 20]
    daemon = running(Daemon(write_config(tmp_path, {})))
    daemon.call("POST", "points", [{"name": f"{e}/{n}", "role": "design", "east": e, "north": n} for e, n in cells])
    page = visit(f"{daemon.url}/#map").page
    page.wait_for_function(f"() => ({_INKED_BY_QUARTER})().join() === 'true,false,true,true'")


def _position(point):
    return Position(point["lat"], point["lon"], point["h"])
