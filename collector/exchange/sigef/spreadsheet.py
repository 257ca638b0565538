"""SIGEF's spreadsheet, made by filling a copy of INCRA's model 1.4. Only the model's content.xml is changed."""

import io
import math
import re
import unicodedata
import zipfile
from typing import TYPE_CHECKING
from xml.dom import minidom

from collector.errors import UserError
from collector.exchange.archives import damage_explained
from collector.exchange.sigef.model_cells import ModelSheet
from collector.messages import Listed, Message, message
from collector.survey.parcels.record import KeptParcel

if TYPE_CHECKING:
    from collector.survey.parcels.parcel import Parcel

MAX_MODEL_BYTES = 10_000_000  # packed or unpacked; INCRA's unpacks to 1.5 MB
FIRST_ROW = 12
CPF, CNPJ, CNS = "000.000.000-00", "00.000.000/0000-00", "00.000-0"

_COLUMNS = (
    *("Vértice", "E/Long", "Sigma long", "N/Lat", "Sigma lat", "h", "Sigma h"),
    *("Método Posicionamento", "Tipo Limite", "CNS", "Matrícula", "Descritivo"),
)
_HEADINGS = {
    "identificacao": {
        **{"A2": "Natureza do serviço", "A5": "Tipo pessoa", "A6": "Nome", "A7": "CPF", "A10": "Denominação"},
        **{"A11": "Situação", "A12": "Natureza da área", "A13": "Código do Imóvel(SNCR/INCRA)"},
        **{"A14": "Código do cartório (CNS)", "A15": "Matrícula", "A16": "Município(s)"},
    },
    "perimetro_1": {
        **{"A3": "Denominação", "A4": "Parcela número", "A5": "Lado", "A9": "Tipo de Coordenada"},
        **{"C9": "Meridiano Central (°)", "E9": "Hemisfério"},
        **{f"{letter}11": heading for letter, heading in zip("ABCDEFGHIJKL", _COLUMNS, strict=True)},
    },
    "parametros_controles": {},
}


def _plain(text: str) -> str:
    """Keep only the letters and digits, with no accents or capitals, so that Santa Maria/RS is Santa Maria-RS."""
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKD", text).lower())


def _masked(text: str, mask: str) -> str:
    """Lay a number out as the model wants it. Anything else stays as it was typed."""
    digits = re.sub(r"[-./ ]", "", text)
    return mask.replace("0", "{}").format(*digits) if digits.isdigit() and len(digits) == mask.count("0") else text


class SigefSpreadsheet:
    """A blank copy of the model, whose headings have been checked."""

    def __init__(self, name: str, content: bytes) -> None:
        self._name = name
        self._damaged = message(
            "papers.not_a_model",
            "{file} is damaged, over {most} MB, or no .ods spreadsheet: download INCRA's model from SIGEF again.",
            file=name,
            most=MAX_MODEL_BYTES // 10**6,
        )
        with damage_explained(self._damaged):
            self._members = _unpacked(content)
            text = self._members["content.xml"].decode()
            if "<!DOCTYPE" in text:  # entities could expand without bound
                raise ValueError(name)
            self._document = minidom.parseString(text)
            tables = self._document.getElementsByTagName("table:table")
            self._sheets = {table.getAttribute("table:name"): ModelSheet(table) for table in tables}
            self._check()

    def _check(self) -> None:
        if lacking := [sheet for sheet in _HEADINGS if sheet not in self._sheets]:
            raise UserError(
                message(
                    "papers.model_lacks_sheet",
                    "{file} has no sheet {sheets}, so it is not INCRA's model 1.4: give that model.",
                    file=self._name,
                    sheets=Listed(lacking),
                )
            )
        for sheet, headings in _HEADINGS.items():
            for cell, wanted in headings.items():
                if _plain(found := self._sheets[sheet].read(cell)) != _plain(wanted):
                    raise UserError(
                        message(
                            "papers.model_heading",
                            "{file}, sheet {sheet}, cell {cell} reads “{found}”, where INCRA's model 1.4 has "
                            "“{wanted}”: give that model.",
                            file=self._name,
                            sheet=sheet,
                            cell=cell,
                            found=found[:80],
                            wanted=wanted,
                        )
                    )
        has_more = sum(sheet.startswith("perimetro") for sheet in self._sheets) > 1
        if has_more or self._sheets["perimetro_1"].texts(FIRST_ROW) or self._sheets["identificacao"].texts(18):
            raise UserError(
                message(
                    "papers.model_filled",
                    "{file} has been filled in, and another parcel's values could stay in it: give a blank model.",
                    file=self._name,
                )
            )

    def fill(self, kept: KeptParcel, parcel: "Parcel") -> list[Message]:
        """Fill in a parcel, and tell what is left for the user to do in the sheet."""
        from collector.exchange.sigef.writer import for_sigef, sigef_cells

        rows = list(map(sigef_cells, for_sigef(parcel).vertices))
        listed = {_plain(text): text for text in self._sheets["parametros_controles"].texts()}
        typed = (kept.situation, kept.nature, kept.municipality)
        chosen = [listed.get(_plain(text), text) if text else "" for text in typed]
        with damage_explained(self._damaged):
            self._identify(kept, *chosen)
            self._describe(kept.name, parcel, rows)
        notes = [message("papers.validate", "Validate the spreadsheet with INCRA's extension before it is uploaded.")]
        if unlisted := [text for text in typed if text and _plain(text) not in listed]:
            notes.append(
                message(
                    "papers.not_in_model",
                    "The model's lists do not have {texts}: choose from them in the spreadsheet.",
                    texts=Listed(unlisted),
                )
            )
        return notes

    def _identify(self, kept: KeptParcel, situation: str, nature: str, municipality: str) -> None:
        sheet, is_firm = self._sheets["identificacao"], len(_plain(kept.tax_number)) == CNPJ.count("0")
        person, mask = ("Jurídica", CNPJ) if is_firm else ("Física", CPF)
        number = _masked(kept.tax_number, mask)
        cells = {"B5": person, "B6": kept.owner, "B7": number, "B10": kept.name, "B11": situation, "B12": nature}
        cells |= {"B13": kept.sncr, "B14": _masked(kept.cns, CNS), "B15": kept.registration}
        for address, text in (cells | {"A17": municipality, "B17": municipality}).items():
            sheet.write(address, text)
        sheet.show("lstTipoPessoa", person)
        sheet.show("fieldCPF", number, mask)
        sheet.show("cmbMunicipio", municipality)

    def _describe(self, name: str, parcel: "Parcel", rows: list[list[str]]) -> None:
        sheet, middle = self._sheets["perimetro_1"], parcel.origin
        sheet.write("B3", name)
        for address, control, text in (
            ("B4", "fieldParcelNumber", "001"),
            ("B5", "lstTypeSide", "Externo"),
            ("B9", "lstTypeCoord", "Geográfica"),
            ("D9", "lstMeridianos", f" {math.floor(math.degrees(middle.lon) / 6) * 6 + 3}"),
            ("F9", "lstHemisferio", "Sul" if middle.lat < 0 else "Norte"),
        ):
            sheet.write(address, text)
            sheet.show(control, text)
        for number, row in enumerate(rows, FIRST_ROW):
            for letter, text in zip("ABCDEFGHIJKL", row, strict=True):
                sheet.write(f"{letter}{number}", _masked(text, CNS) if letter == "J" else text)

    def content(self) -> bytes:
        """Give the file. OpenDocument wants `mimetype` first, and not packed."""
        file = io.BytesIO()
        members = self._members | {"content.xml": self._document.toxml("UTF-8")}
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("mimetype", members.pop("mimetype"), zipfile.ZIP_STORED)
            for name, data in members.items():
                archive.writestr(name, data)
        return file.getvalue()


def _unpacked(content: bytes) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        entries = archive.infolist()
        is_bounded = all(entry.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for entry in entries)
        if not is_bounded or max(len(content), sum(entry.file_size for entry in entries)) > MAX_MODEL_BYTES:
            raise ValueError(len(content))
        members = {entry.filename: archive.open(entry).read(entry.file_size) for entry in entries}
    if b"spreadsheet" not in members["mimetype"]:
        raise ValueError(members["mimetype"])
    return members
