"""What a saved output says of itself: its style, and the run that made it."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from qgis.core import QgsLayerMetadata, QgsVectorFileWriter
from qgis.PyQt.QtXml import QDomDocument

from ...about import tr, version
from ...inputs.settings import settings_of, without_passwords
from ...running.job import Job

#: QGIS looks for a file's style and metadata under its name, with these suffixes.
SIDECARS = (".qml", ".qmd")


def describe_run(job: Job) -> QgsLayerMetadata:
    """The numbers, the inputs' names, the settings and the version."""
    numbers = {
        name: (label, f"{job.results[name]:.6g}")
        for name, label in job.algorithm.numbers().items()
        if isinstance(job.results.get(name), (int, float))
    }
    settings = list(settings_of(job))
    origin = tr("{algorithm} ({id}), Flat Norm for QGIS {version}").format(
        algorithm=job.algorithm.displayName(), id=job.algorithm.id(), version=version()
    )
    parts = (
        [origin, job.subject],
        [f"{label}: {value}" for label, value in numbers.values()],
        [f"{label} [{name}]: {value}" for label, name, value in settings],
        job.warnings,
    )
    metadata = QgsLayerMetadata()
    metadata.setType("dataset")
    text = "\n\n".join("\n".join(lines) for lines in parts if lines)
    metadata.setAbstract(without_passwords(text))
    metadata.setHistory([origin])
    # The same, for scripts: keywords are not translated.
    metadata.addKeywords("flatnorm:version", [version()])
    metadata.addKeywords("flatnorm:algorithm", [job.algorithm.id()])
    for name, (_, value) in numbers.items():
        metadata.addKeywords(f"flatnorm:{name}", [value])
    return metadata


def describe_output(job: Job, label: str, crs: Any, run: QgsLayerMetadata) -> QgsLayerMetadata:
    metadata = QgsLayerMetadata(run)
    metadata.setTitle(f"{label} ({without_passwords(job.subject)})")
    metadata.setCrs(crs)
    return metadata


def documents_of(layer: Any) -> tuple[str | None, str]:
    """The layer's style, unless it is a table, and its metadata, as QGIS saves them."""
    style, metadata = QDomDocument(), QDomDocument()
    if layer.isSpatial():
        layer.exportNamedStyle(style)
    layer.exportNamedMetadata(metadata, "")
    return style.toString(1) or None, metadata.toString(1)


def save_beside(path: Path, *documents: str | None) -> None:
    """Store a layer's style and metadata beside its file, each signed as ours."""
    for suffix, text in zip(SIDECARS, documents):
        if text:
            path.with_suffix(suffix).write_text(text + _signature(path), "utf-8", "replace")


def may_replace(sidecar: Path, target: Path) -> bool:
    """Not if the user saved the target, nor if it would dress up another file of its name."""
    if os.path.exists(target):
        signature = sidecar.read_bytes().splitlines()[-1]
        return target.read_bytes().rstrip().endswith(signature)
    suffixes = {*QgsVectorFileWriter.supportedFormatExtensions(), "tif", "kmz", "osm"}
    return not any(
        os.path.exists(target.with_suffix(f".{suffix}"))
        and not os.path.exists(sidecar.with_suffix(f".{suffix}"))
        for suffix in suffixes - {"txt", "xml", "sql"}
    )


def _signature(owner: Path) -> str:
    """QGIS drops this comment when it saves the file again."""
    return f"<!-- Flat Norm for QGIS, for the {owner.suffix.lower()} file -->\n"
