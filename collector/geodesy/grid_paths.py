"""Gives PROJ a grid file whose path it would misread, such as one in the folder `Silva, João`."""

import hashlib
import os
import re
import shutil
from contextlib import suppress
from pathlib import Path

from collector.errors import UserError
from collector.messages import message
from collector.text_files import replacing

# Even within quotes, PROJ takes these for a list, a comment or a separator, and trims the spaces around `=`.
_MISREAD = re.compile(r"[,#;\t\r\n]| =|= ")


def path_for_proj(grid: Path) -> str:
    """Return a path by which PROJ can open a grid: its own, or that of a copy in the user's cache.

    The copy stays, since pyproj opens the grid again on every thread. A grid that changes gets a new one.
    """
    grid = grid.resolve()
    if not _MISREAD.search(str(grid)):
        return str(grid)
    for folder in _cache_folders():
        if not _MISREAD.search(str(folder)):
            with suppress(OSError, UserError):
                return str(_copy_in(folder, grid))
    raise UserError(
        message(
            "system.grid_path",
            "cannot use the geoid grid {grid} where it is. Move it to a folder whose path has no comma, "
            "semicolon, equals sign or #, and keep those out of its name.",
            grid=grid,
        )
    )


def _cache_folders() -> list[Path]:
    from platformdirs import user_cache_path

    # A Windows user's own name may hold a #, and then so does every folder of theirs.
    others = [os.environ["PUBLIC"]] if "PUBLIC" in os.environ else []
    return [user_cache_path("collector", False) / "grids", *(Path(other) / "collector-grids" for other in others)]


def _copy_in(folder: Path, grid: Path) -> Path:
    about = grid.stat()
    place = hashlib.sha256(os.fsencode(grid)).hexdigest()[:16]
    ending = _MISREAD.sub("", grid.suffix)  # by which PROJ knows a GTX
    copy = folder / f"{place}-{about.st_size}-{about.st_mtime_ns}{ending}"
    if not copy.is_file():
        folder.mkdir(parents=True, exist_ok=True)
        for outdated in set(folder.glob(f"{place}-*")) - {copy}:
            with suppress(OSError):
                outdated.unlink()
        with replacing(copy) as scratch:
            shutil.copyfile(grid, scratch)
    return copy
