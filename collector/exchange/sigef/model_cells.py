"""Reads and writes single cells of an OpenDocument sheet, and leaves its styles and controls as they are."""

from collections.abc import Iterator
from xml.dom import minidom

from collector.notation import printable

_ROWS, _COLUMNS = "table:number-rows-repeated", "table:number-columns-repeated"
_VALUES = (
    "table:formula",
    "office:value",
    "office:string-value",
    "office:date-value",
    "office:boolean-value",
    "office:time-value",
    "office:currency",
    "office:value-type",
    "calcext:value-type",
)


def _children(parent: minidom.Element, *tags: str) -> list[minidom.Element]:
    return [node for node in parent.childNodes if isinstance(node, minidom.Element) and node.tagName in tags]


def _cells(row: minidom.Element) -> list[minidom.Element]:
    return _children(row, "table:table-cell", "table:covered-table-cell")


def _text(node: minidom.Node) -> str:
    if isinstance(node, minidom.Text):
        return node.data
    return " " if node.nodeName == "text:s" else "".join(map(_text, node.childNodes))


def cell_text(cell: minidom.Element) -> str:
    """Give a cell's text, with single blanks."""
    return " ".join(" ".join(map(_text, _children(cell, "text:p"))).split())


def _singly(nodes: list[minidom.Element], repeats: str) -> Iterator[minidom.Element]:
    """Yield rows or cells one by one. Each is split off its run only when it is reached, as a run may be a million."""
    for node in nodes:
        for left in range(int(node.getAttribute(repeats) or 1) - 1, 0, -1):
            one = node.cloneNode(True)
            assert one is not None and node.parentNode is not None
            one.removeAttribute(repeats)
            node.setAttribute(repeats, str(left))
            node.parentNode.insertBefore(one, node)
            yield one
        yield node


class ModelSheet:
    """One sheet, whose cells go by addresses such as B12, within columns A to Z."""

    def __init__(self, table: minidom.Element) -> None:
        self._table, self._rows = table, list[minidom.Element]()
        self._unsplit = _singly(table.getElementsByTagName("table:table-row"), _ROWS)

    def _cell(self, address: str) -> minidom.Element | None:
        column, row = ord(address[0]) - ord("A"), int(address[1:])
        while len(self._rows) < row:
            if (following := next(self._unsplit, None)) is None:
                return None
            self._rows.append(following)
        cells = enumerate(_singly(_cells(self._rows[row - 1]), _COLUMNS))
        return next((cell for place, cell in cells if place == column), None)

    def read(self, address: str) -> str:
        """Give a cell's text."""
        return "" if (cell := self._cell(address)) is None else cell_text(cell)

    def texts(self, first_row: int = 1) -> list[str]:
        """Give the texts of all cells that have any, from a row on."""
        self._cell(f"A{first_row}")
        rows = self._table.getElementsByTagName("table:table-row")[first_row - 1 :]
        return [text for row in rows for cell in _cells(row) if (text := cell_text(cell))]

    def write(self, address: str, text: str) -> None:
        """Put text into a cell as a string, so that nothing in it is taken for a formula or a number."""
        cell, document = self._cell(address), self._table.ownerDocument
        if cell is None or document is None:
            raise LookupError(address)
        for name in filter(cell.hasAttribute, _VALUES):
            cell.removeAttribute(name)
        for old in _children(cell, "text:p"):
            cell.removeChild(old)
        if text:
            cell.setAttribute("office:value-type", "string")
            paragraph = document.createElement("text:p")
            if text.startswith(" "):
                paragraph.appendChild(document.createElement("text:s"))
            paragraph.appendChild(document.createTextNode(printable(text.strip())))
            cell.insertBefore(paragraph, cell.firstChild)

    def show(self, control: str, text: str, mask: str = "") -> None:
        """Make the control that lies over a cell show this text. Most are not linked to their cells."""
        for tag in ("form:listbox", "form:combobox", "form:formatted-text"):
            for found in self._table.getElementsByTagName(tag):
                if found.getAttribute("form:name") == control:
                    _show(found, text, mask)


def _show(control: minidom.Element, text: str, mask: str) -> None:
    if control.tagName != "form:listbox":
        control.setAttribute("form:current-value", printable(text))
    for option in _children(control, "form:option"):
        for name in ("form:current-selected", "form:selected"):
            option.setAttribute(name, str(option.getAttribute("form:label").strip() == text.strip()).lower())
    masks = {"LiteralMask": mask.replace("0", " "), "EditMask": "".join("N" if c == "0" else "L" for c in mask)}
    for setting in control.getElementsByTagName("form:property") if mask else ():
        if (name := setting.getAttribute("form:property-name")) in masks:
            setting.setAttribute("office:string-value", masks[name])
