"""Scripts and models written against a release keep working. The pins may only be added to."""

import json

import pytest
from qgis.core import QgsProcessingModelAlgorithm
from released.describe import HERE, interface, layout, public_api, run_model

PINS = json.loads((HERE / "format_1.json").read_text())
#: These read the matching, whose wrong results may be corrected. The rest is the flat norm's.
MATCHING = {"COMPLETENESS", "CORRECTNESS"}


def starts_with(found, pinned):
    return found[: len(pinned)] == pinned


def assert_layout_kept(found, pinned):
    assert found["geometry"] == pinned["geometry"]
    assert starts_with(found["fields"], pinned["fields"])


@pytest.mark.parametrize("name", PINS["api"])
def test_the_python_api(name):
    pinned, found = PINS["api"][name], public_api()[name]
    assert starts_with(found.get("values", []), pinned.get("values", []))
    for key in ("members", "bases"):
        assert set(pinned.get(key, [])) <= set(found.get(key, []))
    old, new = pinned.get("parameters", []), found.get("parameters", [])
    assert starts_with(new, [p for p in old if p[1] != "KEYWORD_ONLY"])
    assert all(parameter in new for parameter in old)
    assert all(parameter in old or parameter[2] is not None for parameter in new)


@pytest.mark.parametrize("name", PINS["algorithms"])
def test_parameters_choices_fields_and_numbers(provider, name):
    pinned, found = PINS["algorithms"][name], interface(provider.algorithm(name))
    for key in ("parameters", "outputs"):
        assert {item: found[key].get(item) for item in pinned[key]} == pinned[key]
    for parameter, options in pinned["choices"].items():
        assert starts_with(found["choices"][parameter], options)
    for output, pinned_layout in pinned["layers"].items():
        assert_layout_kept(found["layers"][output], pinned_layout)
    for number, value in pinned["numbers"].items():
        tolerance = 0.01 if number in MATCHING else 1e-6
        assert found["numbers"][number] == pytest.approx(value, rel=5e-4, abs=tolerance), number


@pytest.mark.parametrize("name", PINS["algorithms"])
def test_a_saved_model_opens_validates_and_runs(provider, name):
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(HERE / "models" / f"{name}.model3"))
    assert model.validate() == (True, [])
    done = run_model(model, provider.algorithm(name))
    layers = PINS["algorithms"][name]["layers"]
    outputs = {d.description(): d.name() for d in model.destinationParameterDefinitions()}
    assert set(outputs) == set(layers)
    for output, pinned in layers.items():
        assert_layout_kept(layout(done.layer(outputs[output])), pinned)
