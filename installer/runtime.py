"""Assembles what is installed: Windows' Python from conda-forge, the libraries, and the collector."""

import compileall
import io
import os
import shutil
import sys
import zipfile
from pathlib import Path
from py_compile import PycInvalidationMode

from collector.windows.stopping import INSTALLED_MARK
from installer import licences, wheels
from installer.programs import (
    BUILD,
    PYTHON_VERSION,
    ROOT,
    SOURCE,
    conda_environment,
    emptied,
    project,
    run,
    unless_cached,
)

CONDA = BUILD / "conda"
SITE = Path("Lib", "site-packages")
EXTRAS = ("gis",)  # whoever has only the installer cannot add one later
PYTHON_DLL = f"python{PYTHON_VERSION.replace('.', '')}.dll"
_DISTLIB = CONDA / "lib" / f"python{PYTHON_VERSION}" / "site-packages" / "pip" / "_vendor" / "distlib"

# Windows 10 has the Universal C Runtime itself, but not Visual C++'s.
_BESIDE_PYTHON = ("python.exe", "pythonw.exe", "python3*.dll", "zlib.dll", "vcruntime140*.dll", "msvcp140*.dll")
_FOR_MODULES = ("ffi-*", "libbz2", "libcrypto-*", "libexpat", "liblzma", "libssl-*", "sqlite3")
_CONDA_PACKAGES = (
    "python",
    "vc14_runtime",
    "libzlib",
    "libffi",
    "bzip2",
    "openssl",
    "libexpat",
    "liblzma",
    "libsqlite",
)
_UNUSED_OF_PYTHON = shutil.ignore_patterns(
    *("__pycache__", "test", "idlelib", "tkinter", "turtle*", "ensurepip", "venv", "lib2to3", "distutils", "msilib"),
    *("pydoc_data", "site-packages", "_test*", "_ctypes_test*", "_tkinter*", "_msi.*", "xx*", "*.ico", "*.pdb"),
)
_UNUSED_ENDINGS = {".pyi", ".pyx", ".pxd", ".h", ".c", ".cpp", ".lib", ".a"}
_PLANS_FONTS = {"NotoSans_Regular", "NotoSans_Bold"}


def requirements() -> list[str]:
    """List what pyproject.toml says the installed collector needs."""
    about = project()
    return [*about["dependencies"], *(item for extra in EXTRAS for item in about["optional-dependencies"][extra])]


def assemble() -> Path:
    """Return a folder that holds all that the installer installs. Python and the libraries are kept between builds."""
    tree = emptied(BUILD / "tree")
    runtime = tree / "runtime"
    shutil.copytree(_python_and_libraries(), runtime, copy_function=os.link)
    wheels.unpack(_own_wheel(), runtime / SITE)
    shutil.copy(SOURCE / "user_path.py", runtime)
    shutil.copy(SOURCE / "collector.ico", runtime)
    (runtime / INSTALLED_MARK).write_text(
        "Upgrading or uninstalling collector deletes this folder. Keep nothing here.\n"
    )
    for package in ("collector", "drivers"):
        compile_in(runtime / SITE / package, runtime)
    (tree / "collector.exe").write_bytes(_launcher())
    others = [licences.of_conda_package(CONDA, name) for name in _CONDA_PACKAGES]
    others += [
        licences.of_file("Noto Sans (the plans' font)", SOURCE / "licence_texts" / "noto-sans.txt"),
        licences.of_file("distlib's launcher (collector.exe)", _DISTLIB / "LICENSE.txt"),
        licences.of_debian("NSIS (the installer)", "doc/nsis/copyright"),
    ]
    notice = licences.notice([*licences.of_libraries(runtime / SITE), *licences.of_held_dlls(runtime / SITE), *others])
    (tree / "licences.txt").write_text(notice, "utf-8-sig", newline="\r\n")
    return tree


def compile_in(folder: Path, top: Path) -> None:
    """Compile Python files now, so that the first start is as quick as any. Their dates may not survive copying."""
    compileall.compile_dir(folder, quiet=2, stripdir=str(top), invalidation_mode=PycInvalidationMode.UNCHECKED_HASH)


def prune(site: Path, languages: set[str]) -> None:
    """Delete the libraries' tests, the files for building against them, Babel's other languages and unused fonts."""
    for folder in list(site.rglob("tests")):
        shutil.rmtree(folder, ignore_errors=True)
    for path in list(site.rglob("*")):
        is_licence = path.relative_to(site).parts[0].endswith(".dist-info")
        # Some packages import lazily by reading their own `__init__.pyi`.
        if path.suffix in _UNUSED_ENDINGS and path.name != "__init__.pyi" and path.is_file() and not is_licence:
            path.unlink()
    for path in (site / "babel" / "locale-data").glob("*.dat"):
        if path.stem.partition("_")[0] not in {"root", "en", *languages}:
            path.unlink()
    # Several of these fonts come without their licences.
    shutil.rmtree(site / "reportlab" / "fonts", ignore_errors=True)
    for path in (site / "pymupdf_fonts").glob("[A-Z]*.py"):
        if path.stem not in _PLANS_FONTS:
            path.unlink()


def _python_and_libraries() -> Path:
    conda_environment(CONDA, f"python={PYTHON_VERSION}", "pip")
    needed, folder = wheels.wheels_for(requirements()), BUILD / "libraries"
    languages = {path.name.partition("_")[0] for path in (ROOT / "collector" / "messages" / "catalogues").iterdir()}
    packages = sorted(path.name for path in [*needed, *(CONDA / "conda-meta").glob("*.json")])
    with unless_cached(folder, *packages, *sorted(languages), Path(__file__).read_text("utf-8")) as is_due:
        if is_due:
            print(f"Unpacking and compiling Python and {len(needed)} libraries")
            _copy_python(folder)
            for wheel in needed:
                wheels.unpack(wheel, folder / SITE)
            prune(folder / SITE, languages)
            compile_in(folder / "Lib", folder)
    return folder


def _copy_python(folder: Path) -> None:
    for name in ("Lib", "DLLs"):
        shutil.copytree(CONDA / name, folder / name, ignore=_UNUSED_OF_PYTHON)
    for pattern in _BESIDE_PYTHON:
        for path in CONDA.glob(pattern):
            shutil.copy(path, folder)
    for pattern in _FOR_MODULES:  # beside the modules that load them, so that no folder need be on the path
        for path in (CONDA / "Library" / "bin").glob(f"{pattern}.dll"):
            shutil.copy(path, folder / "DLLs")
    # With this file Python ignores the registry, PYTHONHOME and PYTHONPATH, which GIS and CAD programs set.
    (folder / PYTHON_DLL).with_suffix("._pth").write_text("DLLs\nLib\nLib\\site-packages\n", newline="\r\n")


def _own_wheel() -> Path:
    """Build from a copy, since setuptools would add whatever an earlier build left in the checkout."""
    source = emptied(BUILD / "source")
    for package in ("collector", "drivers"):
        shutil.copytree(ROOT / package, source / package, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", source / "dist", source)
    return next((source / "dist").glob("*.whl"))


def _launcher() -> bytes:
    """Make `collector.exe` as pip does, but finding its Python from its own folder. A batch file would mangle `&`."""
    script = io.BytesIO()
    with zipfile.ZipFile(script, "w") as archive:
        archive.writestr(zipfile.ZipInfo("__main__.py"), "from collector.cli import main\n\nmain()\n")
    return (_DISTLIB / "t64.exe").read_bytes() + b"#!<launcher_dir>\\..\\runtime\\python.exe\r\n" + script.getvalue()
