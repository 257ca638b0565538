"""Point lists from text or bytes, read for a job."""

import pytest
from pyproj import Transformer

from collector.engine.importing import site_of, survey_of
from collector.errors import Question, UserError
from collector.exchange.lists import ListFile, ListOptions, ListReading, read_list
from collector.job.schema import JobFile
from collector.messages import Message

UTM = {
    "crs": "EPSG:31982",
    "origin": "M26",
    "points": [
        {"name": "M26", "lat": -29.72, "lon": -53.7166, "h": 100.5},
        {"name": "M11", "lat": -29.7171, "lon": -53.7134, "h": 98.4},
    ],
}
SITE = {}
FEET = {"crs": "EPSG:2232"}
US_FOOT = 1200 / 3937


def read(content, job=UTM, **answers):
    data = content.encode() if isinstance(content, str) else content
    site = site_of(survey_of(JobFile.model_validate(job)))
    return read_list(ListReading(ListFile("list", data), ListOptions.of(answers), site))


def read_points(path):
    """The points of a file on disk, read for no job."""
    return read_list(ListReading(ListFile(str(path), path), ListOptions())).points


def points(content, job=UTM, **answers):
    return [point.given() for point in read(content, job, **answers).points]


def question(content, job=UTM, **answers):
    with pytest.raises(Question) as raised:
        read(content, job, **answers)
    return raised.value


def refusal(content, job=UTM, **answers):
    with pytest.raises(UserError) as raised:
        read(content, job, **answers)
    assert not isinstance(raised.value, Question), raised.value
    return raised.value.message


def codes(said):
    """The id of a message, and those of its remedy and of the causes within it."""
    inner = [value for value in (*said.values.values(), said.remedy) if isinstance(value, Message)]
    return {said.code}.union(*map(codes, inner))


def row_of(said):
    """The number of the line, row or feature that a message is about."""
    return said.params["where"]["params"]["row"]["params"]["number"]


def to_grid(lat, lon, crs="EPSG:31982"):
    return Transformer.from_crs("EPSG:4674", crs, always_xy=True).transform(lon, lat)
