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
_SHARED = Path("/usr/share")
# Wheels hold these DLLs without their licences. Debian's gdal-bin brings the same libraries, with theirs.
_HELD_WITHOUT_LICENCE = {
    "geotiff": ("libgeotiff", "doc/libgeotiff*/copyright"),
    "iconv": ("GNU libiconv", "common-licenses/LGPL-2.1"),
    "jpeg62": ("libjpeg-turbo", "doc/libjpeg*turbo*/copyright"),
    "json": ("json-c", "doc/libjson-c*/copyright"),
    "lerc": ("LERC", "doc/liblerc*/copyright"),
    "libcurl": ("libcurl", "doc/libcurl*/copyright"),
    "libpng16": ("libpng", "doc/libpng16*/copyright"),
    "libxml2": ("libxml2", "doc/libxml2*/copyright"),
    "qhull_r": ("Qhull", "doc/libqhull*/copyright"),
    "spatialite": ("SpatiaLite", "doc/libspatialite*/copyright"),
    "tiff": ("libtiff", "doc/libtiff*/copyright"),
}
# The licences of these come with a wheel, or with Python.
_HELD_WITH_LICENCE = re.compile(
    r"gdal|geos(_c)?|proj_\d+|libscipy_openblas\w*|libcrypto|libssl|libexpat|liblzma|sqlite3|z|zlib1|minizip"
    r"|(msvcp|vcruntime|vcomp)140\w*"
)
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


def of_held_dlls(site: Path) -> list[Licence]:
    """Read the licences of the DLLs that libraries hold and say nothing of."""
    stems = {path.stem.partition("-")[0].lower() for path in site.glob("*.libs/*.dll")}
    stems = {stem for stem in stems if not _HELD_WITH_LICENCE.fullmatch(stem)}
    if unknown := sorted(stems - set(_HELD_WITHOUT_LICENCE)):
        raise BuildError(f"Say in installer/licences.py where the licence of each of these is: {', '.join(unknown)}.")
    return [of_debian(*_HELD_WITHOUT_LICENCE[stem]) for stem in sorted(stems)]


def of_file(name: str, path: Path) -> Licence:
    """Read a licence that is one file."""
    return Licence(name, "", _texts([path]))


def of_debian(name: str, pattern: str) -> Licence:
    """Read a licence where Debian keeps it, with the common licences that it refers to."""
    texts = _texts(sorted(_SHARED.glob(pattern))[:1])
    if not texts:
        raise BuildError(f"The licence of {name} is not at {_SHARED / pattern}. Install Debian's gdal-bin and nsis.")
    referred = re.findall(r"common-licenses/[\w.-]*\w", texts[0])
    return Licence(name, "", texts + _texts(_SHARED / path for path in referred))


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
