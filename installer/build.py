"""Builds the Windows installer into `dist`: `python -m installer.build [--fast]`."""

import argparse
import sys
from pathlib import Path

from collector.windows.stopping import INSTALLED_MARK, STOP_EVENT
from installer import runtime
from installer.imports import OBJDUMP, check_imports
from installer.programs import BUILD, PYTHON_VERSION, ROOT, SOURCE, BuildError, project, require, run

MOST_BYTES = 120_000_000


def installer_path(*, fast: bool = False) -> Path:
    """Return where the installer goes. A fast one is larger and only for trying, so it stays out of `dist`."""
    return (BUILD if fast else ROOT / "dist") / f"collector-{project()['version']}-setup.exe"


def build(*, fast: bool = False) -> Path:
    """Build the installer, and return its path."""
    if "{}.{}".format(*sys.version_info) != PYTHON_VERSION:
        raise BuildError(f"The bundle is compiled by this Python, which must be {PYTHON_VERSION}.")
    require("micromamba", "makensis", OBJDUMP)
    tree, target = runtime.assemble(), installer_path(fast=fast)
    check_imports(tree)
    files = [path for path in tree.rglob("*") if path.is_file()]
    size = sum(path.stat().st_size for path in files)
    print(f"Compressing {len(files):,} files, {size / 1e6:.0f} MB")
    scratch = BUILD / "unfinished.exe"
    values = {
        "VERSION": project()["version"],
        "TREE": tree,
        "TARGET": scratch,
        "KILOBYTES": size // 1024,
        "COMPRESSOR": "zlib" if fast else "/SOLID lzma",
        "PYTHON_DLL": runtime.PYTHON_DLL,
        "INSTALLED_MARK": INSTALLED_MARK,
        "STOP_EVENT": STOP_EVENT,
    }
    defined = [f"-D{name}={value}" for name, value in values.items()]
    run("makensis", "-V2", "-WX", "-INPUTCHARSET", "UTF8", *defined, SOURCE / "collector.nsi")
    if not fast and scratch.stat().st_size >= MOST_BYTES:
        raise BuildError(f"{scratch} is not under {MOST_BYTES / 1e6:.0f} MB. Prune more, in installer/runtime.py.")
    target.parent.mkdir(exist_ok=True)
    scratch.replace(target)
    print(f"{target.relative_to(ROOT)}: {target.stat().st_size / 1e6:.1f} MB")
    return target


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Build the Windows installer.")
    parser.add_argument("--fast", action="store_true", help="compress lightly, to try a change")
    build(fast=parser.parse_args().fast)
