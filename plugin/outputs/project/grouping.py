"""Gathering a run's layers into one group of the layer tree.

Processing's own ``groupName`` and ``layerSortKey`` will not do: they came with QGIS 3.32, two runs
of one name share a group, and 3.40 reverses the order when a layer is selected.
"""

from __future__ import annotations

from typing import Any

from qgis.core import QgsMapLayer, QgsSettings, QgsVectorLayer

from ...about import tr
from ...styling import styles
from .announcing import Outcome
from .stored_run import StoredRun

#: Custom properties: of a group, of a group and its layers, of a node, and of the veil.
_JOB, RUN, _RANK, _VEIL = (f"flatnorm/{name}" for name in ("job", "run", "rank", "veil"))


def gather(node: Any, root: Any, outcome: Outcome, rank: int) -> Any:
    """Move a layer's node into its run's group, beneath those of a higher rank. Gives the group."""
    group = _group_of(_home(root), outcome)
    # QGIS may have put the node anywhere, in this group too.
    ranks = [int(child.customProperty(_RANK, 0)) for child in group.children()]
    place = next((place for place, other in enumerate(ranks) if other < rank), len(ranks))
    moved = _move(node, group, place)
    # The view unfolds a node only when its state changes, and a childless group not at all.
    for each in (group, moved):
        each.setExpanded(False)
        each.setExpanded(each.itemVisibilityChecked())
    return group


def hand_over(root: Any, old: StoredRun, new: StoredRun) -> None:
    """Give a run's group to the run that repeats it, and bring it over any merged layer."""
    home = _home(root)
    for group in home.findGroups():
        if group.customProperty(RUN) == str(old.began):
            group.setCustomProperty(RUN, str(new.began))
            group.setCustomProperty(_JOB, new.job)
            if group.name() == old.title:
                group.setName(new.title)
            if group is not home.children()[0]:
                _move(group, home, 0)


def set_apart(node: Any, root: Any) -> None:
    """QGIS puts a layer beside the active one, which may be in another run's group."""
    if node.parent().customProperty(RUN):
        _move(node, _home(root), 0)


def _move(node: Any, group: Any, place: int) -> Any:
    """The copy goes in before the node goes out, or QGIS would drop the layer."""
    group.insertChildNode(place, moved := node.clone())
    node.parent().removeChildNode(node)
    return moved


def add_veil(project: Any, group: Any, crs: Any) -> None:
    """Fade all that lies beneath the group: over a city, blue inputs would pass for extra lines.

    The inputs' own styles are the user's. There is one veil only, since several would add up.
    """
    project.removeMapLayers([layer.id() for layer in veils(project)])
    veil = QgsVectorLayer("Polygon", tr("Trace the inputs, fade the rest"), "memory")
    veil.setCrs(crs)
    veil.setReadOnly(True)
    veil.setFlags(QgsMapLayer.LayerFlag.Removable)
    veil.setCustomProperty(_VEIL, True)
    # It holds nothing, so QGIS need not warn of its loss.
    veil.setCustomProperty("skipMemoryLayersCheck", 1)
    styles.veil(veil)
    group.addLayer(project.addMapLayer(veil, False)).setCustomProperty(_RANK, -1)


def fetch_veil(project: Any, layer: Any) -> None:
    """Bring the veil to the group of the layer that is now looked at, ticked or not."""
    root = project.layerTreeRoot()
    if (node := root.findLayer(layer.id())) is not None and node.parent().customProperty(RUN):
        for veil in (root.findLayer(veil.id()) for veil in veils(project)):
            if veil is not None and veil.parent() is not node.parent():
                _move(veil, node.parent(), -1)


def veils(project: Any) -> list[Any]:
    return [layer for layer in project.mapLayers().values() if layer.customProperty(_VEIL)]


def mark_as_result(node: Any, rank: int) -> None:
    node.setCustomProperty(_RANK, rank)


def is_result(node: Any) -> bool:
    return _RANK in node.customProperties()


def _home(root: Any) -> Any:
    """The top of the tree, or the group for results that Processing's options name."""
    name = QgsSettings().value("Processing/Configuration/RESULTS_GROUP_NAME", "")
    chosen = root.findGroup(name) if name else None
    return root if chosen is None else chosen


def _group_of(home: Any, outcome: Outcome) -> Any:
    """A new group switches off earlier runs of the same job, whose lines would show through."""
    job = outcome.stored.job
    same = [group for group in home.findGroups() if group.customProperty(_JOB) == job]
    if ours := [group for group in same if group.customProperty(RUN) == outcome.run]:
        return ours[0]
    for earlier in same:
        earlier.setItemVisibilityChecked(False)
        earlier.setExpanded(False)
    group = home.insertGroup(0, outcome.title)
    group.setCustomProperty(_JOB, job)
    group.setCustomProperty(RUN, outcome.run)
    return group
