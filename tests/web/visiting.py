"""A person at the page."""

import math
import re
from contextlib import contextmanager
from urllib.parse import urlsplit

from collector.simulator import santa_maria
from collector.simulator.crew import Assistants
from tests.support.daemon import field

LAPTOP, PHONE = (1366, 768), (360, 740)
WORLD = santa_maria.make_world()
MILLIMETRES = 0.003  # the instrument rounds to 1" and 1 mm, and the page to 1 mm

# Controls too small for a glove, text that spills out of its place, and what pokes out of the side of the screen.
CRAMPED = """() => {
  const root = document.querySelector("dialog[open]") ?? document.body;
  const all = (selector) => [...root.querySelectorAll(selector)].filter((e) => e.checkVisibility());
  const box = (e) => e.getBoundingClientRect();
  const small = all("a, button, select, input:not([type=checkbox]), label.switch").filter(
    (e) => Math.min(box(e).width, box(e).height) < 47.9,
  );
  const spilling = all("a, button, dt, .coordinates > div, .figure, .figure strong, .word, .values span").filter(
    (e) => e.scrollWidth > e.clientWidth + 1,
  );
  const outside = all(":not(svg *, .tile *)").filter((e) => box(e).right > innerWidth + 1);
  return [...small, ...spilling, ...outside].map((e) => e.outerHTML.slice(0, 120));
}"""


def expect(locator):
    from playwright.sync_api import expect

    return expect(locator)


def near(azimuth, distance):
    """A true place, so many degrees and metres from the station."""
    return WORLD.toward("M26", math.radians(azimuth), distance, 99.5)


def design(name, azimuth, distance):
    return {"name": name, "role": "design", **near(azimuth, distance)._asdict()}


@contextmanager
def crewed_field(folder, *arguments, **options):
    """A daemon, and a simulated instrument whose tripod and pole go where the job says."""
    with field(folder, *arguments, **options) as (instrument, daemon):
        Assistants(instrument, daemon.call)
        yield instrument, daemon


class Visit:
    def __init__(self, browser, url, size, locale):
        viewport = {"width": size[0], "height": size[1]}
        self.context = browser.new_context(viewport=viewport, locale=locale, has_touch=size == PHONE)
        self.page = self.context.new_page()
        self.expected_failures = None  # a pattern of the failed requests, which the browser reports as errors
        self._host, self._errors, self._requests = urlsplit(url).netloc, [], []
        self.page.on("console", self._hear)
        self.page.on("pageerror", lambda error: self._errors.append(f"{error} {error.stack}"))
        self.page.on("request", lambda request: self._requests.append(request.url))
        self._overtaken = set()
        self.page.on("response", self._note_overtaken)
        self.page.goto(url)
        expect(self.page.locator("main")).to_be_visible()

    def _hear(self, message):
        if message.type == "error":
            self._errors.append(f"{message.text} at {urlsplit(message.location['url']).path}")

    def _note_overtaken(self, response):
        """The Jobs screen may ask for a job's settings just as another is opened. That is refused, and it reloads."""
        if (response.status, response.request.method) == (409, "GET") and response.url.endswith("/api/settings"):
            self._overtaken.add("409 (Conflict) at /api/settings")

    def assert_clean(self):
        excused = re.compile(f"Failed to load resource: .*({self.expected_failures or '$^'})")
        errors = [
            error for error in self._errors if not (excused.match(error) or error.endswith(tuple(self._overtaken)))
        ]
        assert not errors, errors
        assert {urlsplit(url).netloc for url in self._requests} == {self._host}

    def assert_fits(self):
        assert self.page.evaluate(CRAMPED) == []

    def sees(self, text, where="main"):
        expect(self.page.locator(where)).to_contain_text(text)

    def is_told(self, code, where="main"):
        """Wait for the daemon's message of that id, and return its words."""
        said = self.page.locator(where).locator(f"[data-code='{code}']").first
        expect(said).to_be_visible()
        return said.inner_text()

    def sees_no(self, selector):
        expect(self.page.locator(selector)).to_have_count(0)

    def is_asked(self, text):
        """By the dialog on top."""
        expect(self.page.locator("dialog[open]").last).to_contain_text(text)
        self.assert_fits()

    def knows_of(self, shots):
        self.sees(re.compile(rf"· {shots} (shot|leitura)"), ".job")

    def wait_to_measure(self):
        """Nothing measures for a moment after a dialog or a reading."""
        expect(self.page.locator(".measure")).to_have_attribute("aria-disabled", "false")

    def press(self, label):
        dialogs = self.page.locator("dialog[open]")
        scope = dialogs.last if dialogs.count() else self.page
        scope.get_by_role("button", name=label, exact=True).first.click()

    def key(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)

    def go(self, screen):
        self.page.locator(f"nav a[href='#{screen}']").click()
        expect(self.page.locator(f"main.on-{screen}")).to_be_visible()

    def fill(self, **texts):
        """Fields of the open form, by their keys."""
        for key, text in texts.items():
            control = self.page.locator("dialog[open]").last.locator(f"[name={key}]")
            if isinstance(text, bool):
                control.set_checked(text)
            elif control.evaluate("e => e.tagName") == "SELECT":
                control.select_option(text)
            else:
                control.fill(text)

    def submit(self, **texts):
        self.fill(**texts)
        self.assert_fits()
        self.page.locator("dialog[open] [type=submit]").last.click()
        expect(self.page.locator("dialog")).to_have_count(0)

    def measure(self, number, *, by_key=False):
        """Returns once the page knows of the shot of that number, and is free again."""
        button = self.page.locator(".measure")
        self.wait_to_measure()
        self.key("Enter") if by_key else button.click()
        self.knows_of(number)
        expect(button).to_have_attribute("aria-busy", "false")
        self.wait_to_measure()

    def figures(self):
        """The stakeout's large figures, by their words."""
        texts = self.page.locator(".figure").all_text_contents()
        return {found[1]: float(found[2].replace(",", ".")) for t in texts if (found := re.match(r"(\D+)([\d.,]+)", t))}

    def coordinates(self):
        texts = self.page.locator("main .coordinates dd").all_text_contents()
        return [float(re.match(r"[-\d.]+", text.replace(",", ".").replace("−", "-"))[0]) for text in texts]
