"""Write the example model, as the model designer would save it."""

from __future__ import annotations

from typing import Any

from qgis import core
from qgis.core import QgsProcessingModelChildParameterSource as From
from qgis.PyQt.QtCore import QPointF

from ..plugin.algorithms import parameters
from . import headless
from .package import ROOT


def _add_step(model: Any, name: str, algorithm: str, title: str, y: float, **inputs: Any) -> Any:
    step = core.QgsProcessingModelChildAlgorithm(algorithm)
    step.setChildId(name)
    step.setDescription(title)
    step.setPosition(QPointF(400, y))
    # The designer calls a step invalid if it lacks a mandatory value, even one with a default.
    defaults = {
        parameter.name(): From.fromStaticValue(parameter.defaultValue())
        for parameter in step.algorithm().parameterDefinitions()
        if not parameter.isDestination() and parameter.defaultValue() is not None
    }
    for key, source in (defaults | inputs).items():
        step.addParameterSources(key, [source])
    model.addChildAlgorithm(step)
    return model.childAlgorithm(name)


def main() -> None:
    headless.start()
    model = core.QgsProcessingModelAlgorithm("Long missing lines", "Flat Norm examples")
    inputs = [*parameters.pair(), parameters.scale()]
    for index, parameter in enumerate(inputs):
        component = core.QgsProcessingModelParameter(parameter.name())
        component.setPosition(QPointF(150 + 250 * index, 60))
        model.addModelParameter(parameter.clone(), component)
    given = {parameter.name(): From.fromModelParameter(parameter.name()) for parameter in inputs}
    given["REGION_COUNT"] = From.fromStaticValue(0)
    _add_step(model, "compare", "flatnorm:compare", "Compare line networks", 180, **given)
    _add_step(
        model,
        "long",
        "native:extractbyexpression",
        "Missing and over 100 m",
        300,
        INPUT=From.fromChildOutput("compare", "CHANGES"),
        EXPRESSION=From.fromStaticValue('"kind" = \'missing\' AND "length_m" > 100'),
    )
    last = _add_step(
        model,
        "label",
        "native:fieldcalculator",
        "Add the overall score",
        420,
        INPUT=From.fromChildOutput("long", "OUTPUT"),
        FIELD_NAME=From.fromStaticValue("score"),
        FIELD_TYPE=From.fromStaticValue(0),
        FIELD_LENGTH=From.fromStaticValue(10),
        FIELD_PRECISION=From.fromStaticValue(6),
        FORMULA=From.fromChildOutput("compare", "SCORE"),
    )
    output = core.QgsProcessingModelOutput("Long missing lines")
    output.setChildId("label")
    output.setChildOutputName("OUTPUT")
    output.setPosition(QPointF(650, 500))
    last.setModelOutputs({"Long missing lines": output})
    model.updateDestinationParameters()
    model.toFile(str(ROOT / "resources" / "long_missing_lines.model3"))


if __name__ == "__main__":
    main()
