"""Saving a run's temporary layers. QGIS's Make Permanent would leave styles and score behind."""

from __future__ import annotations

import re
from contextlib import ExitStack
from itertools import count
from pathlib import Path
from typing import Any

from qgis.core import QgsDataProvider, QgsProcessingException, QgsProject, QgsVectorFileWriter

from ...about import tr
from ...inputs.sublayers import briefly_open
from ...marks.layers import KEPT, output_of, unfiltered
from ...outputs.destinations.datasets import gdal_failures, tables_in
from ...outputs.destinations.destination import KEPT_SUFFIX
from ...outputs.destinations.places import Place
from ...outputs.destinations.reloading import expect_change
from ...outputs.drafts.files import FileDraft
from ...outputs.drafts.provenance import documents_of
from ...outputs.drafts.staging import blaming
from ...outputs.drafts.swapping import Swap
from ...outputs.drafts.verifying import check_layer, check_room
from ...outputs.geopackage.style_and_metadata import save_inside
from ...outputs.geopackage.tables import why_not
from ...outputs.project.grouping import RUN
from ...outputs.project.stored_run import layers_of, stored_run
from ..again.repeating import brought_up_to_date, merged_layers
from .marks import NotSavedError


def keep(layer: Any, path: str) -> int:
    """Move the layer and the rest of its run to new tables of a GeoPackage: all, or none.

    Gives their number. The file's other tables stay as they are.
    """
    place = Place.at(path)
    taken = {table.lower() for table in tables_in(place.path)}
    tables = {(own := _free(output_of(layer).lower(), taken)): layer}
    kept = layers_of(run).get(KEPT) if (run := stored_run(layer)) else None
    for other in _rest_of_run(layer):
        name = re.sub(r"\W+", "_", other.name().partition(" (")[0]).lower()
        tables[_free(own + KEPT_SUFFIX if other is kept else name, taken)] = other
    try:
        _save(tables, place)
    except QgsProcessingException as error:
        raise NotSavedError(f"{error} " + tr("The layer is still temporary.")) from None
    for table, each in tables.items():
        subset, source = each.subsetString(), Place.at(path, table).address(path)
        each.setDataSource(source, each.name(), "ogr", QgsDataProvider.ProviderOptions())
        each.setSubsetString(subset)
    return len(tables)


def _rest_of_run(layer: Any) -> list[Any]:
    """With the layers merged from it. Only those that hold features: a reopened one may not."""
    run, layers = layer.customProperty(RUN), QgsProject.instance().mapLayers().values()
    same = (x for x in layers if run and x is not layer and x.customProperty(RUN) == run)
    stored = stored_run(layer)
    inputs = [x.layer() for x in brought_up_to_date(stored).inputs.values()] if stored else []
    both = dict.fromkeys([*same, *(x for x in merged_layers() if x in inputs)])
    temporary = (x for x in both if x.providerType() == "memory" and not x.isEditable())
    return [x for x in temporary if x.featureCount() or x.subsetString()]


def _free(name: str, taken: set[str]) -> str:
    names = (name if number == 1 else f"{name}_{number}" for number in count(1))
    taken.add(found := next(name for name in names if name not in taken))
    return found


def _save(tables: dict[str, Any], place: Place) -> None:
    what = tr("the layer")
    with ExitStack() as cleanup:
        with blaming(what, place):
            if fault := why_not(place.path, next(iter(tables)), named=True):
                raise OSError(fault)
            draft = FileDraft(place, cleanup)
        for table, layer in tables.items():
            with blaming(what, place, file := draft.table_file(table)):
                _write(layer, file, table)
        with blaming(what, place):
            expect_change(place)
            draft.prepare()
            draft.move(Swap())
            draft.commit()


def _write(layer: Any, path: Path, table: str) -> None:
    whole, fields = unfiltered(layer), {name.lower() for name in layer.fields().names()}
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName = "GPKG", table
    options.layerOptions = [f"FID={_free('fid', fields)}", f"GEOMETRY_NAME={_free('geom', fields)}"]
    context = layer.transformContext()
    with gdal_failures() as failures:
        done = QgsVectorFileWriter.writeAsVectorFormatV3(whole, str(path), context, options)
    if done[0] or failures:
        raise OSError(failures[0] if failures else done[1])
    check_room(path.parent)
    with briefly_open(str(path)) as saved:
        check_layer(saved, "GPKG", whole.featureCount())
    save_inside(path, table, *documents_of(layer), layer.metadata().abstract())
    check_room(path.parent)
