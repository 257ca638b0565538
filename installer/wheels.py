"""Fetches the wheels that a list of requirements needs on Windows, at the versions of constraints.txt."""

import sys
import zipfile
from collections.abc import Callable, Iterable
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name, parse_wheel_filename

from installer.programs import BUILD, PYTHON_VERSION, ROOT, BuildError, run

# pip judges a requirement's marker by the system that it runs on, so the dependencies are followed here.
WINDOWS = {
    "os_name": "nt",
    "sys_platform": "win32",
    "platform_system": "Windows",
    "platform_machine": "AMD64",
    "platform_release": "10",
    "python_version": PYTHON_VERSION,
}
Fetch = Callable[[list[Requirement]], list[Path]]


def wheels_for(requirements: Iterable[str], fetch: Fetch | None = None) -> list[Path]:
    """Return the wheels of these requirements, and of all that they require on Windows."""
    found: dict[str, Path] = {}
    followed: set[tuple[str, str]] = set()
    wanted = _on_windows(requirements, "")
    while wanted:
        new = {str(canonicalize_name(item.name)): item for item in wanted}
        new = {name: item for name, item in new.items() if name not in found}
        found |= zip(new, (fetch or _download)(list(new.values())), strict=True)
        following = []
        for item in wanted:
            name = canonicalize_name(item.name)
            if not item.specifier.contains(parse_wheel_filename(found[name].name)[1], prereleases=True):
                raise BuildError(f"{found[name].name} does not meet {item}. Pin one that does in constraints.txt.")
            for extra in ("", *item.extras):
                if (name, extra) not in followed:
                    followed.add((name, extra))
                    following += _on_windows(_requirements_of(found[name]), extra)
        wanted = following
    return sorted(found.values())


def unpack(wheel: Path, site: Path) -> None:
    """Put a wheel's packages in a site-packages folder. Its scripts, headers and manual pages are not wanted."""
    with zipfile.ZipFile(wheel) as archive:
        for member in archive.infolist():
            top, _, rest = member.filename.partition("/")
            if top.endswith(".data"):
                kind, _, member.filename = rest.partition("/")
                if kind not in ("purelib", "platlib") or not member.filename:
                    continue
            archive.extract(member, site)


def _on_windows(requirements: Iterable[str], extra: str) -> list[Requirement]:
    parsed = map(Requirement, requirements)
    return [item for item in parsed if not item.marker or item.marker.evaluate(WINDOWS | {"extra": extra})]


def _requirements_of(wheel: Path) -> list[str]:
    with zipfile.ZipFile(wheel) as archive:
        about = next(path for path in zipfile.Path(archive).iterdir() if path.name.endswith(".dist-info"))
        return metadata.PathDistribution(about).requires or []


def _download(wanted: list[Requirement]) -> list[Path]:
    folder, constraints = BUILD / "wheels", ROOT / "constraints.txt"
    lines = [line.partition("#")[0].strip() for line in constraints.read_text("utf-8").splitlines()]
    pins = {canonicalize_name(pin.name): pin.specifier for pin in map(Requirement, filter(None, lines))}

    def at_hand(item: Requirement) -> Path | None:
        name = canonicalize_name(item.name)
        allowed = item.specifier & pins.get(name, "")
        kept = [(*parse_wheel_filename(path.name)[:2], path) for path in folder.glob("*.whl")]
        fitting = [(version, path) for of, version, path in kept if of == name and version in allowed]
        return max(fitting)[1] if fitting else None

    for item in wanted:
        if canonicalize_name(item.name) not in pins:
            print(f"constraints.txt does not pin {item.name}, so any version may be taken")
    if missing := [f"{item.name}{item.specifier}" for item in wanted if not at_hand(item)]:
        target = ["--platform", "win_amd64", "--python-version", PYTHON_VERSION, "--only-binary", ":all:"]
        pip = [sys.executable, "-m", "pip", "download", "--no-deps", *target]
        run(*pip, "--constraint", constraints, "--dest", folder, *missing)
    return [path for item in wanted if (path := at_hand(item))]
