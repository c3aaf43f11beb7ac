"""Static checks for Qt 6 and QGIS 4, which the tests cannot run on."""

import ast
import re

import pytest
from qgis import core
from qgis.PyQt import QtCore, QtGui, QtWidgets
from shapes import ROOT

SOURCES = sorted(path for path in (ROOT / "plugin").rglob("*.py") if path.name != "compat.py")
CLASSES = {**vars(QtCore), **vars(QtGui), **vars(QtWidgets), **vars(core)}
#: ``QVariant`` itself is in PyQt6, but not its types.
REMOVED = (
    r"PyQt[56]|exec_\(|QVariant\.|QRegExp|QDesktopWidget|QGIS_VERSION|QtWidgets import .*QAction"
)


@pytest.mark.parametrize("path", SOURCES, ids=lambda path: str(path.relative_to(ROOT)))
def test_enums_are_scoped_and_nothing_removed_is_used(path):
    text = path.read_text()
    assert not re.search(REMOVED, text)
    for node in ast.walk(ast.parse(text, feature_version=(3, 9))):
        if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
            member = getattr(CLASSES.get(node.value.id), node.attr, None)
            assert not (node.value.id[0] == "Q" and isinstance(member, int)), ast.unparse(node)


def test_no_index_is_an_assignment():
    """Python 3.9 cannot parse ``a[b := c]``, and the linter lets it pass."""
    for path in (path for half in ("core", "plugin") for path in (ROOT / half).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Subscript):
                parts = getattr(node.slice, "elts", [node.slice])
                assert not any(isinstance(x, ast.NamedExpr) for x in parts), (path, node.lineno)
