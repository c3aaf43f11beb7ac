"""CSV files as spreadsheets save them: any Unicode form, any separator, and titles on top."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from ..about import tr

SUFFIXES = (".csv", ".tsv", ".psv", ".txt")

_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
)
#: What Excel writes in western Europe and the Americas. No file says that it is in this.
GUESSED = "Windows-1252"
#: An accented Latin letter in UTF-8. The guess would turn each into two wrong ones.
_UTF8_LETTER = re.compile(rb"[\xc3-\xc5][\x80-\xbf]")
_SEPARATORS = ",;\t|"
_WKT = re.compile(
    r"\s*(?:SRID=\d+;)?(?P<wkt>(?:MULTI)?(?:POINT|LINESTRING|POLYGON|CURVE|SURFACE|CURVEPOLYGON"
    r"|CIRCULARSTRING|COMPOUNDCURVE|GEOMETRYCOLLECTION)\s*Z?M?\s*(?:\(.*\)|EMPTY))\s*",
    re.IGNORECASE | re.DOTALL,
)
#: The first geometry must come within this many rows.
_ROWS_SEARCHED = 1000
#: In characters. Python's own limit for a cell is less than a long line takes.
_LONGEST_CELL = 2**31 - 1


class TableError(Exception):
    """The one reason why the file is no table of geometries, and the way out."""


@dataclass(frozen=True)
class TextTable:
    names: list[str]
    rows: list[list[str]]  #: each as long as ``names``
    shapes: list[str]  #: each row's WKT; empty if it has none


def encoding_of(data: bytes) -> str:
    """The Unicode form that the bytes are in, or else ``GUESSED``."""
    if marked := wide_encoding(data):
        return marked
    return "UTF-8" if is_utf8(data) else GUESSED


def is_utf8(data: bytes) -> bool:
    try:
        data.decode("UTF-8")
    except UnicodeDecodeError:
        return False
    return True


def wide_encoding(start: bytes) -> str | None:
    """UTF-16 or UTF-32, if a text that starts so is in one of them."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    # Without a mark, every other byte of Latin text is zero.
    even, odd = start[:200:2], start[1:200:2]
    for zeros, letters, encoding in ((odd, even, "UTF-16-LE"), (even, odd, "UTF-16-BE")):
        if zeros.count(0) > len(zeros) / 2 and not letters.count(0):
            return encoding
    return None


def rows_with_lines(data: bytes) -> int:
    """How many of the file's rows hold a line or polygon, whatever its quotes say."""
    return sum(1 for _ in re.finditer(rb"(?:STRING|GON) ?Z?M? ?\(.*", data))


def read_text(path: Path) -> tuple[str, str]:
    """The file's text and its encoding."""
    data = path.read_bytes()
    if not data.strip():
        raise TableError(tr("the file is empty."))
    encoding = encoding_of(data)
    if encoding == GUESSED and _UTF8_LETTER.search(data):
        line = next(n for n, row in enumerate(data.splitlines(), 1) if not is_utf8(row))
        message = tr("line {line} is not in UTF-8. Check its letters, and save as CSV UTF-8.")
        raise TableError(message.format(line=line))
    try:
        return data.decode(encoding).lstrip("\ufeff"), encoding
    except UnicodeDecodeError:
        raise TableError(
            tr("its text is in an encoding that it does not name. Save it as CSV UTF-8.")
        ) from None


def parse_table(text: str) -> TextTable:
    """The table whose header is the last full row above the first geometry."""
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
    if "\0" in text:
        message = tr("it is not a text file: line {line} has a zero byte. Save it as CSV UTF-8.")
        raise TableError(message.format(line=text.count("\n", 0, text.index("\0")) + 1))
    separator, first, column = _first_geometry(text)
    rows = list(_rows(text, separator))
    header = _header([cells for _, cells in rows[:first]], column)
    names = [cell.strip() or f"field_{number}" for number, cell in enumerate(rows[header][1], 1)]
    body = []
    for line, cells in rows[header + 1 :]:
        if any(cell.strip() for cell in cells[len(names) :]):
            message = tr(
                "line {line} has more cells than the header. Put quotes around each cell that "
                "holds a “{separator}”."
            )
            raise TableError(message.format(line=line, separator=separator))
        body.append((cells + [""] * len(names))[: len(names)])
    matches = (_WKT.fullmatch(cells[column]) for cells in body)
    return TextTable(names, body, [match["wkt"] if match else "" for match in matches])


def _rows(text: str, separator: str, strict: bool = True) -> Iterator[tuple[int, list[str]]]:
    """The rows that are not blank, with their line numbers."""
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    line = 1
    for cells in reader:
        # A quote that is never closed would swallow the rows below it.
        if strict and any(re.search(r"[\r\n].*(STRING|GON) ?Z?M? ?\(", cell) for cell in cells):
            message = tr("line {line} opens a quote and does not close it. Close or remove it.")
            raise TableError(message.format(line=line))
        if any(cell.strip() for cell in cells):
            yield line, cells
        line = reader.line_num + 1


def _first_geometry(text: str) -> tuple[str, int, int]:
    """The separator that isolates a geometry soonest, and that cell's row and column."""
    found = []
    for separator in _SEPARATORS:
        rows = islice(_rows(text, separator, strict=False), _ROWS_SEARCHED)
        for row, (line, cells) in enumerate(rows):
            columns = [i for i, cell in enumerate(cells) if _WKT.fullmatch(cell)]
            if columns:
                found.append(((line, -len(cells)), separator, row, columns[0]))
                break
    if found:
        return min(found, key=lambda option: option[0])[1:]
    if re.search(r"(LINESTRING|POLYGON)\s*Z?M?\s*\(", text, re.IGNORECASE):
        raise TableError(
            tr("its geometries are split over several cells. Put quotes around each of them.")
        )
    raise TableError(
        tr(
            "no row holds a geometry as WKT, such as LINESTRING (0 0, 5 5). If its rows are "
            "points along lines, join them first with Points to path."
        )
    )


def _header(rows: list[list[str]], column: int) -> int:
    """Of the rows above the first geometry, the fullest that names its column; the last of such."""
    named = [i for i, cells in enumerate(rows) if len(cells) > column and cells[column].strip()]
    named = [i for i in named if not re.match(r"sep=", rows[i][0], re.IGNORECASE)]
    if not named:
        raise TableError(tr("it has no header. Add a first row that names the columns."))
    called_so = [i for i in named if re.search("wkt|geom", rows[i][column], re.IGNORECASE)]
    return max(called_so or named, key=lambda i: (sum(map(bool, rows[i])), i))
