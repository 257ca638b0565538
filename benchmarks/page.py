"""The field page on a job of 100,000 shots: the map, the lists, and the daemon at rest. Needs Chromium."""

import shutil
import statistics
from functools import partial
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.daemon import report_rest, running
from benchmarks.measuring import report, seconds
from collector.cli.terminal.client import Client
from collector.contact import read_contact

SHOTS = 100_000

_IS_LOADED = """async (count) => {
  const { layers } = await import("/web/js/map/layers.js");
  while (layers.shots.sound < count) await new Promise(requestAnimationFrame);
}"""

# Reading a pixel back makes the browser finish the frame.
_FRAMES = """async (factor) => {
  const { pan, zoom } = await import("/web/js/map/viewport.js");
  const { drawNow } = await import("/web/js/state.js");
  const [canvas, times] = [document.querySelector("canvas"), []];
  zoom(factor);
  for (let frame = 0; frame < 100; frame++) {
    await new Promise(requestAnimationFrame);
    const start = performance.now();
    pan(1, 1);
    drawNow();
    canvas.getContext("2d").getImageData(0, 0, 1, 1);
    times.push(performance.now() - start);
  }
  return times;
}"""


def main(folder: Path) -> None:
    with running(folder, SHOTS) as (pid, *_), sync_playwright() as playwright:
        contact = read_contact(folder / f"{SHOTS}.job")
        assert contact
        client = Client(contact)
        for route in ("map", "map/shots", "search/points", "search/shots", "search/names"):
            times = [seconds(partial(client.get, route, text="absent")) for _ in range(9)]
            report(f"GET /api/{route}, 100,000 shots", f"{statistics.median(times) * 1000:.0f} ms")
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.goto(f"{contact.url}/#map")
        report("map: all shots loaded", f"{seconds(lambda: page.evaluate(_IS_LOADED, SHOTS)):.1f} s")
        for factor, view in ((1, "all"), (3, "zoomed 3×"), (6, "18×"), (6, "108×")):
            frame = statistics.median(page.evaluate(_FRAMES, factor))
            report(f"map: a frame while panning, {view}", f"{frame:.1f} ms")
        for screen in ("map", "instrument"):
            page.goto(f"{contact.url}/#{screen}")
            report_rest(f"daemon at rest, with the {screen} screen open", pid)
