import shutil
import subprocess

import pytest

from tests.support.data import ROOT, missing

UNIT = ROOT / "systemd" / "collector.service"


def analyze(*arguments, unit=UNIT):
    if not shutil.which("systemd-analyze"):
        missing("systemd-analyze is not installed; it comes in the package systemd")
    return subprocess.run(["systemd-analyze", *arguments, unit], capture_output=True, text=True, timeout=60)


@pytest.mark.parametrize("unit", [UNIT, UNIT.with_name("collector-nats.service")], ids=lambda unit: unit.name)
def test_the_unit_verifies(unit):
    result = analyze("verify", unit=unit)
    assert result.returncode == 0, result.stderr
    assert unit.name not in result.stderr  # a misspelt key is only a warning


def test_the_unit_is_hardened_but_can_reach_an_instrument():
    result = analyze("security", "--offline=true", "--threshold=30")
    assert result.returncode == 0, result.stdout + result.stderr
    assert "Service has no device ACL" in result.stdout
    assert "potentially has access to hardware devices" in result.stdout
    assert "AF_BLUETOOTH" in UNIT.read_text()
