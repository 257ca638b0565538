"""Lists the names that users' programs and files rely on, and finds what a later version has taken away.

A surface maps each item, such as `command > export > --to`, to its facts.
"""

import inspect
import json

import click

from collector import api
from tests.release import internals

SEPARATOR = " > "
MAY_GROW = ("choices", "types", "spellings", "endings")


def describe(openapi, formats, models, columns, events):
    """The whole surface. The arguments are what a running daemon has answered."""
    schema = internals.job_file_schema()
    items = [
        *_command(("command",), internals.command_group),
        *_keys(("job file",), schema, schema),
        *_routes(openapi),
        *_python(),
        *((("flag", name), {}) for name in internals.flag_names()),
        *((("column", name), {"position": position}) for position, name in enumerate(columns)),
        *((("export format", row["name"]), {"endings": row["endings"]}) for row in formats),
        *((("model", row["name"]), {"line": row["line"]}) for row in models),
        *((("event", name), {}) for name in sorted(events)),
    ]
    return json.loads(json.dumps({SEPARATOR.join(path): facts for path, facts in items}, default=str))


def breaks(released, today):
    """A line for each thing that was removed or changed, or that callers must now give."""
    for item, facts in released.items():
        if item not in today:
            yield f"{item}: removed"
            continue
        for fact, was in facts.items():
            now = today[item].get(fact)
            if not _keeps(fact, was, now):
                yield f"{item}: {fact} was {was!r}, and is {now!r}"
    for item, facts in today.items():
        if facts.get("required") and item not in released and item.rpartition(SEPARATOR)[0] in released:
            yield f"{item}: new, and required"


def _keeps(fact, was, now):
    if fact == "required":
        return was or not now
    if fact == "choices" and now is None:
        return True
    if fact in MAY_GROW:
        return all(value in (now or ()) for value in was)
    return now == was


def _command(path, command):
    yield path, {}
    arguments = [parameter for parameter in command.params if isinstance(parameter, click.Argument)]
    for parameter in command.params:
        info = parameter.to_info_dict()
        facts = {"required": parameter.required, "values": parameter.nargs}
        if info["default"] not in (None, ()):
            facts["default"] = info["default"]
        if "choices" in info["type"]:
            facts["choices"] = list(info["type"]["choices"])
        if parameter in arguments:
            yield (*path, f"argument {arguments.index(parameter) + 1}"), facts
        else:
            facts |= {"spellings": parameter.opts + parameter.secondary_opts, "flag": parameter.is_flag}
            yield (*path, parameter.opts[-1]), facts | ({"repeats": True} if parameter.multiple else {})
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            yield from _command((*path, name), command.get_command(context, name))


def _routes(openapi):
    for route, methods in openapi["paths"].items():
        for method, operation in methods.items():
            path = ("route", f"{method.upper()} {route}")
            yield path, {}
            for parameter in operation.get("parameters", ()):
                name = f"{parameter['in']} {parameter['name']}"
                yield from _keys((*path, name), parameter["schema"], openapi, parameter["required"])
            body = operation.get("requestBody", {})
            for content in body.get("content", {}).values():
                yield from _keys((*path, "body"), content["schema"], openapi, body.get("required", False))


def _keys(path, schema, document, required=False):
    """A JSON schema's keys at every depth, whatever its models are called."""
    forms = list(_forms(schema, document))
    facts = {"required": required, "types": sorted({form["type"] for form in forms if "type" in form})}
    if "default" in schema and not isinstance(schema["default"], dict):
        facts["default"] = schema["default"]
    if choices := [value for form in forms for value in form.get("enum", [form["const"]] if "const" in form else ())]:
        facts["choices"] = choices
    yield path, facts
    for form in forms:
        for key, inner in form.get("properties", {}).items():
            yield from _keys((*path, key), inner, document, key in form.get("required", ()))
        if isinstance(form.get("items"), dict) and form["items"]:
            yield from _keys((*path, "each"), form["items"], document)


def _forms(schema, document):
    if "$ref" in schema:
        target = document
        for step in schema["$ref"].split("/")[1:]:
            target = target[step]
        yield from _forms(target, document)
    elif alternatives := schema.get("anyOf") or schema.get("oneOf") or schema.get("allOf"):
        for alternative in alternatives:
            yield from _forms(alternative, document)
    else:
        yield schema


def _python():
    for name in api.__all__:
        yield ("python", name), {}
        if not inspect.isfunction(function := getattr(api, name)):
            continue
        for position, parameter in enumerate(inspect.signature(function).parameters.values()):
            facts = {"required": parameter.default is parameter.empty}
            if not facts["required"]:
                facts["default"] = parameter.default
            if parameter.kind is not parameter.KEYWORD_ONLY:
                facts |= {"position": position, "kind": parameter.kind.name}
            yield ("python", name, parameter.name), facts
