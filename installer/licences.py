"""Gathers the licence of everything that the installer bundles into one text."""

import json
import re
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

from collector.text_files import decode_text
from installer.programs import BuildError

_LICENCE_FILE = re.compile(r"(licen[cs]e|copying|notice|copyright)", re.IGNORECASE)
_NOT_TEXT = {".py", ".pyc", ".rtf", ".docx"}
_OPENING = """\
collector includes the programs and libraries below, unchanged but for files that were left out. Each is under its
own licence. A library is a separate file in the folder "runtime", where you may replace it.

O collector inclui os programas e as bibliotecas abaixo, sem alterações além de arquivos omitidos. Cada um tem a sua
própria licença. Cada biblioteca é um arquivo à parte na pasta "runtime", onde pode ser substituída.
"""


class Licence(NamedTuple):
    """One bundled thing, the short name of its terms, and their full texts."""

    name: str
    terms: str
    texts: list[str]


def of_libraries(site: Path) -> list[Licence]:
    """Read the licences of each library in a site-packages folder, with those of the libraries that it holds."""
    found = []
    for library in metadata.distributions(path=[str(site)]):
        about = library.metadata.json
        named = [site / path for path in library.files or () if _LICENCE_FILE.search(str(path))]
        stated = str(about.get("license_expression") or about.get("license") or "").strip()
        classes = [item.rpartition(" :: ")[2] for item in about.get("classifier", ()) if item.startswith("License")]
        is_whole = "\n" in stated
        terms = ", ".join(classes) if is_whole or not stated else stated
        texts = _texts(named) or ([stated] if is_whole else _texts(_kept_here(library.name)))
        found.append(Licence(f"{library.name} {library.version}", terms, texts))
    return sorted(found, key=lambda licence: (not licence.name.startswith("collector "), licence.name.lower()))


def of_conda_package(prefix: Path, name: str) -> Licence:
    """Read the licence of a package in a conda environment."""
    records = [json.loads(path.read_text("utf-8")) for path in (prefix / "conda-meta").glob(f"{name}-*.json")]
    record = next(record for record in records if record["name"] == name)
    folder = Path(record["link"]["source"]) / "info" / "licenses"
    return Licence(f"{name} {record['version']}", record["license"], _texts([*folder.rglob("*"), *_kept_here(name)]))


def of_file(name: str, path: Path) -> Licence:
    """Read a licence that is one file."""
    return Licence(name, "", _texts([path]))


def of_nsis() -> list[Licence]:
    """Read the licence of the installer's own code, where Debian keeps it."""
    return [of_file("NSIS (the installer)", Path("/usr/share/doc/nsis/copyright"))]


def notice(licences: list[Licence]) -> str:
    """Write a list of all that is bundled, then each licence in full. Nothing is shipped without its licence."""
    if lacking := [licence.name for licence in licences if not licence.texts]:
        raise BuildError(
            f"No licence came with {', '.join(lacking)}. Put its text in installer/licence_texts/NAME.txt."
        )
    listed = [f"  {licence.name}: {licence.terms}".removesuffix(": ") for licence in licences]
    whole = [f"{'=' * 100}\n{item.name}\n{'=' * 100}\n\n" + "\n\n- - -\n\n".join(item.texts) for item in licences]
    return "\n".join([_OPENING, *listed, "", "\n\n".join(whole), ""])


def _kept_here(name: str) -> list[Path]:
    return [Path(__file__).parent / "licence_texts" / f"{name.lower()}.txt"]


def _texts(paths: Iterable[Path]) -> list[str]:
    readable = [path for path in sorted(paths) if path.is_file() and path.suffix.lower() not in _NOT_TEXT]
    return list(dict.fromkeys(decode_text(path.read_bytes()).replace("\r\n", "\n").strip() for path in readable))
