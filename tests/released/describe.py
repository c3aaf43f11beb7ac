"""What a release promises, read from the running code as plain data.

With ``tests`` on the path, ``python -m released.describe format_3`` fills that folder from the code
that it imports. Run it once for a release, and never to make a test pass.
"""

import dataclasses
import enum
import inspect
import json
import shutil
import sys
from pathlib import Path

from flatnorm import core
from layers import TEMPORARY, run
from qgis import core as qgis
from shapes import ROOT

HERE = Path(__file__).parent
#: Keeps the runs short. The rest are defaults.
QUICK = {"REGION_COUNT": 3, "TRIALS": 2, "RADII": "1", "SCALES": "10, 25"}
REVIEWED = {"compare": "CHANGES", "connectivity": "BREAKS"}
MARKS = {1: "to fix", 2: "fine", 3: "unsure"}  #: by rank


def sample_in(folder):
    return {name.upper(): str(folder / f"{name}.geojson") for name in ("reference", "candidate")}


SAMPLE = sample_in(HERE / "sample")


def signature(function):
    return [
        [p.name, p.kind.name, None if p.default is p.empty else _plain(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def _plain(value):
    if callable(value):
        return "function"
    return repr(value.value if isinstance(value, enum.Enum) else value)


def public_api():
    found = {}
    for name in core.__all__:
        item = getattr(core, name)
        if not inspect.isclass(item):
            found[name] = {"parameters": signature(item)}
        elif issubclass(item, enum.Enum):
            found[name] = {"values": [[member.name, member.value] for member in item]}
        else:
            members = {m for m in dir(item) if not m.startswith("_")} - set(dir(ValueError))
            found[name] = {"members": sorted(members), "bases": [b.__name__ for b in item.__mro__]}
            if dataclasses.is_dataclass(item) or "__init__" in vars(item):
                found[name]["parameters"] = signature(item)
    return found


def public_members(item):
    names = sorted(name for name in dir(item) if not name.startswith("_"))
    return [name for name in names if name != "reading"]  # That one is marked as not public.


def results():
    """The members of what the functions return, and the fields of the layers among those."""
    a, b = [[(0, 0), (400, 0)], [(0, 200), (400, 200)]], [[(0, 4), (400, 4)]]
    found = {
        "compare": core.compare(a, b),
        "match": core.match(a, b),
        "transfer": core.transfer(b, a, {"name": ["x", "y"]}),
        "align": core.align(a, b),
        "connectivity": core.connectivity(a, b),
        "hausdorff": core.hausdorff(a, b),
    }
    found["compare.reference_scores"] = found["compare"].reference_scores
    described = {name: public_members(result) for name, result in found.items()}
    for name, result in found.items():
        for member in public_members(result):
            if hasattr(layer := getattr(result, member), "geometries"):
                described[f"{name}.{member}"] = list(layer.fields)
    return described


def inputs_for(algorithm):
    """The sample, under the names that this algorithm takes."""
    layers = SAMPLE | {"INPUT": SAMPLE["CANDIDATE"]}
    layers |= {"TARGET": SAMPLE["CANDIDATE"], "SOURCE": SAMPLE["REFERENCE"]}
    if algorithm.name() == "areabetween":
        layers["CANDIDATE"] = layers["REFERENCE"]
    return {key: path for key, path in layers.items() if algorithm.parameterDefinition(key)}


def sinks(algorithm):
    return [d.name() for d in algorithm.destinationParameterDefinitions() if d.type() == "sink"]


def layout(layer):
    return {
        "geometry": qgis.QgsWkbTypes.displayString(layer.wkbType()),
        "fields": [[field.name(), int(field.type())] for field in layer.fields()],
    }


def interface(algorithm):
    quick = {key: value for key, value in QUICK.items() if algorithm.parameterDefinition(key)}
    done = run(algorithm.name(), *sinks(algorithm), **inputs_for(algorithm), **quick)
    definitions = algorithm.parameterDefinitions()
    return {
        "parameters": {d.name(): [d.type(), d.defaultValue()] for d in definitions},
        "choices": {d.name(): d.options() for d in definitions if d.type() == "enum"},
        "outputs": {output.name(): output.type() for output in algorithm.outputDefinitions()},
        "layers": {name: layout(done.layer(name)) for name in sinks(algorithm)},
        "numbers": {k: done[k] for k in algorithm.numbers()},
    }


def save_model(algorithm, path):
    """A model of one step with every parameter stored, as the designer saves it."""
    source = qgis.QgsProcessingModelChildParameterSource
    model = qgis.QgsProcessingModelAlgorithm(algorithm.name(), "Released")
    step = qgis.QgsProcessingModelChildAlgorithm(algorithm.id())
    step.setChildId("step")
    for definition in algorithm.parameterDefinitions():
        name = definition.name()
        if name in inputs_for(algorithm):
            model.addModelParameter(definition.clone(), qgis.QgsProcessingModelParameter(name))
            step.addParameterSources(name, [source.fromModelParameter(name)])
        elif not definition.isDestination():
            value = QUICK.get(name, definition.defaultValue())
            step.addParameterSources(name, [source.fromStaticValue(value)])
    outputs = {name: qgis.QgsProcessingModelOutput(name, name) for name in sinks(algorithm)}
    for name, output in outputs.items():
        output.setChildId("step")
        output.setChildOutputName(name)
    step.setModelOutputs(outputs)
    model.addChildAlgorithm(step)
    model.updateDestinationParameters()
    assert model.toFile(str(path))


def run_model(model, algorithm):
    outputs = [definition.name() for definition in model.destinationParameterDefinitions()]
    return run(model, **inputs_for(algorithm), **dict.fromkeys(outputs, TEMPORARY))


def save_review(algorithm, output, path):
    """A layer as the release wrote it, with its first rows marked."""
    run(algorithm, **sample_in(path.parent), **{output: str(path)})
    layer = qgis.QgsVectorLayer(str(path))
    review = layer.fields().lookupField("review")
    rows = (row for row in layer.getFeatures() if row["rank"] in MARKS)
    marks = {row.id(): {review: MARKS[row["rank"]]} for row in rows}
    assert marks and layer.dataProvider().changeAttributeValues(marks)


if __name__ == "__main__":
    from flatnorm.scripts import headless

    headless.start()
    folder = shutil.copytree(ROOT / "resources" / "sample", HERE / sys.argv[1])
    for name, output in REVIEWED.items():
        save_review(name, output, folder / f"{output.lower()}.gpkg")
    pins = {"api": public_api(), "results": results(), "algorithms": {}}
    for each in qgis.QgsApplication.processingRegistry().providerById("flatnorm").algorithms():
        pins["algorithms"][each.name()] = interface(each)
        save_model(each, folder / f"{each.name()}.model3")
    lines = (
        f' "{part}": {{\n'
        + ",\n".join(f'  "{k}": {json.dumps(v)}' for k, v in items.items())
        + "\n }"
        for part, items in pins.items()
    )
    (folder / "pins.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
