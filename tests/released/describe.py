"""What a release promises, read from the running code as plain data.

``python tests/released/describe.py`` writes the pins of the code that it imports. Run it once for
a release, and never to make a test pass.
"""

import dataclasses
import enum
import inspect
import json
from pathlib import Path

from flatnorm import core
from layers import TEMPORARY, run
from qgis import core as qgis

HERE = Path(__file__).parent
SAMPLE = {n.upper(): str(HERE / "sample" / f"{n}.geojson") for n in ("reference", "candidate")}
#: Keeps the runs short. The rest are defaults.
QUICK = {"REGION_COUNT": 3, "TRIALS": 2, "RADII": "1", "SCALES": "10, 25"}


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


def inputs_for(algorithm):
    """The sample, under the names that this algorithm takes."""
    layers = SAMPLE | {"INPUT": SAMPLE["CANDIDATE"]}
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


if __name__ == "__main__":
    from flatnorm.scripts import headless

    headless.start()
    pins = {"api": public_api(), "algorithms": {}}
    for each in qgis.QgsApplication.processingRegistry().providerById("flatnorm").algorithms():
        pins["algorithms"][each.name()] = interface(each)
        save_model(each, HERE / "models" / f"{each.name()}.model3")
    lines = (
        f' "{part}": {{\n'
        + ",\n".join(f'  "{k}": {json.dumps(v)}' for k, v in items.items())
        + "\n }"
        for part, items in pins.items()
    )
    (HERE / "format_1.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
