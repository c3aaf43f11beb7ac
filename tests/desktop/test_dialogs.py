"""What a first run asks for, and which layers the menu fills in."""

import pytest
from desktop.findings import changes
from flatnorm.plugin.compat import ADVANCED
from flatnorm.plugin.desktop.first_layers import choose_pair
from flatnorm.plugin.provider import ALGORITHMS
from layers import layer, polygons
from qgis.core import QgsProject

PAIR = "REFERENCE CANDIDATE"
ASKED = {
    "compare": f"{PAIR} SCALE",
    "comparetiled": f"{PAIR} SCALE",
    "connectivity": f"{PAIR} SNAP",
    "align": f"{PAIR} MAX_SHIFT",
    "match": f"{PAIR} SCALE COMPARE_FIELDS",
    "transfer": "TARGET SOURCE FIELDS RULE FIELD_RULES ONEWAY OPPOSITES SPLIT SCALE",
    "merge": "BASE OTHER SCALE ONLY REPAIR SPLIT_BASE",
    "exporttasks": "INPUT MARKS REFERENCE_NAME CANDIDATE_NAME",
    "scoreregions": f"{PAIR} MODE POLYGONS SIZES SCALES",
    "scalesweep": f"{PAIR} SCALES",
    "hausdorff": PAIR,
    "perturb": "INPUT RADIUS",
    "stability": f"{PAIR} SCALE RADII",
    "decompose": "INPUT SCALE",
    "shortesthomologous": "INPUT OBSTACLES",
    "areabetween": PAIR,
}


@pytest.mark.parametrize("name", [algorithm.__name__.lower() for algorithm in ALGORITHMS])
def test_rare_options_are_under_advanced(provider, name):
    inputs = [d for d in provider.algorithm(name).parameterDefinitions() if not d.isDestination()]
    assert [d.name() for d in inputs if not d.flags() & ADVANCED] == ASKED[name].split()


def offered(stack, selected=(), hidden=()):
    """The names of the reference and the candidate, for layers listed from the top down."""
    project = QgsProject()
    for name in stack.split():
        made = {"lakes": polygons(name=name), "changes": changes(name=name)}.get(name)
        added = project.addMapLayer(layer([], name=name) if made is None else made, False)
        project.layerTreeRoot().addLayer(added).setItemVisibilityChecked(name not in hidden)
    chosen = choose_pair(project, [project.mapLayersByName(name)[0] for name in selected])
    return " ".join(each.name() for each in chosen.values())


@pytest.mark.parametrize(
    ("stack", "selected", "hidden", "expected"),
    [
        ("new old", ["new"], [], "old new"),
        ("new old", ["old"], [], "old new"),
        ("changes lakes new old", ["changes"], [], "old new"),
        ("lakes new old", ["lakes"], [], "old new"),
        ("lakes new old", ["lakes", "old"], [], "old lakes"),
        ("a b c d", ["b", "d"], [], "d b"),
        ("a b c d", ["d"], ["a"], "d b"),
        ("only", [], [], "only"),
        ("", [], [], ""),
    ],
)
def test_the_menu_chooses_two_different_layers(stack, selected, hidden, expected):
    assert offered(stack, selected, hidden) == expected
