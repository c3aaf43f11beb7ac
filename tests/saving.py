"""Aids for looking at what a run leaves on the disk."""

import sqlite3
import time
from contextlib import closing, contextmanager

import pytest
from layers import UTM, Log, pair
from osgeo import ogr
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsProperty,
    QgsRemappingSinkDefinition,
)


class CancelsLate(Log):
    """Cancels when the verdict is logged, after everything has been written."""

    def pushInfo(self, text):
        if "score" in text.lower():
            self.cancel()


def streets(count, **options):
    """A pair whose residual has ``count`` + 2 lines: so many missing, and a gap's two ends."""
    missing = [[(0, 200 * k), (400, 200 * k)] for k in range(1, count + 1)]
    return pair([[(0, 0), (400, 0)], *missing], [[(0, 4), (400, 4)]], **options)


def table(path, name):
    escaped = str(path).replace("\\", "\\\\").replace("'", "\\'")
    return f"ogr:dbname='{escaped}' table=\"{name}\" (geom)"


def snapshot(folder):
    """Every file's bytes, and every folder, hidden or not."""
    return {path.name: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def counts(path):
    """The features that GDAL can really read in each layer of a file, styles aside."""
    dataset = ogr.Open(str(path))
    found = {layer.GetName(): sum(1 for _ in layer) for layer in dataset}
    found.pop("layer_styles", None)
    return found


def query(path, statement):
    with closing(sqlite3.connect(path)) as database, database:
        return database.execute(statement).fetchall()


def in_background(algorithm, parameters, log=None):
    """Run as the toolbox does. Gives whether it succeeded, and its results."""
    if isinstance(algorithm, str):
        algorithm = QgsApplication.processingRegistry().algorithmById(f"flatnorm:{algorithm}")
    context, log, ended = QgsProcessingContext(), log or Log(), []
    context.setProject(QgsProject.instance())
    task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, log)
    task.executed.connect(lambda *outcome: ended.append(outcome))
    QgsApplication.taskManager().addTask(task)
    deadline = time.monotonic() + 120
    while not ended and time.monotonic() < deadline:
        QgsApplication.processEvents()
        time.sleep(0.005)
    return ended[0]


def appending(address, target):
    mapping = QgsRemappingSinkDefinition()
    mapping.setDestinationFields(target.fields())
    mapping.setDestinationWkbType(target.wkbType())
    mapping.setSourceCrs(QgsCoordinateReferenceSystem(UTM))
    mapping.addMappedField("note", QgsProperty.fromExpression("upper(kind)"))
    definition = QgsProcessingOutputLayerDefinition(address)
    definition.setRemappingDefinition(mapping)
    return definition


@contextmanager
def size_limit(size):
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
