"""The parts of the installer's build that need neither Wine nor a download, and the Linux desktop's entry."""

import configparser
import re
import shlex
import sys
import zipfile
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from installer import licences, runtime, wheels
from installer.programs import SOURCE, BuildError
from installer.user_path import changed
from tests.support.daemon import run
from tests.support.data import ROOT

BIN = r"C:\Users\João\collector\bin"


def wheel(folder, name, *requires, files=()):
    path, about = folder / f"{name}-1.0-py3-none-any.whl", f"{name}-1.0.dist-info"
    with zipfile.ZipFile(path, "w") as archive:
        needs = "".join(f"Requires-Dist: {item}\n" for item in requires)
        archive.writestr(f"{about}/METADATA", f"Name: {name}\nVersion: 1.0\nLicense: MIT\n{needs}")
        archive.writestr(f"{about}/RECORD", "".join(f"{file},,\n" for file in files))
        for file in files:
            archive.writestr(file, f"text of {file}")
    return path


def test_dependencies_are_followed_as_windows_would(tmp_path):
    needs = ["w; sys_platform == 'win32'", "u; os_name == 'posix'", "x; extra == 'more'", "y; extra == 'other'"]
    made = {"top": wheel(tmp_path, "top", *needs), "w": wheel(tmp_path, "w", "top[more]"), "x": wheel(tmp_path, "x")}

    def fetch(wanted):
        return [made[item.name] for item in wanted]

    assert wheels.wheels_for(["top"], fetch) == sorted(made.values())
    with pytest.raises(BuildError, match="does not meet x>=2"):
        wheels.wheels_for(["top", "x>=2"], fetch)


def test_every_bundled_requirement_is_pinned():
    pinned = re.findall(r"^([\w.-]+)==", (ROOT / "constraints.txt").read_text("utf-8"), re.MULTILINE)
    wanted = {canonicalize_name(Requirement(item).name) for item in runtime.requirements()}
    assert wanted - set(map(canonicalize_name, pinned)) == set()


def test_pruning_keeps_what_runs_and_nothing_ships_without_its_licence(tmp_path):
    site = tmp_path / "site"
    kept = ["a/__init__.py", "a/LICENSE_GEOS", "babel/locale-data/pt_BR.dat", "babel/locale-data/root.dat"]
    dropped = ["a/tests/test_a.py", "a/api.h", "babel/locale-data/de.dat", "a-1.0.data/scripts/a"]
    kept += ["pymupdf_fonts/__init__.py", "pymupdf_fonts/NotoSans_Bold.py"]
    dropped += ["pymupdf_fonts/Ubuntu_Bold.py", "reportlab/fonts/sy______.pfb"]
    wheels.unpack(wheel(tmp_path, "a", files=[*kept, *dropped, "a-1.0.data/platlib/b.pyd"]), site)
    runtime.prune(site, {"pt"})
    left = {path.relative_to(site).as_posix() for path in site.rglob("*.*") if path.is_file()}
    assert {name for name in left if "dist-info" not in name} == {*kept, "b.pyd"} - {"a/LICENSE_GEOS"}
    assert "text of a/LICENSE_GEOS" in licences.notice(licences.of_libraries(site))
    wheels.unpack(wheel(tmp_path, "bare"), site)
    with pytest.raises(BuildError, match=r"bare 1\.0"):
        licences.notice(licences.of_libraries(site))


@pytest.mark.parametrize("path", ["", r"%USERPROFILE%\bin;", ";".join([r"C:\a long one"] * 300), rf"{BIN}2;;C:\b"])
def test_the_users_path_is_given_back_as_it_was(path):
    added = changed(path, BIN, present=True)
    assert added.startswith(path) and added.split(";")[-1] == BIN
    assert changed(added, BIN.upper(), present=True) == added
    assert changed(added, BIN, present=False) == path


def test_the_installer_has_each_sentence_in_both_languages():
    used = set(re.findall(r"\$\((\w+)\)", (SOURCE / "collector.nsi").read_text("utf-8")))
    written = re.findall(r'Words (\w+) \\\n  "(.+)" \\\n  "(.+)"', (SOURCE / "words.nsh").read_text("utf-8"))
    assert {name for name, english, portuguese in written if english != portuguese} == used


@pytest.mark.skipif(sys.platform != "linux", reason="for Linux desktops")
def test_the_desktop_entry_starts_the_application_and_can_be_removed(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    monkeypatch.setattr(sys, "executable", '/home/joão/100% "campo"/python')
    run("desktop")
    parser = configparser.ConfigParser(interpolation=None)
    parser.read(tmp_path / "applications" / "collector.desktop", "utf-8")
    entry = parser["Desktop Entry"]
    unescaped = entry["Exec"].replace("\\\\", "\\").replace("%%", "%")
    assert shlex.split(unescaped) == [sys.executable, "-P", "-m", "collector", "app"]
    assert entry["Terminal"] == "false" and entry["Comment[pt]"] != entry["Comment"]
    assert Path(entry["Icon"]).read_text().startswith("<svg")
    run("desktop", "--remove")
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == []
