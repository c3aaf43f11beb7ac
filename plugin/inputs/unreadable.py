"""Why QGIS could not open an input. It says "not found" also of a file that is there."""

from __future__ import annotations

import os
import sqlite3
from pathlib import Path

from ..about import tr
from ..running.job import Job
from ..sqlite import is_database
from .text_tables import is_utf8, wide_encoding

#: In bytes: how much of a file is looked at, from its start and from its end.
_GLIMPSE, _ENDING = 10_000_000, 10_000


def why_unreadable(job: Job, parameter: str, bare_path: str | None) -> str:
    path = bare_path or str(job.parameters.get(parameter)).partition("|")[0]
    if not os.path.isfile(path):
        return str(job.algorithm.invalidSourceError(job.parameters, parameter))
    if bare_path:
        unknown = tr("The file is damaged, or in a format that QGIS does not know.")
    else:
        unknown = tr("The file may be damaged, or lack the layer that was named.")
    message = tr("{parameter}: QGIS cannot open “{path}” as a vector layer.")
    return message.format(parameter=parameter, path=path) + " " + (_fault(path) or unknown)


def is_cut_short(path: Path) -> bool:
    """Whether this is an OSM file without its end. GDAL would give the ways up to there."""
    if path.suffix.lower() != ".osm" or not path.is_file():
        return False
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - _ENDING, 0))
        return b"</osm>" not in file.read()


def _fault(path: str) -> str | None:
    try:
        if is_database(Path(path)):  # To read it as a file would drop QGIS's locks on it.
            return None
    except sqlite3.Error as error:
        if os.access(path, os.R_OK):
            return f"{str(error).capitalize()}."
    try:
        with open(path, "rb") as file:
            start = file.read(_GLIMPSE)
    except OSError as error:
        return f"{error.strerror}."
    if not start:
        return tr("The file is empty.")
    if encoding := wide_encoding(start):
        return tr("Its text is in {encoding}. Save it as UTF-8.").format(encoding=encoding)
    # The glimpse may end in the middle of a letter.
    if start.lstrip()[:1] in (b"<", b"{") and not is_utf8(start.rpartition(b" ")[0]):
        return tr("Its text is not in UTF-8. Save it as UTF-8.")
    return None
