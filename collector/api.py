"""collector for Python programs. Only what `__all__` names is public; docs/python.md describes it.

Degrees and metres. A result is its command's JSON, as a dict. Nothing here writes to a job.
"""

import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from pydantic import ValidationError

from collector.engine.engine import Notice
from collector.engine.importing import site_of
from collector.engine.views.listing import stream_order
from collector.engine.views.rows import replayed_rows
from collector.engine.views.status import advice
from collector.errors import UserError
from collector.exchange.lists import ListFile, ListOptions, Site, read_points
from collector.fields import Spec, explain
from collector.geodesy import puissant
from collector.geodesy.ellipsoid import GRS80, Array, Ellipsoid
from collector.geodesy.frame import LocalFrame
from collector.geodesy.grids import map_grid
from collector.job.store.journal import Journal, is_job
from collector.job.store.loading import load
from collector.office import georeference as georeferencing
from collector.office import parcel_reports
from collector.office.parcel_source import JobCopy, open_job
from collector.survey.parcels.request import DivisionSpec
from collector.survey.spec import PointSpec
from collector.text_files import file_errors
from drivers.records import Rejected

__all__ = [
    "UserError",
    "adjust",
    "compare",
    "divide",
    "from_local",
    "georeference",
    "parcel",
    "puissant_direct",
    "puissant_inverse",
    "replay",
    "to_geocentric",
    "to_geodetic",
    "to_local",
]

_File = str | os.PathLike[str]
_Points = _File | Iterable[Mapping[str, Any]]
_Triple = tuple[Any, Any, Any]  # of floats, or of arrays if any input is one
_Result = dict[str, Any]
_Model = TypeVar("_Model", bound=Spec)


def to_geocentric(lat: ArrayLike, lon: ArrayLike, h: ArrayLike, *, crs: str | None = None) -> _Triple:
    """X, Y and Z, on the ellipsoid of `crs`, or else GRS80."""
    return _triple(np.moveaxis(_ellipsoid(crs).to_geocentric(*_radians(lat, lon), np.asarray(h, float)), -1, 0))


def to_geodetic(x: ArrayLike, y: ArrayLike, z: ArrayLike, *, crs: str | None = None) -> _Triple:
    """Latitude, longitude and ellipsoidal height."""
    lat, lon, h = _ellipsoid(crs).to_geodetic(_vectors(x, y, z))
    return _triple((np.degrees(lat), np.degrees(lon), h))


def to_local(x: ArrayLike, y: ArrayLike, z: ArrayLike, *, origin: Sequence[float], crs: str | None = None) -> _Triple:
    """Geocentric to east, north and up at `origin`, which is a latitude, a longitude and a height."""
    return _triple(np.moveaxis(_frame(origin, crs).to_local(_vectors(x, y, z)), -1, 0))


def from_local(
    east: ArrayLike, north: ArrayLike, up: ArrayLike, *, origin: Sequence[float], crs: str | None = None
) -> _Triple:
    """The orthogonal transform: east, north and up at `origin` to geocentric X, Y and Z."""
    return _triple(np.moveaxis(_frame(origin, crs).to_geocentric(_vectors(east, north, up)), -1, 0))


def puissant_direct(
    lat: ArrayLike, lon: ArrayLike, azimuth: ArrayLike, distance: ArrayLike, *, crs: str | None = None
) -> _Triple:
    """The latitude and longitude at which a line on the ellipsoid ends, and the azimuth back."""
    end = puissant.direct(_ellipsoid(crs), *_radians(lat, lon), np.radians(azimuth), np.asarray(distance, float))
    return _triple(map(np.degrees, end))


def puissant_inverse(
    lat1: ArrayLike, lon1: ArrayLike, lat2: ArrayLike, lon2: ArrayLike, *, crs: str | None = None
) -> _Triple:
    """The distance on the ellipsoid, the azimuth, and the azimuth back."""
    distance, azimuth, back = puissant.inverse(_ellipsoid(crs), *_radians(lat1, lon1), *_radians(lat2, lon2))
    return _triple((distance, np.degrees(azimuth), np.degrees(back)))


def replay(stream: _File | bytes, *, config: _File | None = None) -> _Result:
    """A recorded stream, an instrument's file or a job: its `shots`, what was `rejected`, and `warnings`."""
    engine = open_job(job := _job(stream), _path(config)).engine
    if job is None:
        engine.feed(stream if isinstance(stream, bytes) else _read(Path(stream)))
        engine.end_file()
        engine.store()
        notices = engine.notices
    else:
        with closing(Journal(job)) as journal:
            notices = [Notice(entry.span[0], Rejected(**entry.body)) for entry in journal.entries(["rejected"])]
    state, rejected, warnings = engine.state, [], []
    for line, record in notices:
        if isinstance(record, Rejected):
            rejected.append({"line": line, "reason": record.reason})
        else:
            warnings.append(f"line {line}: {record.text}")
    shots = [row for table in stream_order(state) for row in replayed_rows(state, table)]
    if not shots and job is None:
        raise UserError(f"the stream has no usable record: {rejected[0]['reason'] if rejected else 'it is empty'}")
    used = [setup for setup in state.survey.setups if setup.span.start < len(state.readings)]
    warnings += [*dict.fromkeys(concern.message for setup in used for concern in setup.concerns), *advice(state)]
    return {"shots": shots, "rejected": rejected, "warnings": warnings}


def parcel(
    points: _Points,
    *,
    names: str | None = None,
    crs: str | None = None,
    config: _File | None = None,
    mean_height: float | None = None,
) -> _Result:
    """Area, perimeter and sides, as `collector parcel` gives them."""
    job = _open(points, crs, config)
    return parcel_reports.parcel_report(job, job.parcel(names, mean_height))


def divide(
    points: _Points,
    cut: Mapping[str, Any],
    *,
    names: str | None = None,
    crs: str | None = None,
    config: _File | None = None,
    mean_height: float | None = None,
) -> _Result:
    """`cut` has `areas` or `shares`, and `parallel_to`, `azimuth` or `through`."""
    job = _open(points, crs, config)
    division = job.divide(job.parcel(names, mean_height), _valid(DivisionSpec, cut))
    return parcel_reports.division_report(job, division)


def compare(
    points: _Points,
    cut: Mapping[str, Any] | None = None,
    *,
    names: str | None = None,
    crs: str | None = None,
    config: _File | None = None,
    mean_height: float | None = None,
) -> _Result:
    """The orthogonal transform beside Puissant and UTM: for a job's shots, or for a parcel and its `cut`."""
    job = _open(points, crs, config)
    if job.is_stored and names is None and cut is None:
        return parcel_reports.shot_comparison(job)
    ring = job.parcel(names, mean_height)
    division = None if cut is None else job.divide(ring, _valid(DivisionSpec, cut))
    return parcel_reports.parcel_comparison(job, ring, division)


def adjust(file: _File) -> _Result:
    """Least squares of a job's readings, or of a GNU Gama network."""
    from collector.office.adjust import adjust_gkf, adjust_job  # loads scipy

    job = _job(file)
    return adjust_job(open_job(job).state).report if job else adjust_gkf(Path(file))


def georeference(
    survey: _Points, known: _Points, *, crs: str, azimuth: tuple[str, str, float] | None = None, scale: bool = False
) -> _Result:
    """Assumed coordinates onto the Earth. There are `points` only if the fit has `passed`."""
    earth = open_job(None, crs=crs).state
    given = azimuth and _valid(
        georeferencing.GivenAzimuth, dict(zip(("start", "end", "degrees"), azimuth, strict=True))
    )
    request = georeferencing.GeoreferenceRequest(
        earth.settings, _specs(known, site_of(earth.survey)), given, with_scale=scale
    )
    if job := _job(survey):
        with closing(Journal(job)) as journal:
            return georeferencing.georeference_job(lambda: load(journal), request).report
    return georeferencing.georeference_list(_specs(survey), request).report


def _ellipsoid(crs: str | None) -> Ellipsoid:
    return map_grid(crs).ellipsoid if crs else GRS80


def _radians(lat: ArrayLike, lon: ArrayLike) -> tuple[Array, Array]:
    if (np.abs(lat) > 90).any():
        raise UserError("a latitude is beyond 90°: give the latitude first, in degrees")
    return np.radians(np.asarray(lat, float)), np.radians(np.asarray(lon, float))


def _frame(origin: Sequence[float], crs: str | None) -> LocalFrame:
    lat, lon, h = origin
    lat, lon = map(float, _radians(lat, lon))
    return LocalFrame.at(_ellipsoid(crs), lat, lon, h)


def _vectors(*parts: ArrayLike) -> Array:
    return np.stack(np.broadcast_arrays(*parts), axis=-1, dtype=float)


def _triple(parts: Iterable[Array]) -> _Triple:
    first, second, third = (part.copy() if part.ndim else float(part) for part in np.broadcast_arrays(*parts))
    return first, second, third


def _path(file: _File | None) -> Path | None:
    return None if file is None else Path(file)


def _read(path: Path) -> bytes:
    with file_errors(path, "read"):
        return path.read_bytes()


def _job(file: object) -> Path | None:
    if not isinstance(file, str | os.PathLike):
        return None
    with file_errors(Path(file), "read"):
        return Path(file) if is_job(Path(file)) else None


def _open(points: _Points, crs: str | None, config: _File | None) -> JobCopy:
    job = open_job(_job(points), _path(config), crs)
    if not isinstance(points, str | os.PathLike):
        job.add(_specs(points))
    elif not job.is_stored:
        job.read(ListFile(str(points), Path(points)), ListOptions())
    return job


def _specs(points: _Points, site: Site | None = None) -> list[PointSpec]:
    if isinstance(points, str | os.PathLike):
        return read_points(Path(points), site=site)
    return [_valid(PointSpec, point) for point in points]


def _valid(model: type[_Model], values: Mapping[str, Any]) -> _Model:
    try:
        return model.model_validate(dict(values))
    except ValidationError as error:
        raise UserError(explain(error.errors()[0])) from error
