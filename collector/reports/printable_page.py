"""A printable HTML page that needs no other file. Plain strings are always text; only `Markup` is markup."""

from collections.abc import Iterable, Iterator, Sequence

from collector.exchange.markup import Markup, element, escaped
from collector.messages import audience, words
from collector.notation import printable

_STYLE = """
@page { size: A4 %s; margin: 14mm 12mm; @bottom-left { content: "%s"; font: 8pt sans-serif }
  @bottom-right { content: counter(page) " / " counter(pages); font: 8pt sans-serif } }
body { font: 10pt/1.4 system-ui, "Segoe UI", "Liberation Sans", Arial, sans-serif; color: #111; background: #fff;
  max-width: %dmm; margin: 0 auto; overflow-wrap: break-word }
@media screen { body { padding: 8mm 4mm } .rows { overflow-x: auto } }
h1 { font-size: 18pt; margin: 0 0 3mm }
h2 { font-size: 13pt; margin: 7mm 0 2mm; border-bottom: 1.5px solid }
h3 { font-size: 11pt; margin: 5mm 0 1mm }
h1, h2, h3, dl { break-after: avoid }
p { margin: 1.5mm 0 }
dl { display: grid; grid-template-columns: max-content minmax(0, 1fr); gap: 0 5mm; margin: 1.5mm 0 }
dt { color: #555 }
dd { margin: 0 }
table { border-collapse: collapse; width: 100%%; margin: 2mm 0; font-size: 8pt; font-variant-numeric: tabular-nums }
th, td { padding: .6mm 1.4mm; text-align: left; vertical-align: top; border-bottom: 1px solid #ddd }
th { border-bottom-color: #111; vertical-align: bottom }
td { max-width: 110mm }
.n + :not(.n) { padding-left: 5mm }
.n { text-align: right }
td.n, .whole { white-space: nowrap }
dl, tr, figure { break-inside: avoid }
figure { margin: 2mm 0 }
figcaption { font-size: 8pt; color: #555 }
svg { display: block; width: 100%%; height: auto }
strong { color: #a01010 }
"""


def facts(pairs: Iterable[tuple[str, str]]) -> Markup:
    """Write labels and their values. An empty value is left out."""
    return element("dl", *(Markup(element("dt", label) + element("dd", value)) for label, value in pairs if value))


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> Markup:
    """Write a table. A heading that starts with ">" is over numbers, and an empty column is left out."""
    headings, cells = [words(heading) for heading in headings], list(rows)
    used = [index for index in range(len(headings)) if any(row[index] for row in cells)]
    classes = [' class="n"' if heading.startswith(">") else "" for heading in headings]

    def line(tag: str, row: Sequence[str]) -> str:
        return f"<tr>{''.join(f'<{tag}{classes[index]}>{escaped(row[index])}</{tag}>' for index in used)}</tr>\n"

    head = line("th", [heading.removeprefix(">") for heading in headings])
    body = "".join(line("td", row) for row in cells)
    return Markup(f'<div class="rows"><table><thead>{head}</thead><tbody>\n{body}</tbody></table></div>')


def page(title: str, body: Iterable[str], *, language: str | None = None, landscape: bool = False) -> Iterator[str]:
    """Write a whole document, a piece at a time, to be saved as UTF-8. By default it is in the audience's language."""
    title, language = words(title), language or {"en": "en", "pt": "pt-BR"}[audience().language]
    foot = "".join(f"\\{ord(letter):06x}" for letter in printable(title))  # so that a loose sheet says whose it is
    style = _STYLE % (("landscape", foot, 273) if landscape else ("portrait", foot, 186))
    yield (
        f'<!DOCTYPE html>\n<html lang="{escaped(language)}"><head><meta charset="utf-8">\n'
        """<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">\n"""
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"{element('title', title)}\n<style>{style}</style></head><body>\n{element('h1', title)}\n"
    )
    for part in body:
        yield escaped(part) + "\n"
    yield "</body></html>\n"
