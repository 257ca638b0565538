"""The two documents of the office's feed, and the checks that they pass before a crew believes them."""

import hashlib
import json
import re
from typing import Annotated, Any, NamedTuple, TypeVar

import numpy as np
from pydantic import Field, ValidationError

from collector.design.alignments.geometry import RoadGeometry
from collector.design.surfaces.spec import SurfaceSpec
from collector.errors import UserError
from collector.fields import Many, Name, Spec, Text, explain
from collector.geodesy.grids import map_grid
from collector.job.actions.office_kinds import ByKey, OfficeThings
from collector.messages import Message, message
from collector.survey.spec import PointSpec
from collector.survey.stakeout.request import StakeoutSpec

VERSION = 1
FARTHEST = 1e9  # metres, of any coordinate

# Every way in which a definition can make PROJ open a file or an address.
_MAY_NAME_A_FILE = re.compile(r'[={]|PARAMETERFILE|EXTENSION|GEOIDMODEL|BOUNDCRS|METHOD\s*[\[(]\s*["“]\s*PROJ', re.I)


class FeedPart(Spec):
    """What both documents begin with. A site job has no `crs`."""

    version: int
    crs: Annotated[str, Field(min_length=1, max_length=10_000)] | None = None


class ThingsPart(FeedPart):
    """The office's control, designs and codes."""

    geoid_grid: Text | None = None  # only ever shown and compared, never opened
    things: OfficeThings


class SetStake(Spec):
    """A stake that some crew has set for one of the project's designs, and where it stands."""

    crew: Name
    job: Text  # its id
    time: float  # of its shot, which tells apart the stakes of two copies of one job
    design: StakeoutSpec
    at: PointSpec


class StakesPart(FeedPart):
    """Every crew's stakes."""

    stakes: Many[SetStake] = ()


class OfficeOffer(NamedTuple):
    """The office's things as a crew has read them."""

    crs: str | None
    geoid_grid: str | None
    things: ByKey
    revision: str


Part = TypeVar("Part", bound=FeedPart)


def written(part: FeedPart) -> bytes:
    """Give a document's bytes, which are the same for the same content."""
    return part.model_dump_json(exclude_unset=True).encode()


def digest(content: Any) -> str:
    """Identify a version of a document or of a thing."""
    values = content.model_dump(mode="json", exclude_defaults=True) if isinstance(content, Spec) else content
    data = content if isinstance(content, bytes) else json.dumps(values, sort_keys=True).encode()
    return hashlib.sha256(data).hexdigest()[:24]


def portable_crs(crs: str | None) -> str | None:
    """Write a coordinate system so that it names no file."""
    if crs is None or not _MAY_NAME_A_FILE.search(crs):
        return crs
    # PROJ repeats its own terse form in remarks and in the datum's name. No datum shift is ever made, so none is lost.
    text = re.sub(r',REMARK\["[^"]*"\]| using \w+=[^"]*', "", map_grid(crs).crs.to_wkt())
    if _MAY_NAME_A_FILE.search(text):
        raise UserError(
            message(
                "feed.crs_not_portable",
                "The coordinate system {crs} cannot be sent to the crews. Name it by its code, such as EPSG:31982.",
                crs=crs[:80],
            )
        )
    return text


def is_same_system(one: str | None, other: str | None) -> bool:
    """Tell whether two jobs' coordinates mean the same, however their systems are spelt."""
    if one is None or other is None or one == other:
        return one == other
    try:
        grids = [map_grid(portable_crs(crs) or crs) for crs in (one, other)]
    except UserError:
        return False
    return bool(grids[0].crs.equals(grids[1].crs, ignore_axis_order=True))


def read_things(data: bytes) -> OfficeOffer:
    """Read the office's things, or refuse them all."""
    part = _read(ThingsPart, data)
    things = part.things
    if things.settings.crs or (things.settings.geoid is not None and not part.crs):
        raise _damaged("settings")
    for point in things.points:
        _check_point(point)
    for road in things.roads:
        _check_crs(road.alignment.crs)
        try:
            _ = road.alignment.line or RoadGeometry(road.alignment)
        except (UserError, ValueError, ArithmeticError, LookupError) as error:
            raise _damaged(road.alignment.name) from error
    for sent in things.surfaces:
        _check_surface(sent.surface)
    return OfficeOffer(part.crs, part.geoid_grid, things.by_key(), digest(data))


def read_stakes(data: bytes) -> StakesPart:
    """Read the crews' stakes, or refuse them all."""
    part = _read(StakesPart, data)
    for stake in part.stakes:
        _check_point(stake.at)
    return part


def _read(model: type[Part], data: bytes) -> Part:
    try:
        values = json.loads(data)
        json.dumps(values, ensure_ascii=False).encode()  # half a surrogate pair could never be shown or stored
        version = values["version"]
        if version > VERSION:
            raise UserError(
                message(
                    "feed.newer",
                    "The office has a newer collector, so nothing was taken from it. Update the collector here.",
                )
            )
        part = model.model_validate(values)
    except ValidationError as error:
        raise _damaged(explain(error.errors()[0])) from error
    except (ValueError, TypeError, KeyError, RecursionError) as error:
        raise _damaged("JSON") from error
    _check_crs(part.crs)
    return part


def _check_crs(crs: str | None) -> None:
    if crs is None:
        return
    if _MAY_NAME_A_FILE.search(crs):
        raise _damaged(message("feed.crs_names_file", "its coordinate system could name a file"))
    try:
        map_grid(crs)
    except UserError as error:
        raise _damaged(crs[:80]) from error


def _check_point(point: PointSpec) -> None:
    """A construction or a local coordinate would be worked out from this crew's points, and so be another place."""
    if point.constructed or point.local_x is not None:
        raise _damaged(point.name)


def _check_surface(spec: SurfaceSpec) -> None:
    try:
        if spec.mesh:
            vertices, faces = spec.mesh.arrays()
            if (np.abs(vertices) < FARTHEST).all() and 0 <= faces.min() <= faces.max() < len(vertices):
                return
    except ValueError as error:
        raise _damaged(spec.name) from error
    raise _damaged(spec.name)


def _damaged(where: Message | str) -> UserError:
    return UserError(
        message(
            "feed.damaged",
            "What the office sent cannot be used ({where}), so nothing was taken from it. Tell the office.",
            where=where,
        )
    )
