"""Routes that tell the page where to draw the points that a user picks, and those of a report."""

from typing import Annotated

import numpy as np
from fastapi import Query, Response
from pydantic import Field

from collector.daemon.routes.access import Job
from collector.daemon.routes.router import Router
from collector.engine.views.map_places import coordinate_places, named_places
from collector.fields import Number, Spec
from collector.reports.results.map_places import MapPlace

router = Router()

MAX_PLACES = 20_000


class PlaceCoordinates(Spec):
    """A point by its latitude and longitude, or else by its east and north on the job's grid."""

    name: Annotated[str, Field(max_length=1000)] = ""
    lat: Number | None = None
    lon: Number | None = None
    east: Number | None = None
    north: Number | None = None


class PlacesRequest(Spec):
    """The points to put on the map."""

    points: Annotated[list[PlaceCoordinates], Field(max_length=MAX_PLACES)]


@router.get("/places", response_model=list[MapPlace])
async def places_of_names(job: Job, names: Annotated[str, Query(max_length=20_000)] = "") -> Response:
    """Give the map's x and y of the points of a list, such as `3-10,15`."""
    return await job.answer(lambda engine: named_places(engine.state, names))


@router.post("/places", response_model=list[MapPlace])
async def places_of_coordinates(job: Job, body: PlacesRequest) -> Response:
    """Give the map's x and y of some coordinates. Nothing is stored."""
    names = [point.name for point in body.points]
    coordinates = np.array([(p.lat, p.lon, p.east, p.north) for p in body.points], float).reshape(-1, 4)
    return await job.answer(lambda engine: coordinate_places(engine.state, names, coordinates))
