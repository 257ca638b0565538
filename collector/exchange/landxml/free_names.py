"""Numbers an alignment's vertices from the first free name, so that a second road does not clash with the first."""

import math
from collections.abc import Collection, Sequence
from itertools import count

from collector.errors import UserError
from collector.exchange.features import DrawnFigure
from collector.exchange.lists.batch import ListReading, RowBatch
from collector.geodesy.grids import map_grid

SAME_VERTEX = 0.001  # metres


def renumber(
    reading: ListReading,
    batch: RowBatch,
    figures: Sequence[DrawnFigure],
    own_names: Collection[str | None],
    crs: str | None,
) -> list[DrawnFigure]:
    """Rename a batch's numbered vertices, and give the figures with the new names.

    A vertex that the job has in the same place keeps that name, so importing a file again changes nothing.
    """
    site = reading.site
    if site is None:
        return list(figures)
    grid = map_grid(crs) if crs else site.control.grid

    def is_free(name: str, row: int) -> bool:
        try:
            taken = site.find(name)
        except UserError:
            return name not in site.control.points
        east, north = map(float, grid.project(taken.lat, taken.lon))
        return math.hypot(east - batch.numbers["east"][row], north - batch.numbers["north"][row]) < SAME_VERTEX

    names = (name for number in count(1) if (name := f"{reading.options.prefix}{number}") not in own_names)
    renamed = {
        old: next(name for name in names if is_free(name, row))
        for row, old in enumerate(batch.names)
        if old not in own_names
    }
    batch.names = [renamed.get(name, name) for name in batch.names]
    return [figure._replace(names=tuple(renamed.get(name, name) for name in figure.names)) for figure in figures]
