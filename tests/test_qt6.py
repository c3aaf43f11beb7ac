"""Every Qt name and call in the plugin, against real PyQt6. New files are covered as they come."""

import ast
import importlib
import importlib.util
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from qgis import core, gui
from qgis.PyQt.QtWidgets import QWidget
from shapes import ROOT

pytestmark = pytest.mark.skipif(not importlib.util.find_spec("PyQt6"), reason="needs PyQt6")
SOURCES = sorted((ROOT / "plugin").rglob("*.py"))
TEXT = "\n".join(path.read_text(encoding="utf-8") for path in SOURCES)
MODULES = sorted({"QtCore", "QtGui", "QtWidgets", *re.findall(r"qgis\.PyQt\.(Qt\w+)", TEXT)})
#: A fault of each kind that the checks are to find under Qt 6.
FAULTY = """
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QFontMetrics
from qgis.PyQt.QtWidgets import QPushButton, QShortcut

class Panel(QgsDockWidget):
    def fit(self, metrics: QFontMetrics, anything) -> None:
        self.setUserVisible(True)
        self.setToolTip("fine")
        metrics.width("text")
        anything.toTime_t()
        print(Qt.AlignLeft, Qt.AlignmentFlag.AlignLeft)
        QPushButton(flat=True, clicked=print, shadow=1)
"""
MYPY = """
[mypy]
ignore_missing_imports = True
strict_optional = False
cache_dir = /dev/null
[mypy-flatnorm.core.*,numpy.*,scipy.*,shapely.*,matplotlib.*,distributed.*]
follow_imports = skip
follow_imports_for_stubs = True
"""
#: PyQt6's signatures call an optional argument of ``pyqtSignal`` mandatory.
STUB_FAULTS = r'"arguments" for "pyqtSignal"|\[var-annotated\]'


@pytest.fixture
def faulty(tmp_path):
    (tmp_path / "panel.py").write_text(FAULTY)
    return tmp_path / "panel.py"


def test_imports_classes_and_enums(faulty):
    command = [sys.executable, "-I", Path(__file__).with_name("qt6.py"), *SOURCES, faulty]
    assert subprocess.check_output(command, text=True).splitlines() == [
        f"{faulty}:5: PyQt6.QtWidgets.QShortcut",
        f"{faulty}:13: Qt.AlignLeft",
        f"{faulty}:14: QPushButton(shadow=)",
    ]


def test_no_method_is_called_that_only_qt5_has(faulty):
    """Whatever the object, so this reaches the ones that have no annotation."""
    qt6 = Path(importlib.util.find_spec("PyQt6").origin).parent
    kept = set(re.findall(r"\w+", "".join((qt6 / f"{m}.pyi").read_text() for m in MODULES)))
    qt5 = [importlib.import_module(f"PyQt5.{module}") for module in MODULES]
    gone = own_names(qt5, "PyQt5") - kept - own_names([core, gui], "qgis")
    # Qt's methods have capitals inside; the plain words are also NumPy's, Shapely's and ours.
    gone = {name for name in gone if re.match(r"[a-z]+[A-Z]|exec_|print_", name)}
    found = [
        (path, node.attr)
        for path in (*SOURCES, faulty)
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Attribute) and node.attr in gone
    ]
    assert found == [(faulty, "toTime_t")]


def own_names(modules, package):
    kinds = (kind for module in modules for kind in vars(module).values() if isinstance(kind, type))
    return {name for kind in kinds if kind.__module__.startswith(package) for name in vars(kind)}


def test_methods_and_arguments_fit_pyqt6s_signatures(tmp_path, faulty):
    """The signatures omit some good calls, so a line counts only if it fits those of PyQt5."""
    (tmp_path / "flatnorm").symlink_to(ROOT)
    (tmp_path / "mypy.ini").write_text(MYPY)
    before, after = (type_errors(tmp_path, binding) for binding in ("PyQt5", "PyQt6"))
    new = {place: after[place] for place in after if place not in before and "compat" not in place}
    assert list(new) == [f"panel.py:{line}" for line in (5, 11)], new


def type_errors(folder, binding):
    write_stubs(folder / "qgis", binding)
    done = subprocess.run(
        [sys.executable, "-m", "mypy", "-p", "flatnorm.plugin", "-m", "panel"],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": "", "MYPYPATH": str(folder)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1, done.stdout + done.stderr
    errors = re.findall(r"(?m)^(\S+:\d+): error: (.*)", done.stdout)
    return {place: error for place, error in errors if not re.search(STUB_FAULTS, error)}


def write_stubs(folder, binding):
    """``qgis.PyQt`` as this binding, and QGIS's widgets as children of its. The rest is untyped."""
    (folder / "PyQt").mkdir(parents=True, exist_ok=True)
    anything = "from typing import Any\ndef __getattr__(name: str) -> Any: ...\n"
    for name in ("__init__", "core", "utils"):
        (folder / f"{name}.pyi").write_text(anything)
    (folder / "PyQt" / "__init__.pyi").write_text(anything)
    for module in MODULES:
        (folder / "PyQt" / f"{module}.pyi").write_text(f"from {binding}.{module} import *")
    lines = [f"from {binding} import QtWidgets", anything]
    for name in sorted(set(re.findall(r"Qgs\w+", TEXT + FAULTY))):
        kind = getattr(gui, name, object)
        if issubclass(kind, QWidget):
            theirs = [base for base in kind.__mro__ if base.__module__.startswith("qgis")]
            parent = next(base for base in kind.__mro__ if base.__module__.startswith("PyQt"))
            members = {member for base in theirs for member in vars(base) if member[0] != "_"}
            lines.append(f"class {name}(QtWidgets.{parent.__name__}):")
            lines.append("    def __init__(self, *args: Any, **kwargs: Any) -> None: ...")
            lines += [f"    {member}: Any" for member in sorted(members)]
    (folder / "gui.pyi").write_text("\n".join(lines))
