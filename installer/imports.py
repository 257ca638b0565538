"""Checks that every DLL which the bundle loads is in the bundle or in Windows. Wine has more, and would hide a gap."""

import re
from pathlib import Path

from installer.programs import BuildError, run

OBJDUMP = "x86_64-w64-mingw32-objdump"
_PART_OF_WINDOWS_10 = re.compile(
    r"(api-ms-win-.*|advapi32|bcrypt|bcryptprimitives|crypt32|dbghelp|gdi32|iphlpapi|kernel32|msvcrt|ncrypt|ntdll|ole32"
    r"|oleaut32|pdh|powrprof|psapi|rpcrt4|secur32|shell32|shlwapi|user32|userenv|version|winmm|wldap32|ws2_32"
    r"|wsock32)\.dll"
)


def check_imports(tree: Path) -> None:
    """Stop the build if a program or a library needs a DLL that a new Windows laptop would lack."""
    binaries = [path for path in tree.rglob("*") if path.suffix.lower() in (".exe", ".dll", ".pyd")]
    needed = {name.lower() for name in re.findall(r"DLL Name: (\S+)", run(OBJDUMP, "--private-headers", *binaries))}
    lacking = needed - {path.name.lower() for path in binaries}
    if lacking := {name for name in lacking if not _PART_OF_WINDOWS_10.fullmatch(name)}:
        raise BuildError(
            f"The bundle lacks {', '.join(sorted(lacking))}. Add each in installer/runtime.py or, "
            "if every Windows 10 has it, name it in installer/imports.py."
        )
