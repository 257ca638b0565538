"""Adds a folder to the user's PATH, or takes it out. The installer runs this: `user_path.py add|remove FOLDER`.

NSIS cuts a text at 1,024 characters, and would destroy a longer PATH.
"""

import sys


def changed(path: str, folder: str, *, present: bool) -> str:
    """Return a PATH with or without a folder, and otherwise exactly as it was."""
    entries = path.split(";") if path else []
    others = [entry for entry in entries if entry.strip('"').rstrip("\\").casefold() != folder.casefold()]
    if not present:
        return ";".join(others)
    return path if others != entries else ";".join([*entries, folder])


if __name__ == "__main__" and sys.platform == "win32":
    import winreg

    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, "Environment") as key:
        try:
            before, kind = winreg.QueryValueEx(key, "Path")
        except FileNotFoundError:
            before, kind = "", winreg.REG_EXPAND_SZ
        winreg.SetValueEx(key, "Path", 0, kind, changed(before, sys.argv[2], present=sys.argv[1] == "add"))
