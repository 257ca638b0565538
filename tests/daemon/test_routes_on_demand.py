"""Routes are built at their first request, and must answer alike in whatever order they are asked for."""

import pkgutil
import subprocess
import sys
from contextlib import closing
from importlib import import_module

from collector.daemon import routes
from collector.daemon.direct import DirectApi
from tests.support.declared import schema


def answers_to(tmp_path, *requests):
    with closing(DirectApi(tmp_path / "a.job", write=True, create=True)) as api:
        return [api.request(*request.split(), b"") for request in requests]


def test_a_fixed_path_is_not_taken_by_a_route_with_a_parameter_that_was_built_first(tmp_path):
    answers = answers_to(tmp_path, "GET /api/map/shots", "GET /api/map/alignments", "GET /api/map/nothing")
    assert [status for status, _ in answers] == [200, 200, 422]


def test_a_first_request_with_the_wrong_method_is_not_called_an_unknown_path(tmp_path):
    answers = answers_to(tmp_path, "DELETE /api/firm", "GET /api/nothing")
    assert [status for status, _ in answers] == [405, 404]


def test_every_module_of_routes_is_served():
    modules = [import_module(f"{routes.__name__}.{found.name}") for found in pkgutil.iter_modules(routes.__path__)]
    routers = [module.router for module in modules if hasattr(module, "router")]
    declared = [route for router in routers for route in router.declared]
    assert {route.path.replace(":path", "") for route in declared} == set(schema()["paths"])


def test_the_status_loads_neither_the_office_nor_the_exports(tmp_path):
    script = (
        "import pathlib, sys; from collector.daemon.direct import DirectApi;"
        "api = DirectApi(pathlib.Path(sys.argv[1]), write=True, create=True);"
        "assert api.request('GET', '/api/status', b'')[0] == 200; api.close(); print(*sys.modules)"
    )
    run = subprocess.run([sys.executable, "-c", script, tmp_path / "a.job"], capture_output=True, text=True, check=True)
    assert not {"collector.office", "collector.engine.exporting"} & set(run.stdout.split())
