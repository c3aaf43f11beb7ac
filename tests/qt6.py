"""Run as a program: list the Qt names in the given files that real PyQt6 does not have.

PyQt5 and PyQt6 cannot share a process, and no QGIS for Qt 6 is to be had, so QGIS is a stand-in.
"""

import ast
import importlib
import sys
from functools import reduce
from pathlib import Path


def absent(path):
    tree, known = ast.parse(Path(path).read_text(encoding="utf-8")), {}
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("qgis.PyQt"):
            package = node.module.replace("qgis.PyQt", "PyQt6")
            for alias in node.names:
                try:
                    found = getattr(__import__(package, fromlist=[alias.name]), alias.name)
                    known[alias.asname or alias.name] = found
                except (ImportError, AttributeError):
                    yield node.lineno, f"{package}.{alias.name}"
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute):
            first, *rest = ast.unparse(node).split(".")
            if first in known and all(map(str.isidentifier, rest)):
                try:
                    reduce(getattr, rest, known[first])
                except AttributeError:
                    yield node.lineno, ast.unparse(node)
    for node in ast.walk(tree):
        if isinstance(node, ast.Call) and (kind := known.get(ast.unparse(node.func))):
            for name in filter(None, (keyword.arg for keyword in node.keywords)):
                if hasattr(kind, "staticMetaObject") and not takes(kind, name):
                    yield node.lineno, f"{kind.__name__}({name}=)"


def takes(kind, name):
    """A constructor takes its own arguments, and any property or signal."""
    signal = type(getattr(kind, name, None)).__name__ == "pyqtSignal"
    return signal or f"{name}:" in kind.__doc__ or kind.staticMetaObject.indexOfProperty(name) >= 0


def load_as_qgis_4(path):
    """The file that tells the versions apart has no one spelling to check, so it is run."""
    from unittest.mock import MagicMock

    qgis = sys.modules["qgis"] = MagicMock()
    qgis.core.Qgis.QGIS_VERSION_INT = 40000
    sys.modules.update({"qgis.core": qgis.core, "qgis.gui": qgis.gui})
    sys.modules["qgis.PyQt"] = importlib.import_module("PyQt6")
    exec(compile(Path(path).read_text(encoding="utf-8"), path, "exec"), {})


if __name__ == "__main__":
    for file in sys.argv[1:]:
        if Path(file).name == "compat.py":
            load_as_qgis_4(file)
            continue
        for line, name in absent(file):
            print(f"{file}:{line}: {name}")
