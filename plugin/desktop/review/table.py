"""The rows as Qt sees them: filtered, sorted and counted. Only rows in view are put into words."""

from __future__ import annotations

import html
import math
from collections import Counter
from typing import Any

from qgis.PyQt.QtCore import QAbstractTableModel, QModelIndex, Qt
from qgis.PyQt.QtGui import QColor, QPixmap

from ...about import tr
from ...styling import palette
from ...wording import distance
from . import marks
from .rows import TEXTS, Row

_ROLE = Qt.ItemDataRole
_RANK, _LABEL = 0, 2  #: the places of these among a row's values
_HAS_NOTE = "✎"


def _heading(name: str) -> str:
    return {
        "rank": "#",
        "kind": tr("Kind"),
        "label": tr("Name"),
        "length_m": tr("Length"),
        "offset_m": tr("Offset"),
        "confidence": tr("Conf."),
        "gap_m": tr("Gap"),
        "detour_m": tr("Detour"),
        "cut_off_m": tr("Cut off"),
        "review": tr("Mark"),
    }[name]


def _words(name: str, value: Any) -> str:
    if name == "kind":
        return palette.kind_name(value)
    if name == "review":
        return marks.names().get(value, str(value))
    if name == "label":
        return str(value)
    if math.isinf(value):
        return tr("no route") if name == "detour_m" else ""
    digits = {"rank": 0, "confidence": 2}.get(name)
    return distance(value) if digits is None else f"{value:.{digits}f}"


class Table(QAbstractTableModel):
    def __init__(self, parent: Any = None) -> None:
        super().__init__(parent)
        self.names: list[str] = []  #: the columns' fields
        self.named = False  #: whether any row has a name
        self.shown: list[Row] = []
        self.tally: Counter[str] = Counter()  #: marks, among the rows of the chosen kind and name
        self._rows: dict[int, Row] = {}
        self._counted: set[int] = set()
        self._filter: tuple[str | None, str, str | None] = (None, "", None)
        self._order = ("rank", False)
        self._legend = palette.change_kinds() | palette.break_kinds()
        self._legend |= palette.doubt_kinds() | palette.match_kinds()
        self._swatches = {kind: _swatch(colour) for kind, (colour, _) in self._legend.items()}

    def load(self, names: list[str], rows: list[Row]) -> None:
        self.beginResetModel()
        self.names = [*names, "review"] if names else []
        self._rows = {row.id: row for row in sorted(rows, key=lambda row: row.values[_RANK])}
        self.named = "label" in names and any(row.values[_LABEL] for row in rows)
        self._choose()
        self.endResetModel()

    def all(self) -> list[Row]:
        """Whatever the filters."""
        return list(self._rows.values())

    def kinds(self) -> list[tuple[str, int]]:
        """Each kind with its number of rows, in the legend's order."""
        counts = Counter(row.kind for row in self._rows.values())
        return [
            (kind, counts[kind]) for kind in dict.fromkeys([*self._legend, *counts]) if counts[kind]
        ]

    def filter(self, kind: str | None, name: str, mark: str | None) -> None:
        """None stands for any."""
        self._filter = (kind, name.strip().casefold(), mark)
        self._refresh()

    def sort(self, column: int, order: Any = Qt.SortOrder.AscendingOrder) -> None:
        if 0 <= column < len(self.names):
            self._order = (self.names[column], order == Qt.SortOrder.DescendingOrder)
            self._refresh()

    def set_mark(self, feature: int, mark: str) -> None:
        """The row stays in the list whatever the filter, so that a slip can be put right."""
        if (row := self._rows.get(feature)) is None:
            return
        if feature in self._counted:
            self.tally[row.review] -= 1
            self.tally[mark] += 1
        row.review = mark

    def set_note(self, feature: int, note: str) -> None:
        if (row := self._rows.get(feature)) is not None:
            row.note = note

    def place_of(self, feature: int | None) -> int | None:
        return next((place for place, row in enumerate(self.shown) if row.id == feature), None)

    def _refresh(self) -> None:
        self.beginResetModel()
        self._choose()
        self.endResetModel()

    def _choose(self) -> None:
        kind, name, mark = self._filter
        rows = [row for row in self._rows.values() if kind in (None, row.kind)]
        if name:
            rows = [row for row in rows if name in self._searched(row).casefold()]
        self._counted = {row.id for row in rows}
        self.tally = Counter(row.review for row in rows)
        self.shown = [row for row in rows if mark in (None, row.review)]
        by, descending = self._order
        if by in self.names and self._order != ("rank", False):
            column = self.names.index(by)
            self.shown.sort(key=lambda row: _sort_key(row, column, descending), reverse=descending)

    def _searched(self, row: Row) -> str:
        return f"{row.values[_LABEL]}\n{row.note}" if self.named else row.note

    def rowCount(self, parent: Any = QModelIndex()) -> int:  # noqa: B008
        return 0 if parent.isValid() else len(self.shown)

    def columnCount(self, parent: Any = QModelIndex()) -> int:  # noqa: B008
        return 0 if parent.isValid() else len(self.names)

    def headerData(self, section: int, orientation: Any, role: Any = _ROLE.DisplayRole) -> Any:
        across = orientation == Qt.Orientation.Horizontal and section < len(self.names)
        return _heading(self.names[section]) if across and role == _ROLE.DisplayRole else None

    def data(self, index: Any, role: Any = _ROLE.DisplayRole) -> Any:
        if not index.isValid():
            return None
        name, row = self.names[index.column()], self.shown[index.row()]
        value, note = _value(row, index.column()), row.note if name == "review" else ""
        if role == _ROLE.DisplayRole:
            return f"{_words(name, value)} {_HAS_NOTE}".lstrip() if note else _words(name, value)
        if role == _ROLE.TextAlignmentRole and name not in TEXTS:
            to = Qt.AlignmentFlag
            return (to.AlignHCenter if name == "review" else to.AlignRight) | to.AlignVCenter
        if role == _ROLE.DecorationRole and name == "kind":
            return self._swatches.get(value)
        if role == _ROLE.ToolTipRole and (text := value if name in TEXTS else note):
            text = self._legend[text][1] if name == "kind" and text in self._legend else text
            # A tooltip is read as HTML if it looks like it.
            return f"<p>{html.escape(text)}</p>"
        return None


def _value(row: Row, column: int) -> Any:
    return row.values[column] if column < len(row.values) else row.review


def _sort_key(row: Row, column: int, descending: bool) -> tuple[bool, Any]:
    """Blanks come last, whichever way the rest run."""
    value = _value(row, column)
    return (value in ("", math.inf)) != descending, value


def _swatch(colour: str) -> Any:
    swatch = QPixmap(10, 10)
    swatch.fill(QColor(colour))
    return swatch
