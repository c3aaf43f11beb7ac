"""Getting a run's outputs to where the user asked for them: all of them, or none."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any, Callable

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
)
from qgis.PyQt import sip

from ..about import tr
from ..inputs.copies import blank_layer
from ..inputs.sublayers import open_layer
from ..running.job import Job
from . import geopackage, provenance
from .destinations import Place, is_direct
from .drafts import Draft
from .package_notes import save_inside
from .presentation import present
from .refusals import check_destinations, overwrites
from .reloading import expect_change, forget_old_file, reload_layers
from .staging import Output, Staging, blaming, table_uri
from .swapping import Swap
from .verifying import check_layer, check_room, gdal_failures


def delivering(work: Callable[[Job], None]) -> Callable[[Job], None]:
    """The work, run only if its destinations are sound, and delivered only if it succeeds."""

    def run(job: Job) -> None:
        inputs = check_destinations(job)
        job.staging = staging = Staging(job)
        try:
            work(job)
            job.say_verdict()
            metadata = _finish(job, staging)
            _put_in_place(job, staging, inputs)
        except BaseException:
            _say_what_is_left(job, staging)
            raise
        for draft in staging.drafts:
            if draft.replaces and draft.place.driver:
                forget_old_file(draft.place)
        for output in staging.outputs:
            _announce(job, output)
        if replaced := {o.place: metadata.get(o.name) for o in staging.outputs if o.place}:
            job.afterwards.insert(0, partial(reload_layers, replaced))

    return run


def writes_directly(job: Job) -> bool:
    """Whether a failure after the first write would leave a database or a layer changed."""
    sinks = (
        x.name() for x in job.algorithm.destinationParameterDefinitions() if x.type() == "sink"
    )
    return any(job.wants(name) and is_direct(job.parameters[name], job.context) for name in sinks)


def deliver_report(job: Job, html: str) -> None:
    place = Place.at(job.get("FileOutput", "REPORT"))
    with blaming(tr("the report"), place):
        draft = job.staging.draft(place)
        draft.path.write_text(html, encoding="utf-8", errors="replace")
        check_room(draft.folder)
    job.results["REPORT"] = place.given


def _finish(job: Job, staging: Staging) -> dict[str, Any]:
    """Verify each output, and give it its style and metadata. Gives the metadata, by output."""
    run = provenance.describe_run(job) if staging.outputs else None
    metadata = {}
    for output in staging.outputs:
        if output.close:
            output.close()
        job.progress()
        # A layer that is appended to stays the user's.
        if not output.appending:
            metadata[output.name] = provenance.describe_output(job, output.name, output.crs, run)
        with staging.blaming(output), gdal_failures():
            if output.place and output.path:
                _finish_file(output, output.place, output.path, metadata.get(output.name))
            elif output.name in metadata and (layer := job.context.getMapLayer(output.layer)):
                layer.setMetadata(metadata[output.name])
    return metadata


def _finish_file(output: Output, place: Place, path: Path, metadata: Any) -> None:
    if output.filled:  # To open the file only for its style would outlast a small run.
        layer = blank_layer(*output.filled, output.crs)
    else:
        check_room(path.parent)
        layer = open_layer(_address(output, place, str(path)), "", place.provider)
    try:
        if not output.filled:
            check_layer(layer, place.driver, output.count)
        if metadata is None or not layer.isValid():
            return
        layer.setMetadata(metadata)
        if layer.isSpatial():
            output.look.style(layer)
        documents = provenance.documents_of(layer)
    finally:
        sip.delete(layer)
    if place.driver == "GPKG":
        save_inside(path, place.layer_name, *documents, metadata.abstract())
    elif not place.table:
        provenance.save_beside(path.with_name(path.name + output.added), *documents)
    check_room(path.parent)


def _address(output: Output, place: Place, path: str) -> str:
    """The layer's source, with its file at this path."""
    if place.provider == "spatialite":
        return table_uri(path, place.layer_name)
    if place.table or place.driver == "GPKG":
        return f"{path}|layername={place.layer_name}"
    return path + output.added


def _put_in_place(job: Job, staging: Staging, inputs: dict[Path, str]) -> None:
    # In one order, so that two runs on the same files do not each wait for the other.
    drafts = sorted(staging.drafts, key=lambda draft: draft.place.path)
    for draft in drafts:
        with blaming(tr("the results"), draft.place):
            _spare_sidecars(job, draft, drafts)
            expect_change(draft.place)
            draft.prepare()
            for path in draft.files():
                if owner := inputs.get(draft.place.path.with_name(path.name)):
                    raise OSError(overwrites(owner))
    job.progress()  # the last chance to cancel
    swap = Swap()
    try:
        for draft in drafts:
            with blaming(tr("the results"), draft.place):
                draft.move(swap)
        for draft in drafts:
            with blaming(tr("the results"), draft.place):
                if draft.commit():
                    job.aftermath.append(tr("{path} was updated.").format(path=draft.place.path))
    except BaseException:
        _undo(job, swap, drafts)
        raise


def _spare_sidecars(job: Job, draft: Draft, drafts: list[Draft]) -> None:
    """Leave out a style or metadata file whose name is spoken for."""
    folder = draft.place.path.parent
    others = {
        other.place.path.with_name(path.name)
        for other in drafts[: drafts.index(draft)]
        for path in other.files()
    }
    for path in draft.files():
        if path.suffix in provenance.SIDECARS:
            target = folder / path.name
            if target in others or not provenance.may_replace(path, target):
                path.unlink()
                message = tr("{path} was not written: it is yours, or goes with another file.")
                job.say(message.format(path=target))


def _undo(job: Job, swap: Swap, drafts: list[Draft]) -> None:
    try:
        swap.undo()
    except OSError:
        for draft in drafts:
            if backups := draft.spare_backups():
                message = tr("Earlier files could not be put back. They are in {folder}.")
                job.aftermath.append(message.format(folder=backups))


def _say_what_is_left(job: Job, staging: Staging) -> None:
    if staging.drafts and not job.aftermath:
        job.aftermath.append(tr("No file was changed."))
    for output in staging.outputs:
        if is_direct(job.parameters[output.name], job.context):
            message = (
                tr("The output “{name}” is incomplete: up to {count:,} features were added to it.")
                if output.appending
                else tr(
                    "The output “{name}” was written straight to its database. Its earlier table "
                    "is gone, and the new one holds up to {count:,} features of this failed run."
                )
            )
            label = job.algorithm.parameterDefinition(output.name).description()
            job.aftermath.append(message.format(name=label, count=output.count))


def _announce(job: Job, output: Output) -> None:
    """Give Processing the layer's final name, and have it loaded if that was asked for."""
    name, place, layer = output.name, output.place, output.layer
    if place:
        layer = _address(output, place, place.given)
        if place.driver == "GPKG" and not place.table:
            layer = layer if geopackage.other_tables(place.path, place.layer_name) else place.given
        elif place.provider != "ogr":
            layer = QgsProcessingUtils.encodeProviderKeyAndUri(place.provider, layer)
        value = job.parameters[name]
        if isinstance(value, QgsProcessingOutputLayerDefinition) and value.destinationProject:
            label = value.destinationName or job.algorithm.parameterDefinition(name).description()
            details = QgsProcessingContext.LayerDetails(
                label, value.destinationProject, name, QgsProcessingUtils.LayerHint.Vector
            )
            job.context.addLayerToLoadOnCompletion(layer, details)
    job.results[name] = layer
    present(job, name, layer, output.look)
