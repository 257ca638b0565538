"""A person who brings a file in, taps the map, and fills an office tool's form."""

from tests.web.visiting import expect

_PIXEL = """async (place) => {
  const { toScreen } = await import("/web/js/map/viewport.js");
  (await import("/web/js/state.js")).drawNow();
  return toScreen(place);
}"""


def choose_file(person, path, button=None):
    """From the Points screen, or by the button of that label."""
    is_english = person.page.locator("html").get_attribute("lang") == "en"
    with person.page.expect_file_chooser() as chooser:
        person.press(button or ("Import" if is_english else "Importar"))
    chooser.value.set_files(path)
    person.sees(path.name, ".office-tool")


def fill(person, **texts):
    """Fields of the open office tool, by their keys and in order, each as soon as it is asked for."""
    for key, text in texts.items():
        control = person.page.locator(f".office-tool [name={key}]")
        if isinstance(text, bool):
            control.set_checked(text)
        elif control.evaluate("e => e.tagName") == "SELECT":
            control.select_option(text)
        else:
            control.fill(text)


def finish_import(person):
    """Press Import once the preview has caught up with the form."""
    person.page.evaluate("import('/web/js/state.js').then(({drawNow}) => drawNow())")
    go = person.page.locator(".office-tool > footer .primary")
    expect(go).to_be_enabled()
    person.assert_fits()
    go.click()
    expect(person.page.locator(".toast")).to_be_visible()


def bring_in(person, path, button=None, **answers):
    """Choose a file, answer its questions in order, and import it."""
    choose_file(person, path, button)
    fill(person, **answers)
    finish_import(person)


def pixel_of(person, place):
    """Where the map shows its x and y."""
    expect(person.page.locator("main canvas")).to_be_visible()
    return person.page.evaluate(_PIXEL, place)


def tap(person, place):
    x, y = pixel_of(person, place)
    person.page.locator("main canvas").click(position={"x": x, "y": y})


def tap_point(person, daemon, name):
    tap(person, daemon.get("places", names=name)[0]["at"])
