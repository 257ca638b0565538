"""Lines from the codes of 100,000 shots: deriving them, following a new shot, and painting them. Times are CPU."""

import math
import shutil
import statistics
import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.measuring import report
from benchmarks.page import _FRAMES
from collector.design.designs import Designs
from collector.design.surfaces.spec import SurfaceSpec
from collector.engine import corrections
from collector.engine.corrections.of_designs import put_designs, remove_design
from collector.engine.engine import Engine
from collector.engine.views import lines, rows
from collector.job.schema import JobFile
from collector.job.state.job_surfaces import surface_of
from collector.job.store.journal import Journal
from collector.simulator import santa_maria
from collector.survey.spec import Settings
from tests.support.daemon import Daemon, write_config

SHOTS, IN_A_LINE, LIVE = 100_000, 50, 50
_IS_LOADED = """async () => {
  const { progress } = await import("/web/js/map/layers.js");
  const { fetchLines } = await import("/web/js/linework/drawn.js");
  while (progress()[0] < 100000) await new Promise((go) => setTimeout(go, 200));
  await fetchLines();
}"""


def _shot(number: int) -> bytes:
    """Lines run outwards from the station, with a side of about 2 m."""
    line, step = divmod(number, IN_A_LINE)
    gon, metres = line % 400 + 0.2 * (1 + math.sin(step / 3)), 100 + 110 * (line // 400) + 2 * step
    words = {"21.322": round(gon * 100_000), "22.322": 10_000_000, "31..00": metres * 1000, "87..10": 1500}
    values = "".join(f"{head}+{value:016d} " for head, value in words.items())
    return f"*110001+{number + 1:016d} {values}71....+{'KB1' if step else 'KB1B':0>16} \r\n".encode()


def _cpu(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def main(folder: Path) -> None:
    file, numbers = santa_maria.job_file(named_shots=False), iter(range(SHOTS, 2 * SHOTS))
    with closing(Engine(Journal(folder / "a.job", create=True))) as engine:
        corrections.load_job_file(engine, JobFile.model_validate(file))
        engine.feed(b"".join(map(_shot, range(SHOTS))))
        engine.store()
        known = [0, 0]

        def capture() -> None:
            engine.feed(_shot(next(numbers)))
            engine.store()
            rows.shot_row(engine, len(engine.state.readings))

        def follow() -> bool:
            page = lines.map_lines(engine.state, *known)
            known[:] = page["edition"], page["after"]
            return page["more"]

        plain = statistics.median(_cpu(capture) for _ in range(LIVE))
        corrections.change_settings(engine, Settings.model_validate({"codes": "starter-en"}))
        report("2,000 lines from 100,000 coded shots", f"{_cpu(lambda: lines.codes_in_use(engine.state)):.2f} s")
        report("those lines in the map's pages", f"{_cpu(lambda: list(iter(follow, False))):.2f} s")
        coded, following = map(
            statistics.median, zip(*((_cpu(capture), _cpu(follow)) for _ in range(LIVE)), strict=True)
        )
        report("a live shot to its row, with no library and with one", f"{plain * 1000:.2f}, {coded * 1000:.2f} ms")
        report("then its line for the map", f"{following * 1000:.1f} ms")
        put_designs(engine, Designs(surfaces=(SurfaceSpec(name="GROUND"),)))
        report("a surface of them, every side a breakline", f"{_cpu(lambda: surface_of(engine.state, 'GROUND')):.1f} s")
        surfaced = statistics.median(_cpu(capture) for _ in range(LIVE))
        report("a live shot to its row, with that surface too", f"{surfaced * 1000:.2f} ms")
        remove_design(engine, "surfaces", "GROUND")
    with Daemon(write_config(folder, file | {"job": "a.job"})) as daemon, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.goto(f"{daemon.url}/#map")
        page.evaluate(_IS_LOADED)
        for factor, view in ((1, "all"), (3, "zoomed 3×"), (6, "18×")):
            frame = statistics.median(page.evaluate(_FRAMES, factor))
            report(f"map with those lines: a frame (wall clock), {view}", f"{frame:.1f} ms")
