"""The OpenAPI schema states every answer, and the page has plain words for every key in it."""

import json
import subprocess
import sys

import pytest

from collector.job.schema import JobFile
from collector.messages.terms import LENGTH_KEYS, TERMS
from collector.survey.flags import Flag
from collector.survey.points.point_table import COLUMNS
from tests.support.declared import as_declared, schema

OPERATIONS = {
    f"{method} {path}": operation
    for path, operations in schema()["paths"].items()
    for method, operation in operations.items()
}


def parts(part, components):
    """Every object within a part of a schema, and within the components that it uses."""
    waiting, seen = [part], set()
    while waiting:
        part = waiting.pop()
        if isinstance(part, dict):
            yield part
            if "$ref" in part and part["$ref"] not in seen:
                seen.add(part["$ref"])
                waiting.append(components[part["$ref"].rpartition("/")[2]])
        waiting += part.values() if isinstance(part, dict) else part if isinstance(part, list) else ()


@pytest.mark.parametrize("route", OPERATIONS)
def test_a_route_states_its_answer_and_its_refusals(route):
    responses = OPERATIONS[route]["responses"]
    assert responses["4XX"]["content"]["application/json"]["schema"] == {"$ref": "#/components/schemas/Refusal"}
    if content := responses["200"].get("content", {}).get("application/json"):
        assert "$ref" in json.dumps(content), "declare its type with response_model"


def test_an_answer_has_no_null_for_what_it_leaves_out():
    answers = [operation["responses"] for operation in OPERATIONS.values()]
    nullable = [
        f"{part['title']}.{key}"
        for part in parts(answers, schema()["components"]["schemas"])
        for key, value in part.get("properties", {}).items()
        if {"type": "null"} in value.get("anyOf", ())
    ]
    assert nullable == []


@pytest.mark.parametrize("answer", [{"title": "SIRGAS 2000", "name": "x"}, {"title": None}, {"title": 1}])
def test_the_desks_refuse_an_answer_that_is_not_as_declared(answer):
    with pytest.raises(AssertionError, match="not as declared"):
        as_declared("GET", "/api/crs", 200, answer)


def test_the_tool_prints_the_schema_with_the_events():
    printed = subprocess.run([sys.executable, "-m", "tools.openapi"], capture_output=True, check=True).stdout
    events = json.loads(printed)["components"]["schemas"]["EventData"]["properties"]
    assert list(events) == ["shot", "revised", "status", "guidance", "job"]


def test_every_key_column_and_flag_has_plain_words():
    file = JobFile.model_json_schema()
    requests = [[each.get("requestBody"), each.get("parameters")] for each in OPERATIONS.values()]
    found = [*parts(requests, schema()["components"]["schemas"]), *parts(file, file["$defs"])]
    keys = {key for part in found for key in part.get("properties", ())}
    keys |= {part["name"].replace("-", "_") for part in found if "in" in part}
    assert sorted({*keys, *COLUMNS, *map(str.lower, Flag.__members__), *LENGTH_KEYS} - TERMS.keys()) == []
