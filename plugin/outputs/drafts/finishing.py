"""Reading a drafted output back, and giving it its style and its metadata."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from ...inputs.copies import blank_layer
from ...inputs.sublayers import briefly_open
from ...running.job import Job
from ..destinations.datasets import gdal_failures
from ..destinations.places import Place
from ..geopackage.style_and_metadata import save_inside
from ..postgis.replacing import save_comment
from . import provenance
from .staging import Output, Staging
from .verifying import check_count, check_layer, check_room


def finish(job: Job, staging: Staging) -> None:
    run = provenance.describe_run(job) if staging.outputs else None
    for output in staging.outputs:
        if output.close:
            output.close()
        job.progress()
        target = output.target
        # A layer that is appended to stays the user's.
        if not target.appending:
            output.metadata = provenance.describe_output(job, target.label, output.crs, run)
        with staging.blaming(output), gdal_failures():
            if target.place and output.path:
                _finish_file(output, target.place, output.path)
            elif output.draft:
                check_count(output.draft.count(), output.count)
                _documents(output, blank_layer(output.fields, output.kind, output.crs))
                save_comment(output.draft, output.metadata.abstract())
            elif target.direct and not target.appending:
                with target.earlier() as written:
                    check_count(0 if written is None else written.featureCount(), output.count)
        layer = job.context.getMapLayer(output.layer)
        if layer is not None and output.metadata is not None:
            layer.setMetadata(output.metadata)
    _sync(staging)


def _sync(staging: Staging) -> None:
    """Each draft's folder, all at once: the time goes in waiting for the disk."""
    outputs = {x.path.parent: x for x in staging.outputs if x.target.place and x.path}
    with ThreadPoolExecutor() as threads:
        for output, synced in [(x, threads.submit(check_room, y)) for y, x in outputs.items()]:
            with staging.blaming(output):
                synced.result()


def _finish_file(output: Output, place: Place, path: Path) -> None:
    if output.filled:  # To open the file only for its style would outlast a small run.
        documents = _documents(output, blank_layer(output.fields, output.kind, output.crs))
    else:
        check_room(path.parent)
        with briefly_open(place.address(f"{path}{output.added}"), place.provider) as layer:
            check_layer(layer, place.driver, output.count)
            if output.metadata is None or not layer.isValid():
                return
            documents = _documents(output, layer)
    if place.driver == "GPKG":
        save_inside(path, place.layer_name, *documents, output.metadata.abstract())
    elif not place.table:
        provenance.save_beside(path.with_name(path.name + output.added), *documents)


def _documents(output: Output, layer: Any) -> tuple[str | None, str]:
    """The style and the metadata, as QGIS would save them for this layer."""
    layer.setMetadata(output.metadata)
    if layer.isSpatial():
        output.look.style(layer)
    output.style, metadata = provenance.documents_of(layer)
    return output.style, metadata
