"""What all the algorithms share."""

from __future__ import annotations

import importlib
import os
from typing import TYPE_CHECKING, Any, Callable

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingOutputNumber,
    QgsProcessingParameterFeatureSource,
    QgsProperty,
)

from ..about import icon, tr
from ..outputs.project.announcing import announce, offer_instead, opening
from ..packages import dependencies, offer
from ..packages.advice import advice
from ..running.values import is_given

if TYPE_CHECKING:
    from ..running.job import Job

Work = Callable[["Job"], None]
COMPARING, TRUST, HOMOLOGY = "comparing", "trust", "homology"


class Algorithm(QgsProcessingAlgorithm):
    """Subclasses describe themselves. The class's name in lower case is the algorithm's id."""

    section = COMPARING
    packages: tuple[str, ...] = dependencies.GEOMETRY
    meshes = True  #: whether it builds a mesh, so that the log should name the mesher
    in_tiles = ""  #: the name of the algorithm that does the same for layers of any size
    _job: Job | None = None  #: from a successful run until its steps on the main thread are done

    def keywords(self) -> str:
        """Search words for the toolbox, with commas between."""
        raise NotImplementedError

    def explanation(self) -> list[str]:
        """The help's paragraphs, in HTML. The first is plain text, and is the tooltip too."""
        raise NotImplementedError

    def parameters(self) -> list[Any]:
        raise NotImplementedError

    def work(self) -> Work:
        """``run`` in the module ``work`` beside it, which needs the scientific packages."""
        return importlib.import_module(".work", type(self).__module__).run

    def numbers(self) -> dict[str, str]:
        """The number outputs and their descriptions."""
        return {}

    def name(self) -> str:
        return type(self).__name__.lower()

    def createInstance(self) -> Algorithm:
        return type(self)()

    def groupId(self) -> str:
        return self.section

    def group(self) -> str:
        return {
            COMPARING: tr("Compare networks"),
            TRUST: tr("Check a score"),
            HOMOLOGY: tr("Shapes and obstacles"),
        }[self.section]

    def icon(self) -> Any:
        return icon()

    def tags(self) -> list[str]:
        return ["flat norm", *(word.strip() for word in self.keywords().split(","))]

    def shortDescription(self) -> str:
        return self.explanation()[0]

    def shortHelpString(self) -> str:
        return "\n".join(self.explanation())

    def initAlgorithm(self, configuration: Any = None) -> None:
        for parameter in self.parameters():
            self.addParameter(parameter)
        for name, description in self.numbers().items():
            self.addOutput(QgsProcessingOutputNumber(name, description))

    def hasHtmlOutputs(self) -> bool:
        """Older dialogs would speak of a report that nobody asked for. Our message links to it."""
        return False

    def checkParameterValues(self, parameters: Any, context: Any) -> tuple[bool, str]:
        """QGIS calls a file that it cannot read missing. The run reads it, or says why not."""
        files = {
            name: QgsProperty.fromExpression("NULL")
            for name, value in parameters.items()
            if isinstance(self.parameterDefinition(name), QgsProcessingParameterFeatureSource)
            and isinstance(value, str)
            and os.path.isfile(value)
        }
        return super().checkParameterValues({**parameters, **files}, context)

    def createCustomParametersWidget(self, parent: Any = None) -> None:
        """The desktop calls this, on the main thread, whenever it opens the algorithm's dialog.

        ``canExecute`` would not do: scripts and models call that too.
        """
        opening(self)
        for_reports = ("matplotlib",) if self.parameterDefinition("REPORT") else ()
        offer.algorithm_opened(self.packages, for_reports)

    def processAlgorithm(self, parameters: Any, context: Any, feedback: Any) -> dict[str, Any]:
        try:
            return self._run(parameters, context, feedback)
        except QgsProcessingException as error:
            message = str(error)
        # QGIS never lets go of this exception, so its traceback must hold no layer or context.
        del self, parameters, context, feedback
        raise QgsProcessingException(message)

    def _run(self, parameters: Any, context: Any, feedback: Any) -> dict[str, Any]:
        extras = {"REPORT": "matplotlib", "SCHEDULER": "distributed"}
        wanted = [
            extras[key]
            for key in extras
            if self.parameterDefinition(key) and is_given(parameters.get(key), context)
        ]
        if missing := dependencies.find_missing([*self.packages, *wanted]):
            raise QgsProcessingException(advice(missing))
        from ..outputs.delivery import delivering
        from ..packages.in_use import packages_in_use
        from ..running.job import Job

        job = Job(self, parameters, context, feedback)
        if self.meshes:
            job.say(packages_in_use())
        announce(job)
        try:
            results = job.execute(delivering(self.work()))
        except BaseException as error:
            if job.too_large and self.in_tiles:
                offer_instead(job, self.in_tiles, str(error))
            _release(job)
            raise
        self._job = job
        return results

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        """Runs on the main thread. An empty result keeps that of ``processAlgorithm``."""
        job, self._job = self._job, None
        if job is not None:
            for step in job.afterwards:
                step(context, feedback)
            _release(job)
        return {}


def _release(job: Job) -> None:
    """Empty a finished job, whose parts refer to each other.

    Left to the garbage collector, the context would keep its files open, and a script would crash
    on closing them after QGIS has shut down.
    """
    vars(job).clear()
