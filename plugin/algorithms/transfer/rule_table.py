"""``FIELD_RULES`` in the algorithm's dialog: a table of the source's fields, each with its rule."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingContext, QgsProject
from qgis.gui import QgsAbstractProcessingParameterWidgetWrapper, QgsGui
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QComboBox, QHeaderView, QLabel, QTableWidget, QTableWidgetItem

from ...about import tr
from ...running.values import source_layer
from . import rule_names
from .pair_lists import join_pairs, split_pairs

#: The table is as high as so many rows, and scrolls beyond.
_ROWS_SHOWN = 5


class Chooser:
    """Processing makes one of these for the parameter's widget, and gets the widget that suits.

    A batch has one line for each value, and a model may not know its source, so both take text.
    """

    def __new__(cls, parameter: Any, dialog: Any, *place: int) -> Any:
        from processing.gui.wrappers import dialogTypes

        registry, kind = QgsGui.processingGuiRegistry(), type(dialog).__name__
        if kind == "ModelerParametersDialog":
            wrapper = registry.createModelerParameterWidget(
                dialog.model, dialog.childId, parameter, dialog.context
            )
        elif kind == "BatchAlgorithmDialog":
            wrapper = registry.createParameterWidgetWrapper(parameter, dialogTypes[kind])
        else:
            wrapper = RuleTable(parameter)
        wrapper.setDialog(dialog)
        return wrapper


class RuleTable(QgsAbstractProcessingParameterWidgetWrapper):
    def __init__(self, parameter: Any) -> None:
        super().__init__(parameter)
        self._rules: dict[str, str] = {}  #: by field, as the parameter's text has them
        self._wrappers: dict[str, Any] = {}

    @property
    def _table(self) -> Any:
        """Not kept, as QGIS gives the widget a new Python half when it takes it over."""
        return sip.cast(self.wrappedWidget(), QTableWidget)

    def createWidget(self) -> Any:
        table = QTableWidget(0, 2)
        table.setHorizontalHeaderLabels([tr("Field"), tr("Rule")])
        table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        table.verticalHeader().hide()
        table.setFixedHeight((_ROWS_SHOWN + 1) * table.verticalHeader().defaultSectionSize())
        table.setToolTip(self.parameterDefinition().toolTip())
        return table

    def createLabel(self) -> Any:
        return QLabel(self.parameterDefinition().description())

    def postInitialize(self, wrappers: list[Any]) -> None:
        for wrapper in wrappers:
            if (name := wrapper.parameterDefinition().name()) in ("SOURCE", "FIELDS"):
                self._wrappers[name] = wrapper
                wrapper.widgetValueHasChanged.connect(self._fill)
        self._fill()

    def setWidgetValue(self, value: Any, context: Any) -> None:
        self._rules = dict(split_pairs(value if isinstance(value, str) else ""))
        self._fill()

    def widgetValue(self) -> str | None:
        """Only what the table shows: a rule for another source's field would stop the run."""
        names = (self._table.item(row, 0).text() for row in range(self._table.rowCount()))
        return (
            join_pairs((name, self._rules[name]) for name in names if self._rules.get(name)) or None
        )

    def _names(self) -> list[str]:
        values = {name: wrapper.parameterValue() for name, wrapper in self._wrappers.items()}
        context = QgsProcessingContext()
        context.setProject(QgsProject.instance())
        algorithm = self.parameterDefinition().algorithm()
        layer = source_layer(algorithm, values, "SOURCE", context) if values.get("SOURCE") else None
        if layer is None:
            return list(self._rules)
        fields = layer.fields()
        spelled = {name: fields.lookupField(name) for name in self._rules}
        for name, index in spelled.items():
            if index >= 0:
                self._rules[fields[index].name()] = self._rules.pop(name)
        chosen = values.get("FIELDS") or fields.names()
        return [name for name in fields.names() if name in chosen or self._rules.get(name)]

    def _fill(self, *_: Any) -> None:
        names = self._names()
        self._table.setRowCount(len(names))
        for row, name in enumerate(names):
            item = QTableWidgetItem(name)
            item.setFlags(Qt.ItemFlag.ItemIsEnabled)
            self._table.setItem(row, 0, item)
            self._table.setCellWidget(row, 1, self._choice(name))

    def _choice(self, name: str) -> Any:
        box, rule = QComboBox(), self._rules.get(name, "")
        box.addItem(tr("The rule above"), "")
        for number, words in enumerate(rule_names()):
            box.addItem(words, str(number))
        if box.findData(rule) < 0:  # A script may have given it by name.
            box.addItem(rule, rule)
        box.setCurrentIndex(box.findData(rule))

        def chosen(index: int) -> None:
            self._rules[name] = box.itemData(index)
            self.widgetValueHasChanged.emit(self)

        box.currentIndexChanged.connect(chosen)
        return box
