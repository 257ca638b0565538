"""Holds the API's answers to what its OpenAPI schema declares, so that the page's types cannot drift from them."""

import re
from functools import cache

import jsonschema_rs

from collector.daemon.routes import make_api


@cache
def schema():
    return make_api().openapi()


def _closed(part):
    """A copy of a schema in which an object may hold only the keys that it declares."""
    if isinstance(part, list):
        return [_closed(item) for item in part]
    if not isinstance(part, dict):
        return part
    closed = {key: _closed(value) for key, value in part.items()}
    return {"additionalProperties": False} | closed if part.get("type") == "object" and "properties" in part else closed


@cache
def _components():
    return _closed(schema()["components"])


def _validator(declared):
    return jsonschema_rs.Draft202012Validator(_closed(declared) | {"components": _components()})


@cache
def _route(method, path):
    """The template that a path fits. A point's name may hold slashes."""
    templates = (template for template, operations in schema()["paths"].items() if method in operations)
    fitting = (t for t in templates if re.fullmatch(re.sub(r"\{\w+\}", ".*", t), path, re.DOTALL))
    return min(fitting, key=lambda template: template.count("{"), default=None)


@cache
def _of_answer(method, route, status):
    if route is None:
        return _validator({"$ref": "#/components/schemas/Refusal"})
    responses = schema()["paths"][route][method]["responses"]
    declared = responses.get(str(status)) or responses.get(f"{status // 100}XX")
    assert declared, f"{method} {route} does not declare the status {status}"
    return _validator(declared.get("content", {}).get("application/json", {}).get("schema", {}))


@cache
def _of_event(name):
    return _validator(schema()["components"]["schemas"]["EventData"]["properties"][name])


def _check(validator, value, what):
    for error in validator.iter_errors(value):
        raise AssertionError(f"{what} is not as declared, at {error.instance_path}: {error.message[:600]}")
    return value


def as_declared(method, path, status, answer):
    """Gives the answer back, once it is seen to have the declared keys and no others."""
    if path == "/api/openapi.json":
        return answer
    route = _route(method.lower(), path.partition("?")[0])
    return _check(_of_answer(method.lower(), route, status), answer, f"The answer to {method} {path}")


def event_as_declared(name, data):
    return _check(_of_event(name), data, f"The event {name}")
