"""``flatnorm:exporttasks``."""

from __future__ import annotations

from typing import Any

from ...about import tr
from ..base import Algorithm


class ExportTasks(Algorithm):
    def displayName(self) -> str:
        return tr("Export tasks")

    def keywords(self) -> str:
        return tr("conflation")

    def explanation(self) -> list[str]:
        return [self.displayName()]

    def parameters(self) -> list[Any]:
        return []
