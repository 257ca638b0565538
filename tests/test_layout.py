"""A newcomer can find things: each folder, class and function says what it is."""

import ast
from collections import defaultdict

from tests.support.data import ROOT

SOURCES = {
    path.relative_to(ROOT).as_posix(): ast.parse(path.read_text("utf-8"))
    for package in ("collector", "drivers")
    for path in sorted((ROOT / package).rglob("*.py"))
}


def public(kinds):
    for path, module in SOURCES.items():
        yield from ((path, node) for node in module.body if isinstance(node, kinds) and not node.name.startswith("_"))


def test_each_folder_and_module_says_its_subject():
    assert [path for path, module in SOURCES.items() if not ast.get_docstring(module)] == []


def test_no_two_classes_share_a_name():
    homes = defaultdict(list)
    for path, module in SOURCES.items():
        for node in module.body:
            if isinstance(node, ast.ClassDef):
                homes[node.name].append(path)
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}


def test_each_public_function_says_what_it_is_for():
    functions = public((ast.FunctionDef, ast.AsyncFunctionDef))
    assert [f"{path}: {node.name}" for path, node in functions if not ast.get_docstring(node)] == []
