"""Imports between folders run one way, and the core stands without QGIS."""

import ast
import re
from collections import Counter
from graphlib import TopologicalSorter
from importlib.util import resolve_name

import pytest
from shapes import ROOT


def imports(path):
    """The absolute names that a file imports, inside its functions too."""
    package = ".".join(["flatnorm", *path.relative_to(ROOT).parent.parts])
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("half", ["core", "plugin"])
def test_no_two_folders_need_each_other(half):
    needs = {}
    for path in (ROOT / half).rglob("*.py"):
        folder = path.relative_to(ROOT / half).with_suffix("").parts[0]
        ours = [name.split(".")[2] for name in imports(path) if f"flatnorm.{half}." in name]
        needs.setdefault(folder, set()).update(set(ours) - {folder})
    order = list(TopologicalSorter(needs).static_order())
    assert set(order) == set(needs)


def test_the_core_knows_nothing_of_qgis():
    for path in (ROOT / "core").rglob("*.py"):
        for name in imports(path):
            assert not re.match(r"qgis|PyQt|osgeo|processing|flatnorm\.(?!core\.)", name), path


def test_every_folder_says_what_it_is_for():
    for half in ("core", "plugin"):
        for folder in {path.parent for path in (ROOT / half).rglob("*.py")}:
            assert ast.get_docstring(ast.parse((folder / "__init__.py").read_text())), folder


def test_the_wheel_lists_every_folder_of_the_core():
    listed = set(re.findall(r'"flatnorm\.(core[\w.]*)"', (ROOT / "pyproject.toml").read_text()))
    found = {path.parent.relative_to(ROOT).parts for path in (ROOT / "core").rglob("*.py")}
    assert listed == {".".join(parts) for parts in found}


def test_the_plugin_enters_each_subject_of_the_core_by_its_door():
    for path in (ROOT / "plugin").rglob("*.py"):
        for name in imports(path):
            assert not re.fullmatch(r"flatnorm\.core(\.\w+){3,}", name), path


def test_the_core_needs_no_door_as_workers_do_not_open_them():
    for path in (ROOT / "core").rglob("*.py"):
        for name in imports(path):
            parts = name.split(".")[1:]
            if name.startswith("flatnorm.") and ROOT.joinpath(*parts[:-1]).is_dir():
                assert ROOT.joinpath(*parts).with_suffix(".py").is_file(), (path, name)


def test_no_two_modules_of_the_core_share_a_name():
    names = Counter(path.name for path in (ROOT / "core").rglob("*.py") if path.stem != "__init__")
    assert [name for name, count in names.items() if count > 1] == []


def test_no_two_classes_share_a_name():
    """But an algorithm is named for its id, which may be its result's name too."""
    paths = [*(ROOT / "core").rglob("*.py"), *(ROOT / "plugin").rglob("*.py")]
    nodes = [
        x for path in paths if path.stem != "__init__" for x in ast.parse(path.read_text()).body
    ]
    names = Counter(node.name.lstrip("_") for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []
