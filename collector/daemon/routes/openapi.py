"""Makes the API's OpenAPI schema say that an answer leaves out what is unknown, and never gives it as null."""

from collections.abc import Iterable, Iterator
from typing import Any

from fastapi import FastAPI

from collector.daemon.routes.refusals import REFUSALS
from collector.daemon.routes.router import DeclaredRoute

Schema = dict[str, Any]  # a JSON Schema, whose keys depend on what it describes

_NULL = {"type": "null"}


def schema_of(routes: Iterable[DeclaredRoute], title: str, version: str) -> Schema:
    """Describe the routes, with the types of their answers and refusals."""
    described = FastAPI(title=title, version=version, responses=REFUSALS)
    for route in routes:
        described.router.add_api_route(route.path, route.endpoint, **route.options)
    schema = described.openapi()
    _drop_nulls(schema)
    _mend_streams(schema)
    return schema


def _operations(schema: Schema) -> list[Schema]:
    return [operation for path in schema["paths"].values() for operation in path.values()]


def _mend_streams(schema: Schema) -> None:
    """Undo FastAPI's guess that a route of files or events answers in strings, and refuses in that media type too."""
    for operation in _operations(schema):
        for status, response in operation["responses"].items():
            for content in list(response.get("content", {}).values()):
                if "$ref" in content.get("schema", ()):
                    content["schema"].pop("type", None)
                if not status.startswith("2"):
                    response["content"] = {"application/json": content}


def _drop_nulls(schema: Schema) -> None:
    components, operations = schema["components"]["schemas"], _operations(schema)
    # In a request a null has a meaning: it hands a value back.
    of_requests = _reached([[each.get("requestBody"), each.get("parameters")] for each in operations], components)
    for name in components.keys() - of_requests:
        component = components[name]
        for key, value in component.get("properties", {}).items():
            if key not in component.get("required", ()) and _NULL in value.get("anyOf", ()):
                kinds = [kind for kind in value.pop("anyOf") if kind != _NULL]
                value.update(kinds[0] if len(kinds) == 1 else {"anyOf": kinds})


def _reached(start: object, components: Schema) -> set[str]:
    """Name the components that a part of the schema uses, directly or through others."""
    found: set[str] = set()
    waiting = set(_references(start))
    while waiting:
        found |= waiting
        waiting = set(_references([components[name] for name in waiting])) - found
    return found


def _references(part: object) -> Iterator[str]:
    if isinstance(part, dict) and "$ref" in part:
        yield part["$ref"].rpartition("/")[2]
    for item in part.values() if isinstance(part, dict) else part if isinstance(part, list) else ():
        yield from _references(item)
