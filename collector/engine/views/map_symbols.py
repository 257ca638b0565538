"""The symbols that the job's library gives its points, for the map."""

import zlib
from collections.abc import Iterable
from functools import cache

from collector.design.linework.symbols import SYMBOLS
from collector.job.state.job_state import JobState
from collector.job.state.linework import library_of
from collector.reports.results.map import MapSymbol
from collector.survey.codes.spec import Coding, SymbolName


def symbols_edition(state: JobState) -> list[int]:
    """Give what changes with the library, and so with the symbols. A job with no library gives nothing."""
    if not library_of(state):
        return []
    return [zlib.crc32(state.settings.model_dump_json(include=set(Coding.model_fields)).encode())]


def map_symbols(state: JobState, codes: Iterable[str]) -> list[MapSymbol]:
    """Group a page's rows by the symbol of their codes. A point with several gets the first."""
    library, symbols = library_of(state), dict[str, MapSymbol]()
    for row, text in enumerate(codes if library else ()):
        for use in library.read(text).uses:
            if name := use.code.spec.symbol:
                if use.code.key not in symbols:
                    symbol = MapSymbol(outline=_outline(name), rows=[])
                    symbols[use.code.key] = symbol | {"colour": use.code.rgb} if use.code.rgb else symbol
                symbols[use.code.key]["rows"].append(row)
                break
    return list(symbols.values())


@cache
def _outline(name: SymbolName) -> str:
    strokes, circles = SYMBOLS[name]
    lines = ("M" + " ".join(f"{at.real:.2f} {-at.imag:.2f}" for at in stroke) for stroke in strokes)
    rings = (f"M{r} 0A{r} {r} 0 1 0 {-r} 0A{r} {r} 0 1 0 {r} 0" for r in circles)
    return "".join([*lines, *rings])
