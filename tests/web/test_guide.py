"""The guide against the page that it describes, and as that page's Help."""

import re
import subprocess
import sys

import pytest

from collector.daemon.routes.guide import GUIDE
from collector.daemon.routes.page import WEB
from tests.support.applications import application
from tests.web.visiting import PHONE, expect

ENGLISH, PORTUGUESE = SOURCES = [(GUIDE / f"{language}.md").read_text("utf-8") for language in ("en", "pt")]

# Each text of the page, in English and in Portuguese. One that takes a name is given an ellipsis.
TEXTS = """async () => {
  const { en, pt } = (await import("/web/js/language.js")).CATALOGUES;
  const pairs = (a, b) => {
    if (typeof a === "object") return Object.keys(a).flatMap((key) => pairs(a[key], b[key]));
    if (typeof a === "string") return [[a, b]];
    return a.length === 1 ? [[a("…"), b("…")]] : [];
  };
  return pairs(en, pt);
}"""


def sections(source):
    return re.split(r"^## ", source, flags=re.MULTILINE)[1:]


def labels(section):
    return {" ".join(label.split()) for label in re.findall(r"\*\*(.+?)\*\*", section, re.DOTALL)}


def outline(section):
    """Its subheadings, steps, bullets, rows and pictures, without their words."""
    return re.findall(r"^(###|\d+\.|-|\|)|^!\[.*\]\(\w+/(.*)\)", section, re.MULTILINE)


def test_the_languages_have_the_same_sections_steps_and_pictures():
    for english, portuguese in zip(*map(sections, SOURCES), strict=True):
        assert outline(english) == outline(portuguese), english.partition("\n")[0]


def test_the_glossaries_pair_the_same_words():
    english, portuguese = (re.findall(r"^\| (.+?) \| (.+?) \|", sections(s)[-1], re.MULTILINE)[1:] for s in SOURCES)
    assert len(english) > 20
    assert set(english) == {(translation, term) for term, translation in portuguese}


def test_the_pictures_are_those_shown_and_are_small():
    pictures = list(GUIDE.glob("*/*"))
    for language, source in zip(("en", "pt"), SOURCES, strict=True):
        shown = {GUIDE / name for name in re.findall(r"^!\[.+\]\((.*)\)", source, re.MULTILINE)}
        assert shown == {path for path in pictures if path.parent.name == language}
    assert sum(path.stat().st_size for path in pictures) < 2_000_000


def test_each_section_that_a_screen_names_exists():
    script = (WEB / "js" / "help.js").read_text("utf-8")
    anchors = {part.partition("\n")[0].lower().replace("'", "").replace(" ", "-") for part in sections(ENGLISH)}
    named = re.findall(r'(?:: |return |\? )"([a-z-]+)"', script.partition("const SECTIONS")[2].partition("async ")[0])
    assert len(named) > 20
    assert set(named) - anchors == {"help", "bare-on-phone"}  # the button's icon and kind


def test_the_daemon_does_not_load_the_renderer_until_help_is_opened():
    script = "import sys, collector.daemon.routes as r; r.make_api(); sys.exit('markdown_it' in sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.fixture
def no_job(tmp_path, running):
    return running(application(tmp_path / "jobs"))


def test_bold_words_are_the_pages_own_and_the_same_in_both_languages(no_job, visit):
    texts = visit(no_job.url).page.evaluate(TEXTS)
    strays = []
    for english, portuguese in zip(*(map(labels, sections(source)) for source in SOURCES), strict=True):
        found = [(en, pt) for en, pt in texts if en in english and pt in portuguese]
        strays += [*(english - {en for en, _ in found}), *(portuguese - {pt for _, pt in found})]
    assert strays == []


def is_at(person, heading):
    expect(person.page.locator(".help article").get_by_role("heading", name=heading, exact=True)).to_be_in_viewport()
    expect(person.page.locator(".help [aria-current]")).to_have_text(heading)
    person.assert_fits()


def test_help_opens_with_no_job_on_a_phone_in_portuguese(no_job, visit):
    person = visit(no_job.url, PHONE, "pt-BR")
    person.assert_fits()
    person.press("Ajuda")
    is_at(person, "Treino")
    assert person.page.locator(".help img").evaluate_all("all => all.map((e) => e.naturalWidth > 0)") == [True] * 10
    person.press("Sumário")
    person.assert_fits()
    person.page.get_by_role("link", name="A primeira obra").click()
    is_at(person, "A primeira obra")
    person.page.get_by_role("link", name="Conecte o instrumento").click()
    is_at(person, "Conexão com o instrumento")
    assert "#" not in person.page.url


def test_help_opens_at_the_screens_section_and_capture_goes_on(oriented, visit):
    instrument, daemon = oriented
    person = visit(daemon.url)
    for screen, heading in {"setup": "Setups", "office/volume": "Surfaces and volumes", "stake": "Stakeout"}.items():
        person.page.evaluate("(screen) => (location.hash = screen)", screen)
        person.press("Help")
        is_at(person, heading)
        person.press("Close")
    person.go("live")
    person.wait_to_measure()
    person.press("Help")
    is_at(person, "Measuring and codes")
    person.key("Enter", "2")  # elsewhere they would measure, and turn to the map
    instrument.press("M14")
    person.knows_of(2)
    person.key("Escape")
    person.sees("M14", ".last-shot")
    assert [shot["name"] for shot in daemon.get("shots")] == ["M11", "M14"]
