"""One walk through the page in Firefox: a shot, every screen, the map's taps, a parcel and its report."""

from tests.firefox.marionette import firefox
from tests.support.daemon import field
from tests.support.ports import wait_for
from tests.web.visiting import CRAMPED, near

_WATCH = """() => {
  window.faults = [];
  addEventListener("error", (event) => faults.push(event.message));
  addEventListener("unhandledrejection", (event) => faults.push(String(event.reason)));
  addEventListener("securitypolicyviolation", (event) => faults.push(event.violatedDirective));
}"""
_REPORT_STYLE = """() => {
  const table = document.querySelector("iframe").contentDocument.querySelector("table");
  return table && getComputedStyle(table).borderCollapse;
}"""


def test_the_page_works_in_firefox(tmp_path):
    with field(tmp_path) as (instrument, daemon), firefox(tmp_path / "profile") as browser:
        daemon.shoot(instrument, "M11")
        corners = {"K1": (0, 100), "K2": (90, 100), "K3": (180, 100), "K4": (270, 100)}
        daemon.call("POST", "points", [{"name": name, **near(*at)._asdict()} for name, at in corners.items()])
        browser.command("Navigate", url=daemon.url)
        browser.evaluate(_WATCH)
        browser.find("//span[@class='job'][contains(., '1 leitura')]")
        daemon.shoot(instrument, "M25")
        browser.find("//main//h1[contains(., 'M25')]")

        for screen in ("map", "stake", "setup", "points", "instrument", "office"):
            browser.click(f"//nav/a[@href='#{screen}']")
            browser.find(f"//main[@class='on-{screen}']/*")
            assert browser.evaluate(CRAMPED) == []

        # Marionette's scripts cannot reach the page's modules, so the search puts K4 in the middle, where a click goes.
        browser.click("//nav/a[@href='#map']")
        browser.command("ElementSendKeys", id=browser.find("//*[@class='map-search']//input"), text="K4")
        browser.click("//*[@class='map-search']//button[1][contains(., 'K4')]")
        browser.find("//*[@class='scale'][normalize-space() = '10 m']")
        browser.click("//nav/a[@href='#office']")
        browser.click("//a[@href='#office/parcel']")
        browser.type("points", "K1-K3")
        browser.click("//canvas[@width]")
        browser.find("//input[@value='K1-K3, K4']")
        browser.click("//button[@aria-label='Calcular']")
        browser.find("//dd[contains(., '2,0000 ha')]")
        browser.click("//button[@aria-label='Relatório']")
        browser.find("//dialog/iframe")
        wait_for(lambda: browser.evaluate(_REPORT_STYLE) == "collapse")
        assert browser.evaluate("() => window.faults") == []
