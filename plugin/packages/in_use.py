"""Which of the optional packages a run uses. This loads the scientific packages."""

from __future__ import annotations

from ...core.flow import solver_name
from ...core.meshing import mesher_name
from ..about import tr


def packages_in_use() -> str:
    """A line for the log. It holds for the workers too: one with other packages gets no job."""
    return tr("Mesher: {mesher}. Solver: {solver}.").format(
        mesher=mesher_name(), solver=solver_name()
    )
