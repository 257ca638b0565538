"""Makes the guide's pictures in each language, by working a practice job in Chromium: `make screenshots`."""

import io
import math
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from PIL import Image
from playwright.sync_api import Browser, expect, sync_playwright

from collector.daemon.routes.guide import GUIDE
from tests.paid_jobs.surveyor import Surveyor
from tests.support.applications import application
from tests.web.conftest import QUIET
from tests.web.visiting import LAPTOP, PHONE

LOCALES = {"en": "en-GB", "pt": "pt-BR"}

README_PICTURE = Path(__file__).parents[1] / "docs" / "images" / "stakeout.png"
# Of the starter libraries: the ground, a fence, a building and a tree.
CODES = {"en": ("GS", "FN", "BL", "TR"), "pt": ("TN", "CE", "ED", "ARV")}
LOT = "L1, L2, L3, L4"


def site(language: str) -> Iterator[tuple[str, float, float]]:
    """Give the code of each thing in and around the practice lot, with its azimuth and distance from the station."""
    ground, fence, building, tree = CODES[language]
    corners = (204, 152), (204.7, 172), (214.3, 172), (215, 152)
    yield from ((ground, azimuth, distance) for distance in (95, 140, 185, 230) for azimuth in range(172, 250, 15))
    yield from ((fence, azimuth, 104 + abs(azimuth - 208) / 4) for azimuth in range(176, 245, 17))
    yield from ((building, azimuth, distance) for azimuth, distance in corners)
    yield from ((tree, azimuth, distance) for azimuth, distance in ((194, 160), (224, 196), (226, 160)))


def shoot_site(app: Any, language: str) -> None:
    """Type the readings of a hillside, far sooner than the simulated helper would walk it."""
    app.call("PATCH", "settings", {"codes": f"starter-{language}"})
    circle = app.get("shots")[0]["hz"] - 72.4  # the backsight's reading, less its azimuth
    for number, (code, azimuth, distance) in enumerate(site(language), 201):
        rise = 4 * math.sin(math.radians(azimuth - 172) * 2.2) - distance / 30
        reading = {"hz": (azimuth + circle) % 360, "zenith": 90 - math.degrees(math.atan2(rise, distance))}
        app.call("PATCH", "next", {"code": code})
        app.call("POST", "shots", {"name": str(number), "slope_distance": math.hypot(rise, distance), **reading})
    app.call("PATCH", "next", {"code": None})


def work(person: Any, app: Any, language: str) -> Iterator[str]:
    """Do a job on the page, and give a picture's name whenever the screen shows it."""
    page = person.page
    person.choose("jobs.practise")
    person.dismiss()
    yield "first-steps"

    person.choose("setup.new")
    heights = {"instrument_height": "1.520", "target_height": "1.800"}
    mark = person.text("decimalMark")
    person.fill(station="M26", backsight0="M11", **{key: text.replace(".", mark) for key, text in heights.items()})
    yield "new-setup"
    person.submit()
    person.go("setup")
    person.measure(1)
    yield "setup"

    shoot_site(app, language)
    person.go("live")
    person.knows_of(len(app.get("shots")))
    yield "live"
    person.choose("correct")
    person.fill(target_height=f"2{mark}150")
    yield "correct"
    person.choose("close")

    app.call("PUT", "stakeout", {"target": "L1-L4"})
    person.go("stake")
    person.shoot()
    person.shoot()
    yield "stakeout"
    page.set_viewport_size({"width": PHONE[0], "height": PHONE[1]})
    person.choose("stake.views.pole")
    yield "pole"
    page.set_viewport_size({"width": LAPTOP[0], "height": LAPTOP[1]})
    app.call("DELETE", "stakeout")

    person.go("office")
    yield "office"
    person.open_tool("surface")
    person.choose("office.calculate")
    expect(page.locator(".outcome")).to_be_visible()
    yield "surface"
    person.calculate("parcel", "ha", points=LOT)
    yield "parcel"


def save(page: Any, path: Path) -> None:
    """Take the picture once the page is at rest, in few colours, which makes it a third of the size."""
    page.mouse.move(0, 0)
    page.evaluate("document.querySelector('.toast button')?.click()")
    page.wait_for_timeout(1200)
    picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    path.parent.mkdir(parents=True, exist_ok=True)
    picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(path, optimize=True)
    print(f"{path.relative_to(GUIDE)}  {path.stat().st_size // 1000} kB")


def photograph(browser: Browser, language: str) -> None:
    """Make one language's pictures."""
    with tempfile.TemporaryDirectory() as folder, application(Path(folder)) as app:
        person = Surveyor(browser, app.url, LAPTOP, LOCALES[language], Path(folder))
        for name in work(person, app, language):
            save(person.page, GUIDE / language / f"{name}.png")
        person.context.close()
        person.assert_clean()


def main() -> None:
    """Make the pictures of the languages that are named, or of all, and then the README's."""
    program = os.environ.get("COLLECTOR_BROWSER") or shutil.which("chromium")
    if not program:
        sys.exit("No Chromium: `sudo apt install chromium`, or name one in COLLECTOR_BROWSER.")
    expect.set_options(timeout=20_000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=QUIET)
        for language in sys.argv[1:] or LOCALES:
            photograph(browser, language)
    shutil.copy(GUIDE / "en" / "stakeout.png", README_PICTURE)


if __name__ == "__main__":
    main()
