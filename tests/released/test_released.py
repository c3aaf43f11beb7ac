"""Scripts and models written against a release keep working. The pins may only be added to."""

import json
import shutil
from functools import cache

import pytest
from flatnorm.plugin.marks.layers import is_reviewable
from layers import run
from qgis.core import QgsProcessingModelAlgorithm, QgsVectorLayer
from released import describe
from released.describe import HERE, MARKS, REVIEWED, layout, public_api, run_model

PINS = {path.parent.name: json.loads(path.read_text()) for path in sorted(HERE.glob("*/pins.json"))}
interface = cache(describe.interface)
#: These read the matching, whose wrong results may be corrected. The rest is the flat norm's.
MATCHING = {"COMPLETENESS", "CORRECTNESS", "REFERENCE_MATCHED", "CANDIDATE_MATCHED"}
MATCHING_METRES = {f"{kind}_LENGTH" for kind in ("MISSING", "EXTRA", "DOUBLED", "MOVED", "UNUSED")}
#: In metres: the sample's reference is over a hundred times as long.
SPANS = 60


def each(part):
    cases = [(release, name) for release, pins in PINS.items() for name in pins.get(part, ())]
    return pytest.mark.parametrize(("release", "name"), cases)


def starts_with(found, pinned):
    return found[: len(pinned)] == pinned


def assert_layout_kept(found, pinned):
    assert found["geometry"] == pinned["geometry"]
    assert starts_with(found["fields"], pinned["fields"])


@each("api")
def test_the_python_api(release, name):
    pinned, found = PINS[release]["api"][name], public_api()[name]
    assert starts_with(found.get("values", []), pinned.get("values", []))
    for key in ("members", "bases"):
        assert set(pinned.get(key, [])) <= set(found.get(key, []))
    old, new = pinned.get("parameters", []), found.get("parameters", [])
    assert starts_with(new, [p for p in old if p[1] != "KEYWORD_ONLY"])
    assert all(parameter in new for parameter in old)
    assert all(parameter in old or parameter[2] is not None for parameter in new)


def test_the_members_and_fields_of_python_results():
    found = describe.results()
    for name, pinned in (
        item for pins in PINS.values() for item in pins.get("results", {}).items()
    ):
        assert set(pinned) <= set(found[name]), name


@each("algorithms")
def test_parameters_choices_fields_and_numbers(provider, release, name):
    pinned, found = PINS[release]["algorithms"][name], interface(provider.algorithm(name))
    for key in ("parameters", "outputs"):
        assert {item: found[key].get(item) for item in pinned[key]} == pinned[key]
    for parameter, options in pinned["choices"].items():
        assert starts_with(found["choices"][parameter], options)
    for output, pinned_layout in pinned["layers"].items():
        assert_layout_kept(found["layers"][output], pinned_layout)
    for number, value in pinned["numbers"].items():
        tolerance = 0.01 if number in MATCHING else SPANS if number in MATCHING_METRES else 1e-6
        assert found["numbers"][number] == pytest.approx(value, rel=5e-4, abs=tolerance), number


@each("algorithms")
def test_a_saved_model_opens_validates_and_runs(provider, release, name):
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(HERE / release / f"{name}.model3"))
    assert model.validate() == (True, [])
    done = run_model(model, provider.algorithm(name))
    layers = PINS[release]["algorithms"][name]["layers"]
    outputs = {d.description(): d.name() for d in model.destinationParameterDefinitions()}
    assert set(outputs) == set(layers)
    for output, pinned in layers.items():
        assert_layout_kept(layout(done.layer(outputs[output])), pinned)


@pytest.mark.parametrize(("algorithm", "output"), REVIEWED.items())
def test_a_reviewed_layer_opens_whole_and_keeps_its_marks_through_a_run(
    tmp_path, algorithm, output
):
    def marks(layer):
        rows = (row for row in layer.getFeatures() if row["review"])
        return {row["review"]: (row["kind"], row.geometry().centroid().asPoint()) for row in rows}

    path = str(shutil.copy(HERE / "format_2" / f"{output.lower()}.gpkg", tmp_path))
    layer = QgsVectorLayer(path)
    assert is_reviewable(layer) and layer.renderer().type() != "singleSymbol"
    assert layer.metadata().keywords("flatnorm:version") == ["1.1.0"]
    before = marks(layer)
    assert list(before) == list(MARKS.values())[: layer.featureCount()]
    done = run(algorithm, **describe.sample_in(HERE / "format_2"), **{output: path})
    after = marks(done.layer(output))
    assert after.keys() == before.keys()
    for mark, (kind, place) in before.items():
        assert after[mark][0] == kind and after[mark][1].distance(place) < 5  # metres
