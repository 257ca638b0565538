"""The steps that every job has, as a surveyor takes them on the page, in either language."""

import csv
import re

from tests.web import bringing_in
from tests.web.visiting import Visit, expect

OFFICE_MS = 90_000  # office work starts a process of its own, which is slow on a busy machine

_TEXT = """async (path) => {
  const { t } = await import("/web/js/language.js");
  return path.split(".").reduce((texts, key) => texts[key], t);
}"""


def write_control(path, world, names):
    """The list of control that a client would hand over: the marks' true grid coordinates and ellipsoidal heights."""
    rows = ("{},{:.4f},{:.4f},{:.4f}\n".format(name, *world.grid(name), world.marks[name].h) for name in names)
    path.write_text("name,east,north,h\n" + "".join(rows), "utf-8")
    return path


def rows_of(path):
    """A downloaded CSV's rows, with commas or semicolons between its columns."""
    lines = path.read_text("utf-8-sig").splitlines()
    return list(csv.DictReader(lines, delimiter=";" if ";" in lines[0] else ","))


class Surveyor(Visit):
    def __init__(self, browser, url, size, locale, downloads):
        super().__init__(browser, url, size, locale)
        self.downloads = downloads

    def text(self, path):
        """The page's own words for a key of its catalogue, such as `setup.new`."""
        return self.page.evaluate(_TEXT, path)

    def choose(self, path):
        """Press the button that has that key's words."""
        self.press(self.text(path))

    def press_row(self, text):
        self.page.locator("button.row", has_text=text).first.click()

    def dismiss(self, text=""):
        """Read the notice of what was just done, and close it."""
        self.sees(text, ".toast")
        self.page.locator(".toast").get_by_role("button", name=self.text("close")).click()

    def new_job(self, name, crs=None, **fields):
        """On the grid of that EPSG code, or on a site's own. The fields may be `crew`, and `source` as "/its name"."""
        if self.page.locator(".to-jobs").count():
            self.choose("jobs.title")
        self.page.get_by_role(
            "button", name=re.compile(f"^({self.text('jobs.new')}|{self.text('jobs.begin')})")
        ).click()
        self.fill(name=name, **fields)
        if "source" not in fields:
            self.fill(system="map" if crs else "site")
        self.choose("jobs.proceed")
        if crs:
            self.page.locator(".crs [name=text]").fill(crs)
            self.press_row(crs)
        self.dismiss(name)

    def connect(self, instrument, place):
        """From the first steps: let the collector listen while a shot of that place is recorded."""
        self.choose("jobs.link.find")
        self.fill(port="", address=instrument.port)
        self.choose("jobs.link.listen")
        self.is_asked(self.text("jobs.link.record"))
        instrument.wait_until_open()
        instrument.press(place)
        self.is_asked(self.text("jobs.link.found"))
        self.submit(model=instrument.model.name)
        self.dismiss(self.text("jobs.link.connected"))
        self.sees(self.text("link.connected"), ".bar")
        instrument.wait_until_open()

    def bring_in(self, path, **answers):
        """Import a file from the Points screen, answering its questions in order."""
        self.go("points")
        bringing_in.bring_in(self, path, **answers)
        self.dismiss()

    def set_up(self, station, *backsights, **fields):
        """State a setup, with the form's other fields, such as `instrument_height`. Its backsights are yet to shoot."""
        self.go("setup")
        self.choose("setup.new")
        self.submit(station=station, **{f"backsight{n}": name for n, name in enumerate(backsights)}, **fields)
        self.sees(station, ".bar .station")

    def shots(self):
        """How many the page knows of."""
        return int(re.sub(r"\D", "", self.page.locator(".bar .job").inner_text().rpartition("·")[2]))

    def shoot(self, name=None, role=None, **fields):
        """Press Measure, having first said what the reading is, if anything is to be said. Returns its number."""
        if name or role or fields:
            self.key("a")
            self.fill(role=role or "")
            self.submit(
                **({"name": name} if name else {}), **({"counts": False} if name and not role else {}), **fields
            )
        number = self.shots() + 1
        self.measure(number)
        return number

    def record(self, instrument, place, **aim):
        """Press the instrument's own key, and see the shot arrive. Returns its number."""
        number = self.shots() + 1
        instrument.press(place, **aim)
        self.knows_of(number)
        return number

    def open_tool(self, tool):
        self.go("office")
        self.page.locator(f"a[href='#office/{tool}']").click()
        expect(self.page.locator(".office-tool")).to_be_visible()

    def calculate(self, tool, awaited, **fields):
        """Fill in an office tool's form, and return the words of its result, once they hold what is awaited."""
        self.open_tool(tool)
        bringing_in.fill(self, **fields)
        self.choose("office.calculate")
        expect(self.page.locator(".outcome")).to_contain_text(awaited, timeout=OFFICE_MS)
        self.assert_fits()
        return self.page.locator(".outcome").inner_text()

    def saved(self, action):
        """The path of the file that the action downloads."""
        with self.page.expect_download(timeout=OFFICE_MS) as download:
            action()
        path = self.downloads / download.value.suggested_filename
        download.value.save_as(path)
        return path

    def download(self, label):
        """The file that a button saves."""
        return self.saved(lambda: self.press(label))

    def download_report(self, label):
        """The report that a button shows, saved from its window."""
        self.press(label)
        expect(self.page.locator("dialog.report")).to_be_visible(timeout=OFFICE_MS)
        path = self.download(self.text("exchange.download"))
        self.choose("close")
        return path

    def export(self, format, **fields):
        self.go("points")
        self.choose("exchange.export")
        path = self.saved(lambda: self.submit(format=format, **fields))
        self.dismiss(path.name)
        return path

    def pair_phone(self):
        """Let phones in, and return the address that the QR code holds."""
        self.choose("jobs.title")
        self.choose("jobs.pairing.title")
        self.choose("jobs.pairing.start")
        link = self.page.locator("pre.address").inner_text()
        self.choose("close")
        return link

    def quit(self):
        self.expected_failures = "ERR_"  # the page's last requests find nobody
        self.choose("jobs.title")
        self.choose("jobs.quit")
        self.choose("jobs.quit")
        self.sees(self.text("jobs.hasQuit"), "#page")
