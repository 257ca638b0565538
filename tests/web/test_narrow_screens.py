"""On a phone, numbers stay whole, words keep clear of their button's edges, and a banner's title is true."""

from collector.simulator.santa_maria import SETUP
from tests.web.test_next_reading import ONLY_SENDS
from tests.web.visiting import PHONE, WORLD, crewed_field, expect, near

# The boxes of the lines that an element's text takes, and the least room beside them.
_TEXT = """(element) => {
  const walker = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
  const [box, range, lines] = [element.getBoundingClientRect(), new Range(), []];
  while (walker.nextNode()) {
    range.selectNode(walker.currentNode);
    lines.push(...range.getClientRects());
  }
  const room = (line) => Math.min(line.left - box.left, box.right - line.right);
  const rise = (line) => Math.min(line.top - box.top, box.bottom - line.bottom);
  return { lines: lines.length, beside: Math.min(...lines.map(room)), above: Math.min(...lines.map(rise)) };
}"""


def test_a_traverses_ratio_stays_on_one_line(tmp_path, running, visit):
    instrument, daemon = running(crewed_field(tmp_path))
    daemon.call("POST", "points", {"name": "M23", **WORLD.marks["M23"]._asdict()})
    daemon.shoot(instrument, "M11")
    daemon.shoot(instrument, "M25")
    daemon.call("POST", "setups", {"station": "M25", "backsight": "M26", "instrument_height": 1.4})
    daemon.shoot(instrument, "M26")
    daemon.shoot(instrument, "M23")
    person = visit(f"{daemon.url}/#setup", PHONE, "pt-BR")
    ratio = person.page.locator(".traverse dd", has_text="1:")
    # A short traverse that closes to a hair has a ratio as long as this.
    ratio.evaluate("(element) => (element.textContent = '1:1.234.567.890.123')")
    text = ratio.evaluate(_TEXT)
    assert (text["lines"], text["beside"] >= -0.5) == (1, True)
    person.assert_fits()


def test_the_main_buttons_words_keep_clear_of_its_edges(tmp_path, running, visit):
    _, daemon = running(crewed_field(tmp_path, link=ONLY_SENDS))
    person = visit(daemon.url, PHONE, "pt-BR")

    def assert_clear(words):
        person.sees(words, ".measure")
        for width in (360, 390):
            person.page.set_viewport_size({"width": width, "height": 740})
            text = person.page.locator(".measure").evaluate(_TEXT)
            assert text["beside"] >= 7.5, (words, width)
            assert text["above"] >= 4, (words, width)
            person.assert_fits()

    assert_clear("Meça no instrumento")
    person.go("setup")
    assert_clear("Toque para ler a ré")


def test_a_forgotten_setups_banner_claims_no_failed_check(oriented, visit):
    instrument, daemon = oriented
    daemon.shoot(instrument, near(10, 50), name=SETUP.station)
    person = visit(daemon.url, PHONE)
    person.sees("In doubt until checked", ".banners")
    expect(person.page.locator(".banners")).not_to_contain_text("failed")
