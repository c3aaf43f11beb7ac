"""Telling the user how to get missing packages on this platform."""

from __future__ import annotations

import os
import shlex
import sys

from ..about import tr
from .dependencies import INSTALLABLE, Missing, numpy_version, private_folder
from .interpreter import find_python, in_flatpak, python_home


def advice(missing: list[Missing]) -> str:
    """What is missing, and the ways to get it."""
    lines = [tr("Python packages are missing: {list}.").format(list="; ".join(map(str, missing)))]
    wanted = [package for package in missing if not package.awaits_restart]
    if any(package.name == "numpy" for package in missing):
        lines.append(tr("NumPy belongs to QGIS itself: repair or update your QGIS installation."))
    elif not wanted:
        lines.append(tr("Newer versions are installed. Restart QGIS to use them."))
    else:
        if all(package.name in INSTALLABLE for package in wanted):
            lines.append(tr("Choose Plugins > Flat Norm > Install Missing Packages."))
        lines.append(by_hand([package.requirement for package in wanted]))
    return "\n".join(lines)


def by_hand(requirements: list[str]) -> str:
    """A command that also fetches what the packages need, in versions that suit QGIS's NumPy."""
    wanted = " ".join(f'"{entry}"' for entry in (f"numpy=={numpy_version()}", *requirements))
    install = "-m pip install --only-binary :all:"
    if sys.platform == "win32":
        return tr("To install by hand, in the OSGeo4W Shell, run: {command}").format(
            command=f"python {install} {wanted}"
        )
    python = shlex.quote(find_python() or "python3")
    if in_flatpak():
        # With --target pip would overlook the NumPy that is there, and there may be no wheel of it.
        application = shlex.quote(os.environ["FLATPAK_ID"])
        command = f"flatpak run --command={python} {application} {install} --user {wanted}"
    else:
        folder = shlex.quote(str(private_folder()))
        command = f"{python} {install} --upgrade --target {folder} {wanted}"
    if sys.platform == "darwin":
        command = f"PYTHONHOME={shlex.quote(python_home())} {command}"
    return tr("To install by hand, in a terminal, run: {command}").format(command=command)
