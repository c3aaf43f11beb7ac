"""Run ``flatnorm:compare`` as a user would, and save a GeoPackage, a styled project and a map."""

from __future__ import annotations

import json
import shutil
import sys
import tempfile
from pathlib import Path

from qgis.core import QgsApplication, QgsProject, QgsReferencedRectangle, QgsVectorLayer

from ..plugin.compat import LINE_GEOMETRY
from ..plugin.styling import styles
from . import headless
from .fresh_profile import Profile
from .package import ROOT

_LAYERS = {"CHANGES": "Changes", "PATCHES": "Gaps", "RESIDUAL": "Differences", "REGIONS": "Regions"}
_SWITCHED_OFF = ("Differences", "Regions")


def main(reference: str, candidate: str) -> None:
    folder = ROOT / "build" / "demo"
    inputs = {
        name: Path(path or ROOT / "resources" / "sample" / f"{name.lower()}.geojson").resolve()
        for name, path in (("REFERENCE", reference), ("CANDIDATE", candidate))
    }
    if any(folder in path.parents for path in inputs.values()):
        sys.exit(f"The demo empties {folder}. Move the inputs out of it.")
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    package = folder / "comparison.gpkg"
    arguments = [f"{name}={path}" for name, path in inputs.items()]
    arguments += [
        f"{name}=ogr:dbname='{package}' table=\"{name.lower()}\" (geom)" for name in _LAYERS
    ]
    arguments.append(f"REPORT={folder / 'report.html'}")
    with tempfile.TemporaryDirectory() as home:
        done = (
            Profile(Path(home))
            .install_zip()
            .process("--json", "run", "flatnorm:compare", "--", *arguments)
        )
    if done.returncode:
        sys.exit(done.stderr + done.stdout)
    answer = json.loads(done.stdout)
    print(*answer["log"].get("warning", []), *answer["log"]["info"], sep="\n")
    print(f"SCORE: {answer['results']['SCORE']:.4f}")
    _save_project(package, inputs)
    QgsApplication.exitQgis()  # Waits for the threads that drew the map.
    print(f"Open {folder.relative_to(ROOT) / 'comparison.qgs'} in QGIS, or report.html beside it.")


def _save_project(package: Path, inputs: dict[str, Path]) -> None:
    """The results bring their styles from the GeoPackage."""
    headless.start()
    layers = [
        QgsVectorLayer(f"{package}|layername={name.lower()}", title)
        for name, title in _LAYERS.items()
    ]
    for name, path in reversed(inputs.items()):
        layers.append(QgsVectorLayer(str(path), name.capitalize()))
        if layers[-1].geometryType() == LINE_GEOMETRY:
            styles.input_lines(layers[-1], dashed=name == "CANDIDATE")
    project, crs = QgsProject.instance(), layers[0].crs()
    project.setCrs(crs)
    for layer in layers:
        node = project.layerTreeRoot().addLayer(project.addMapLayer(layer, False))
        node.setItemVisibilityChecked(layer.name() not in _SWITCHED_OFF)
    extent = layers[-1].extent()
    if layers[0].featureCount():
        extent.combineExtentWith(layers[0].extent())
    extent.scale(1.1)
    project.viewSettings().setDefaultViewExtent(QgsReferencedRectangle(extent, crs))
    project.write(str(package.with_suffix(".qgs")))
    headless.render(project.layerTreeRoot().checkedLayers(), extent, package.with_name("map.png"))
    project.clear()


if __name__ == "__main__":
    main(*sys.argv[1:])
