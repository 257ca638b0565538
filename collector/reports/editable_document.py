"""Turns the body of a printable page into OpenDocument text, which LibreOffice and Word can edit."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from xml.etree.ElementTree import Element, fromstring

from collector.exchange.markup import escaped

WIDTH = 170.0  # mm, between the margins of A4
_TYPE = "application/vnd.oasis.opendocument.text"
_SPACES = {name: name for name in ("office", "style", "text", "table")} | {"fo": "xsl-fo-compatible"}
_HEAD = " ".join(f'xmlns:{key}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for key, name in _SPACES.items())
_MANIFEST = (
    '<manifest:manifest xmlns:manifest="urn:oasis:names:tc:opendocument:xmlns:manifest:1.0" manifest:version="1.2">'
    f'<manifest:file-entry manifest:full-path="/" manifest:media-type="{_TYPE}"/>'
    '<manifest:file-entry manifest:full-path="content.xml" manifest:media-type="text/xml"/>'
    '<manifest:file-entry manifest:full-path="styles.xml" manifest:media-type="text/xml"/></manifest:manifest>'
)
LETTERS_ACROSS = 90  # of a table, if they are capitals
_HYPHEN_OF_ANGLE = re.compile(r"(?<= )-(?=\d+°)")  # a line may break after a hyphen, but not after a minus sign
_BOLD, _WITH_NEXT = 'fo:font-weight="bold"', 'fo:keep-with-next="always"'
_PARAGRAPHS = {  # each style's layout and lettering
    "Title": ('fo:text-align="center" fo:margin-bottom="4mm"', f'fo:font-size="15pt" {_BOLD}'),
    "Heading": (f'fo:margin-top="5mm" fo:margin-bottom="2mm" {_WITH_NEXT}', f'fo:font-size="11.5pt" {_BOLD}'),
    "Body": ('fo:text-align="justify" fo:margin-bottom="2mm" fo:line-height="120%"', ""),
    "Label": ("", 'fo:color="#555555"'),
    "Value": ("", ""),
    "Cell": ("", 'fo:font-size="8pt"'),
    "Figure": ('fo:text-align="end"', 'fo:font-size="8pt"'),
    "Signature": (f'fo:text-align="center" fo:margin-top="10mm" fo:keep-together="always" {_WITH_NEXT}', ""),
    "Footer": ('fo:text-align="center"', 'fo:font-size="8pt" fo:color="#555555"'),
}
_STYLE_OF = {"h1": "Title", "h2": "Heading", "h3": "Heading", "p": "Body", "address": "Signature"}
_INLINE = (
    f'<style:style style:name="b" style:family="text"><style:text-properties {_BOLD}/></style:style>'
    f'<style:style style:name="strong" style:family="text"><style:text-properties {_BOLD} fo:color="#a01010"/>'
    '</style:style><style:style style:name="ruled" style:family="table-cell"><style:table-cell-properties '
    'fo:padding-top="0.7mm" fo:padding-bottom="0.7mm" fo:padding-left="1.3mm" fo:padding-right="1.3mm" '
    'fo:border="0.5pt solid #999999"/></style:style><style:style style:name="open" '
    'style:family="table-cell"><style:table-cell-properties fo:padding="0.5mm"/></style:style>'
    '<style:style style:name="row" style:family="table-row"><style:table-row-properties fo:keep-together="always"/>'
    '</style:style><style:style style:name="table" style:family="table"><style:table-properties '
    f'style:width="{WIDTH}mm" table:align="left" fo:margin-bottom="3mm"/></style:style>'
)


def editable_document(title: str, body: Iterable[str], language: str, footer: str) -> bytes:
    """Write an .odt file. The body may hold headings, paragraphs, facts, tables, and signatures as `address`."""
    page, columns = fromstring(f"<body><h1>{escaped(title)}</h1>{''.join(map(escaped, body))}</body>"), list[float]()
    text = "".join(piece for block in page for piece in _block(block, columns))
    widths = "".join(
        f'<style:style style:name="c{number}" style:family="table-column">'
        f'<style:table-column-properties style:column-width="{width:.1f}mm"/></style:style>'
        for number, width in enumerate(columns)
    )
    content = (
        f'<office:document-content {_HEAD} office:version="1.2"><office:automatic-styles>{_INLINE}{widths}'
        f"</office:automatic-styles><office:body><office:text>{text}</office:text></office:body>"
        "</office:document-content>"
    )
    members = {"content.xml": content, "styles.xml": _styles(language, footer), "META-INF/manifest.xml": _MANIFEST}
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", _TYPE, zipfile.ZIP_STORED)
        for name, xml in members.items():
            archive.writestr(name, f'<?xml version="1.0" encoding="UTF-8"?>\n{xml}')
    return file.getvalue()


def _styles(language: str, footer: str) -> str:
    country = {"pt": "BR", "en": "GB"}[language]
    paragraphs = "".join(
        f'<style:style style:name="{name}" style:family="paragraph"><style:paragraph-properties {layout}/>'
        f"<style:text-properties {lettering}/></style:style>"
        for name, (layout, lettering) in _PARAGRAPHS.items()
    )
    return (
        f'<office:document-styles {_HEAD} office:version="1.2"><office:styles>'
        '<style:default-style style:family="paragraph"><style:text-properties fo:font-family="Arial" '
        f'style:font-family-generic="swiss" fo:font-size="10pt" fo:language="{language}" fo:country="{country}"/>'
        f"</style:default-style>{paragraphs}</office:styles><office:automatic-styles>"
        '<style:page-layout style:name="A4">'
        '<style:page-layout-properties fo:page-width="210mm" fo:page-height="297mm" fo:margin-left="20mm" '
        'fo:margin-right="20mm" fo:margin-top="18mm" fo:margin-bottom="12mm"/><style:footer-style>'
        '<style:header-footer-properties fo:margin-top="4mm"/></style:footer-style></style:page-layout>'
        '</office:automatic-styles><office:master-styles><style:master-page style:name="Standard" '
        f'style:page-layout-name="A4"><style:footer><text:p text:style-name="Footer">{escaped(footer)} · '
        "<text:page-number>1</text:page-number> / <text:page-count>1</text:page-count></text:p></style:footer>"
        "</style:master-page></office:master-styles></office:document-styles>"
    )


def _block(block: Element, columns: list[float]) -> Iterator[str]:
    if block.tag in _STYLE_OF:
        yield _paragraph(block, _STYLE_OF[block.tag])
    elif block.tag == "dl" and len(block):
        yield from _table([block[at : at + 2] for at in range(0, len(block), 2)], [8, 12], columns)
    elif rows := [list(row) for row in block.iter("tr") if len(row)]:
        longest = (max(len("".join(cell.itertext())) for cell in column) for column in zip(*rows, strict=True))
        yield from _table(rows, _shares(list(longest)), columns)


def _shares(longest: list[int]) -> list[int]:
    """Share a table's width out. Columns of prose give way first, so that a code or a figure stays on one line."""
    for most in range(40, 14, -1):
        shares = [min(letters, most) + 3 for letters in longest]
        if sum(shares) <= LETTERS_ACROSS:
            break
    return shares


def _table(rows: list[list[Element]], shares: list[int], columns: list[float]) -> Iterator[str]:
    yield f'<table:table table:name="T{len(columns)}" table:style-name="table">'
    for share in shares:
        yield f'<table:table-column table:style-name="c{len(columns)}"/>'
        columns.append(WIDTH * share / sum(shares))
    for row in rows:
        line = f'<table:table-row table:style-name="row">{"".join(map(_cell, row))}</table:table-row>'
        yield f"<table:table-header-rows>{line}</table:table-header-rows>" if row[0].tag == "th" else line
    yield "</table:table>"


def _cell(cell: Element) -> str:
    of_facts = {"dt": "Label", "dd": "Value"}.get(cell.tag)
    paragraph = _paragraph(cell, of_facts or ("Figure" if cell.get("class") == "n" else "Cell"))
    frame = "open" if of_facts else "ruled"
    return f'<table:table-cell table:style-name="{frame}" office:value-type="string">{paragraph}</table:table-cell>'


def _paragraph(block: Element, style: str) -> str:
    return f'<text:p text:style-name="{style}">{_HYPHEN_OF_ANGLE.sub("−", _inline(block))}</text:p>'


def _inline(node: Element) -> str:
    if node.tag == "br":
        return "<text:line-break/>"
    text = escaped(node.text or "") + "".join(_inline(child) + escaped(child.tail or "") for child in node)
    style = {"b": "b", "th": "b", "strong": "strong"}.get(node.tag)
    return f'<text:span text:style-name="{style}">{text}</text:span>' if style else text
