"""How Processing's own loader, and ours after it, put a run's layers into the project."""

import pytest
from flatnorm.plugin.outputs.project import announcing
from layers import SAMPLE, TEMPORARY, pair
from qgis.core import QgsProcessingOutputLayerDefinition, QgsProject, QgsSettings

VEIL = "Trace the inputs, fade the rest"


@pytest.fixture
def root():
    QgsProject.instance().clear()
    yield QgsProject.instance().layerTreeRoot()
    QgsProject.instance().clear()


def load(algorithm, *outputs, **parameters):
    import processing  # on the path only once the fixtures have run

    loaded = QgsProcessingOutputLayerDefinition(TEMPORARY, QgsProject.instance())
    parameters = (parameters or SAMPLE) | dict.fromkeys(outputs, loaded)
    return processing.runAndLoadResults(f"flatnorm:{algorithm}", parameters)


def switches(group):
    return {node.name().partition(" (")[0]: node.isVisible() for node in group.children()}


@pytest.mark.parametrize(
    ("outputs", "expected"),
    [
        ("REGIONS RESIDUAL", {"Differences": True, "Regions": False, VEIL: True}),
        ("RESIDUAL CHANGES", {"Changes": True, "Differences": False, VEIL: True}),
        ("REGIONS", {"Regions": True}),
    ],
)
def test_a_layer_is_off_only_beneath_a_better_one(root, outputs, expected):
    load("compare", *outputs.split())
    (group,) = root.children()
    assert list(switches(group).items()) == list(expected.items())


def test_runs_of_one_name_keep_their_own_groups(root):
    for _ in range(2):
        score = load("compare", "PATCHES")["SCORE"]
    load("scoreregions", "REGIONS")
    regions, new, old = root.children()
    assert regions.name().startswith("Mean score 0.")
    assert new.name() == old.name() == f"Score {score:.3f}: reference vs candidate"
    assert [switches(group) for group in (new, old)] == [{"Gaps": True}, {"Gaps": False}]


def test_another_pair_of_the_same_names_switches_nothing_off(root):
    pairs = [pair([[(0, y), (400, y)]], [[(0, y + 2), (400, y + 2)]]) for y in (0, 900)]
    for layers in pairs:
        load("compare", "PATCHES", **layers)
    assert [switches(group) for group in root.children()] == [{"Gaps": True}] * 2


def test_one_layer_with_no_score_needs_no_group(root):
    load("perturb", "OUTPUT", INPUT=SAMPLE["REFERENCE"])
    assert switches(root) == {"Perturbed": True} and not root.findGroups()


def test_the_group_for_results_in_processings_options(root):
    key = "Processing/Configuration/RESULTS_GROUP_NAME"
    results = root.addGroup("Results")
    QgsSettings().setValue(key, "Results")
    try:
        load("compare", "PATCHES")
    finally:
        QgsSettings().remove(key)
    assert root.children() == [results] and switches(results.findGroups()[0]) == {"Gaps": True}


def test_a_spreadsheet_of_changes_arrives_as_a_table(root, tmp_path):
    load("compare", "PATCHES", **SAMPLE, CHANGES=str(tmp_path / "changes.xlsx"))
    assert switches(root.children()[0]) == {"Changes": True, "Gaps": True}


def test_a_warning_names_options_as_the_dialog_does(root, monkeypatch):
    heard = []
    monkeypatch.setattr(announcing, "listeners", [heard.append])
    streets = [[(0, y), (400, y)] for y in range(0, 2000, 100)]
    load("compare", "PATCHES", **pair(streets, streets[:3]))
    assert "(Advanced › Area to compare)" in " ".join(heard[-1].warnings)
