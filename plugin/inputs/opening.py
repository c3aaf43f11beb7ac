"""From a parameter's value to the features that the user meant."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsGeometry,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProviderRegistry,
)

from ..about import tr
from ..compat import LINES, POINTS, wkb_type
from ..running.job import Job
from ..running.values import source_layer, unwrap
from . import sublayers, text_tables
from .copies import memory_layer, merged_folders, text_fields
from .crs import lasting
from .unreadable import is_cut_short, why_unreadable


@dataclass(frozen=True)
class Opened:
    features: Any  #: a ``QgsProcessingFeatureSource``
    layer: Any  #: what they come from; None if QGIS does not say
    crs: Any
    path: Path | None = None  #: the file, if there is one
    table: str | None = None  #: the layer in it, if one was named or chosen
    whole: bool = True  #: the features are all that is stored: no selection, filter or edit


_OPENED: WeakKeyDictionary[Job, dict[str, Opened]] = WeakKeyDictionary()


def open_input(job: Job, parameter: str) -> Opened:
    """A source parameter's features. Each is opened once in a run."""
    if job not in _OPENED:
        _OPENED[job] = {}
        job.cleanup.callback(_OPENED.pop, job, None)
    if parameter not in _OPENED[job]:
        _OPENED[job][parameter] = _Opener(job, parameter).open()
    return _OPENED[job][parameter]


class _Opener:
    def __init__(self, job: Job, parameter: str) -> None:
        self._job, self._parameter = job, parameter
        self._definition = job.algorithm.parameterDefinition(parameter)
        self._value = job.parameters.get(parameter)
        takes_lines = LINES in self._definition.dataTypes()
        self._wanted = (sublayers.LINES, sublayers.POLYGONS)[0 if takes_lines else 1 :]
        self._limit = getattr(self._value, "featureLimit", -1)
        wrapped = isinstance(self._value, QgsProcessingFeatureSourceDefinition)
        address = unwrap(self._value.source if wrapped else self._value, job.context)
        #: What was typed, if it is the path of a file or folder and nothing else.
        self._bare = address if isinstance(address, str) and os.path.exists(address) else None
        if getattr(self._value, "selectedFeaturesOnly", False) or getattr(
            self._value, "filterExpression", ""
        ):
            self._bare = None  # These apply to the layer that QGIS opens.

    def open(self) -> Opened:
        opened = self._as_qgis_does()
        if opened is None:
            if self._bare and os.path.isfile(self._bare) and _is_text_table(Path(self._bare)):
                return self._text_table(Path(self._bare), None)
            raise QgsProcessingException(why_unreadable(self._job, self._parameter, self._bare))
        layer, path = opened.layer, opened.path
        if path is None or layer.providerType() != "ogr":
            return opened
        if _is_text_table(path) and opened.whole and self._misreads(layer, path):
            return self._text_table(path, opened)
        if not layer.isValid():
            raise QgsProcessingException(why_unreadable(self._job, self._parameter, str(path)))
        if is_cut_short(path):
            message = tr("the file is cut short. Download or export it again.")
            raise QgsProcessingException(self._about(message, layer.name()))
        return self._sublayer(opened, self._bare) if self._bare and _is_plain(layer) else opened

    def _as_qgis_does(self) -> Opened | None:
        job = self._job
        features = job.get("Source", self._parameter)
        if features is None:
            return None
        layer = source_layer(job.algorithm, job.parameters, self._parameter, job.context)
        if layer is None:
            return Opened(features, None, lasting(features.sourceCrs()), whole=False)
        parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
        narrowed = (
            getattr(self._value, "selectedFeaturesOnly", False)
            or self._limit >= 0
            or getattr(self._value, "filterExpression", "")
            or parts.get("geometryType")
        )
        return Opened(
            features,
            layer,
            _crs_of(layer),
            Path(parts["path"]) if parts.get("path") else None,
            parts.get("layerName") or None,
            whole=_is_plain(layer) and not narrowed,
        )

    def _sublayer(self, opened: Opened, path: str) -> Opened:
        found = (
            sublayers.reviews_in(opened.layer, path)
            if POINTS in self._definition.dataTypes()  # Only a review may be points.
            else sublayers.sublayers_with(opened.layer, path, self._wanted)
        )
        if not found:
            return opened
        names = ", ".join(f"“{option.name}”" for option in found)
        if len(found) > 1 and "KML" in opened.layer.dataProvider().storageType():
            self._job.say(self._about(tr("reading the folders {names}.").format(names=names)))
            return self._instead(
                merged_folders(found, self._wanted), _crs_of(found[0].layer), Path(path)
            )
        chosen = next((o for o in found if o.name == Path(path).stem), found[0])
        choices = _choices(names, found[-1].layer.source())
        if len(found) == 1:
            self._job.say(self._about(tr("reading its layer {names}.").format(names=names)))
        elif chosen.name == Path(path).stem:
            reading = tr("reading “{name}”, but {choices}")
            self._job.warn(self._about(reading.format(name=chosen.name, choices=choices)))
        else:
            raise QgsProcessingException(self._about(choices))
        instead = self._instead(chosen.layer, _crs_of(chosen.layer), Path(path))
        return replace(instead, table=chosen.name)

    def _misreads(self, layer: Any, path: Path) -> bool:
        """Whether QGIS finds no geometry in a CSV file, loses rows or garbles its text."""
        if not layer.isValid() or layer.wkbType() == wkb_type("NoGeometry"):
            return True
        if layer.dataProvider().encoding().upper() not in ("UTF-8", "SYSTEM", ""):
            return False  # The user has chosen it.
        data = path.read_bytes()
        lost = text_tables.rows_with_lines(data) > layer.featureCount()
        return lost or b"\0" in data or text_tables.encoding_of(data) != "UTF-8"

    def _text_table(self, path: Path, opened: Opened | None) -> Opened:
        name = opened.layer.name() if opened else path.stem
        try:
            text, encoding = text_tables.read_text(path)
            table = text_tables.parse_table(text)
        except (text_tables.TableError, OSError) as error:
            raise QgsProcessingException(self._about(str(error), name)) from None
        if encoding == text_tables.GUESSED:
            message = tr(
                "it is not in UTF-8, and was read as {encoding}, which gives “{word}”. If that is "
                "wrong, save it as CSV UTF-8, or add it to the project and set its encoding."
            )
            word = re.findall(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)[0]
            self._job.warn(self._about(message.format(encoding=encoding, word=word), name))
        rows = zip(map(QgsGeometry.fromWkt, table.shapes), table.rows)
        layer = memory_layer(name, text_fields(table.names), rows, self._wanted)
        crs = opened.crs if opened and opened.crs.isValid() else _sidecar_crs(path)
        return self._instead(layer, crs, path)

    def _instead(self, layer: Any, crs: Any, path: Path) -> Opened:
        layer.setCrs(crs, False)
        # The context keeps it for as long as it keeps the layers that QGIS opened.
        self._job.context.temporaryLayerStore().addMapLayer(layer)
        features = QgsProcessingFeatureSource(layer, self._job.context, False, self._limit)
        return Opened(features, layer, crs, path, whole=self._limit < 0)

    def _about(self, message: str, name: str | None = None) -> str:
        return (
            f"{self._definition.description()} “{name or Path(self._bare or '').stem}”: {message}"
        )


def _choices(names: str, example: str) -> str:
    several = tr("the file has several layers that could be meant: {names}.").format(names=names)
    if example.startswith("/vsi"):  # Processing takes no address inside an archive.
        return several + " " + tr("Add one to the project, or unpack the file.")
    advice = tr("Add one to the project, or name it after the path, as in {example}")
    return f"{several} {advice.format(example=example)}"


def _is_plain(layer: Any) -> bool:
    """Whether the layer shows what its file holds."""
    return not (layer.subsetString() or layer.isEditable())


def _is_text_table(path: Path) -> bool:
    return path.suffix.lower() in text_tables.SUFFIXES and os.path.isfile(path)


def _crs_of(layer: Any) -> Any:
    """QGIS drops the file's CRS from a layer whose first geometry is a collection."""
    known = layer.isSpatial() or layer.crs().isValid() or not layer.isValid()
    return lasting(layer.crs() if known else layer.dataProvider().crs())


def _sidecar_crs(path: Path) -> Any:
    sidecar = path.with_suffix(".prj")
    wkt = sidecar.read_text(errors="replace") if sidecar.is_file() else ""
    return lasting(QgsCoordinateReferenceSystem.fromWkt(wkt))
