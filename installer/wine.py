"""A Windows to try the installer in: a Wine prefix, with stand-ins for what Wine 8 lacks. None of this is shipped."""

import os
import shutil
import subprocess
from pathlib import Path

from installer import runtime, wheels
from installer.programs import BUILD, ROOT, emptied, require, run, unless_cached

TEST_LIBRARIES = ("geocompy", "httpx", "hypothesis", "jsonschema-rs", "pynmea2", "pypdf", "pytest", "pytest-mock")

# Each is a DLL that only forwards its functions to another.
_FORWARDERS = {"bcryptprimitives": ["ProcessPrng = advapi32.SystemFunction036"]}  # for libraries written in Rust
# pyserial asks for this function as soon as it is imported, and calls it only when listing the ports has failed.
_PORT_LISTING = """\
import ctypes

_find = ctypes.CDLL.__getitem__
ctypes.CDLL.__getitem__ = lambda dll, name: _find(dll, "CM_Get_Version" if name == "CM_MapCrToWin32Err" else name)
"""


class Wine:
    """A new prefix with one user. Closing it ends its server and its programs, and no other prefix's."""

    def __init__(self, user: str) -> None:
        require("wine", "x86_64-w64-mingw32-ld")
        self.prefix = BUILD / "wine"
        self.drive = self.prefix / "drive_c"
        kept = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON") and name != "CI"}
        # numpy needs Microsoft's C runtime. The rest keeps Wine from fetching Mono and Gecko, and out of the menus.
        overrides = "ucrtbase=n,b;mscoree=;mshtml=;winemenubuilder.exe="
        self.environment = kept | {"WINEPREFIX": str(self.prefix), "WINEDEBUG": "-all", "LC_ALL": "C.UTF-8"}
        self.environment |= {"WINEDLLOVERRIDES": overrides, "HOME": str(emptied(BUILD / "home")), "USER": user}
        if self.prefix.exists():
            self.close()
        emptied(self.prefix)
        # Left to Wine, the server and its services would inherit the first program's pipes, and hold them open.
        subprocess.run(["wineserver", "--persistent"], env=self.environment, stderr=subprocess.DEVNULL, check=True)
        self.launch("wineboot", "--init")
        self.run("winecfg", "-v", "win10")
        system = self.drive / "windows" / "system32"
        (system / "ucrtbase.dll").unlink()
        shutil.copy(runtime.CONDA / "ucrtbase.dll", system)
        for name, exports in _FORWARDERS.items():
            if not (system / f"{name}.dll").exists():
                definition = BUILD / f"{name}.def"
                definition.write_text("\n".join([f"LIBRARY {name}.dll", "EXPORTS", *exports, ""]))
                run("x86_64-w64-mingw32-ld", "--shared", "--entry=0", "-o", system / f"{name}.dll", definition)

    def start(self, *words: str | Path, cwd: Path | None = None) -> "subprocess.Popen[str]":
        """Start a Windows program. Its output is one pipe, since Python under Wine cannot write to a Linux file."""
        return subprocess.Popen(
            ["wine", *words],
            cwd=cwd or self.drive,
            env=self.environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        )

    def run(self, *words: str | Path, cwd: Path | None = None, status: int = 0, seconds: float = 600) -> str:
        """Run a Windows program to its end, and return what it printed."""
        process = self.start(*words, cwd=cwd)
        output = process.communicate(timeout=seconds)[0]
        assert process.returncode == status, f"{words} ended with {process.returncode}:\n{output}"
        return output

    def launch(self, *words: str | Path) -> None:
        """Run a Windows program that leaves another running, which would hold a pipe open."""
        quiet = subprocess.DEVNULL
        subprocess.run(["wine", *words], env=self.environment, stdin=quiet, stdout=quiet, stderr=quiet, check=True)

    def named(self, path: Path) -> str:
        """Return the name by which Windows programs know a file."""
        inside = path.is_relative_to(self.drive)
        return (f"C:/{path.relative_to(self.drive)}" if inside else f"Z:{path}").replace("/", "\\")

    def close(self) -> None:
        """End every program of this prefix."""
        for option in ("--kill", "--wait"):
            subprocess.run(["wineserver", option], env=self.environment, capture_output=True)


def add_stand_ins(installed: Path) -> None:
    """Let an installed Python import pyserial's listing of ports, which Wine 8 cannot serve."""
    folder = installed / "runtime"
    (folder / "Lib" / "sitecustomize.py").write_text(_PORT_LISTING)
    paths = (folder / runtime.PYTHON_DLL).with_suffix("._pth")
    paths.write_text(paths.read_text() + "import site\n")


def copied_tests() -> tuple[Path, Path]:
    """Return the tests' libraries, and a copy of the tests with no collector beside it, so the installed one is run."""
    libraries, needed = BUILD / "test-libraries", wheels.wheels_for(TEST_LIBRARIES)
    with unless_cached(libraries, *(wheel.name for wheel in needed)) as is_due:
        for wheel in needed if is_due else ():
            wheels.unpack(wheel, libraries)
    copy = emptied(BUILD / "tests")
    for name in ("tests", "configs", "docs", "fuzz", "tools"):
        shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__", "node_modules"))
    shutil.copy(ROOT / "pyproject.toml", copy)
    return libraries, copy
