"""Getting a run's outputs to where the user asked for them: all of them, or none."""

from __future__ import annotations

from functools import partial
from typing import Callable

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
)

from ..about import tr
from ..inputs.sublayers import open_layer
from ..running.job import Job
from .destinations.destination import Destination
from .destinations.places import Place
from .destinations.refusals import Checker, being_edited, overwrites
from .destinations.reloading import expect_change, forget_old_file, reload_layers
from .drafts import provenance
from .drafts.files import FileDraft
from .drafts.finishing import finish
from .drafts.staging import Output, Staging, blaming
from .drafts.swapping import Swap
from .drafts.verifying import check_room
from .geopackage.tables import other_tables, related_tables
from .postgis.replacing import save_style
from .postgis.tables import ServerTable
from .project.presentation import present


def delivering(work: Callable[[Job], None]) -> Callable[[Job], None]:
    """The work, run only if its destinations are sound, and delivered only if it succeeds."""

    def run(job: Job) -> None:
        (checker := Checker(job)).check_all()
        job.staging = staging = Staging(job)
        try:
            work(job)
            job.say_verdict()
            for write in staging.last_writes:
                write()
            finish(job, staging)
            _prepare(job, staging, checker)
            swap = _put_in_place(job, staging)
        except BaseException:
            _say_what_is_left(job, staging)
            raise
        for draft in staging.drafts:
            if draft.replaces and draft.place.driver:
                forget_old_file(draft.place)
        for output in staging.outputs:
            _announce(job, output)
        replaced = [(output.target, output.metadata) for output in staging.outputs]
        job.afterwards[:0] = [partial(reload_layers, replaced), swap.tidy]

    return run


def deliver_report(job: Job, html: str) -> None:
    place = Place.at(job.get("FileOutput", "REPORT"))
    with blaming(tr("the report"), place):
        draft = job.staging.draft(place)
        draft.path.write_text(html, encoding="utf-8", errors="replace")
        check_room(draft.folder)
    job.results["REPORT"] = place.given


def _prepare(job: Job, staging: Staging, checker: Checker) -> None:
    """All that can fail without changing anything."""
    for check in staging.last_checks:
        check()
    for output in staging.outputs:
        with staging.blaming(output):
            if fault := being_edited(job, output.target):
                raise OSError(fault)
            _warn_of_relations(job, output.target)
    # In one order, so that two runs on the same files do not each wait for the other.
    staging.drafts.sort(key=lambda draft: draft.place.path)
    for draft in staging.drafts:
        inputs = {place.path: owner for place, owner in checker.input_places if not place.table}
        with blaming(tr("the results"), draft.place):
            _spare_sidecars(job, draft, staging.drafts)
            expect_change(draft.place)
            draft.prepare()
            for path in draft.files():
                if owner := inputs.get(draft.place.path.with_name(path.name)):
                    raise OSError(overwrites(owner))
    job.progress()  # the last chance to cancel


def _warn_of_relations(job: Job, target: Destination) -> None:
    if not (target.place and target.driver == "GPKG") or target.appending:
        return
    if names := related_tables(target.place.path, target.place.layer_name):
        message = tr(
            "The table “{table}” gets new rows, so it is no longer related to {others}. Those "
            "records stay in the file."
        )
        job.warn(message.format(table=target.place.layer_name, others=", ".join(names)))


def _put_in_place(job: Job, staging: Staging) -> Swap:
    """Files go first, as they can be put back."""
    swap, updated = Swap(), tr("{path} was updated.")
    try:
        for draft in staging.drafts:
            with blaming(tr("the results"), draft.place):
                draft.move(swap)
        for server in staging.servers.values():
            with blaming(tr("the results"), server.table):
                server.commit()
            job.aftermath.append(updated.format(path=server.table.uri.database() or server.table))
        for output in staging.outputs:
            if output.append:
                output.append()
                job.aftermath.append(updated.format(path=f"“{output.target.label}”"))
        for draft in staging.drafts:
            with blaming(tr("the results"), draft.place):
                if draft.commit():
                    job.aftermath.append(updated.format(path=draft.place))
    except BaseException:
        _undo(job, swap, staging.drafts)
        raise
    return swap


def _spare_sidecars(job: Job, draft: FileDraft, drafts: list[FileDraft]) -> None:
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


def _undo(job: Job, swap: Swap, drafts: list[FileDraft]) -> None:
    try:
        swap.undo()
    except OSError:
        for draft in drafts:
            if backups := draft.spare_backups():
                message = tr("Earlier files could not be put back. They are in {folder}.")
                job.aftermath.append(message.format(folder=backups))


def _say_what_is_left(job: Job, staging: Staging) -> None:
    if not job.aftermath:
        job.aftermath += [tr("No file was changed.")] if staging.drafts else []
        job.aftermath += [tr("No table was changed.")] if staging.servers else []
    for output in staging.outputs:
        if output.target.direct:
            message = (
                tr("The output “{name}” is incomplete: up to {count:,} features were added to it.")
                if output.target.appending
                else tr(
                    "The output “{name}” was written straight to its database. Its earlier table "
                    "is gone, and the new one holds up to {count:,} features of this failed run."
                )
            )
            job.aftermath.append(message.format(name=output.target.label, count=output.count))


def _announce(job: Job, output: Output) -> None:
    """Give Processing the layer's final name, and have it loaded if that was asked for."""
    name, target, layer = output.name, output.target, output.layer
    if output.draft and target.table:
        layer = _open_table(job, output, target.table)
    elif place := target.place:
        layer = place.address(place.given + output.added)
        if place.driver == "GPKG" and not place.table:
            layer = layer if other_tables(place.path, place.layer_name) else place.given
        elif place.provider != "ogr":
            layer = QgsProcessingUtils.encodeProviderKeyAndUri(place.provider, layer)
    if (value := target.value) is not job.parameters[name]:
        return  # It holds kept marks, and is no result.
    defined = isinstance(value, QgsProcessingOutputLayerDefinition)
    if target.where and defined and value.destinationProject:
        label, hint = value.destinationName or target.label, QgsProcessingUtils.LayerHint.Vector
        details = QgsProcessingContext.LayerDetails(label, value.destinationProject, name, hint)
        job.context.addLayerToLoadOnCompletion(layer, details)
    job.results[name] = layer
    present(job, name, layer, output.look)


def _open_table(job: Job, output: Output, table: ServerTable) -> str:
    """Gives the id of its layer, as Processing does for a table that it has written."""
    table = table.beside(table.identity[2], spatial=bool(output.style))
    try:
        if output.style:
            save_style(table, output.style)
    except OSError as error:
        message = tr("The style of “{name}” is not stored in the database: {cause}.")
        job.say(message.format(name=output.target.label, cause=error))
    layer = open_layer(table.address, output.target.label, "postgres")
    layer.setMetadata(output.metadata)
    job.context.temporaryLayerStore().addMapLayer(layer)
    return str(layer.id())
