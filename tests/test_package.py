"""The built wheel, away from the checkout."""

import shutil
import subprocess
import sys
import zipfile

import click

from tests.support.data import ROOT


def test_the_demo_runs_from_a_wheel(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    for package in ("collector", "drivers"):
        shutil.copytree(ROOT / package, source / package, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, source]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    for package in ("collector", "drivers"):
        built, wanted = ({p.relative_to(top) for p in (top / package).rglob("*")} for top in (site, source))
        assert built == wanted
    # With `-m`, the working folder comes first on the path.
    demo = [sys.executable, "-m", "collector", "demo", "--exit", "--listen", "127.0.0.1:0"]
    done = subprocess.run(demo, cwd=site, check=True, capture_output=True, text=True)
    assert "Stored as P7-staked" in done.stdout
    assert max(map(len, click.unstyle(done.stdout).splitlines())) <= 80
    assert "revised" not in done.stderr
