"""The work of ``flatnorm:match``."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np
from qgis.core import QgsFeatureRequest

from ....core.arrays import batches
from ....core.conflation import CHANGES, links_of, status_of
from ....core.geometry import Features
from ....core.parallel import interruptibly
from ....core.wording import verdicts
from ...about import tr
from ...compat import NO_GEOMETRY
from ...inputs.attributes import as_text
from ...inputs.labels import Labels
from ...inputs.lines import open_sources
from ...inputs.source import Source
from ...outputs.writing.reviewed import write_reviewed
from ...outputs.writing.writer import write
from ...running.job import Job
from .columns import chosen_names, field_named, read_column
from .pairing import partners_of
from .style import STATUS

_IDS = {"ref_id": "REFERENCE_ID", "cand_id": "CANDIDATE_ID"}


def run(job: Job) -> None:
    moved_over = job.distance("MOVED_OVER")
    sources = open_sources(job)
    ids = {
        column: _read_ids(source, parameter)
        for (column, parameter), source in zip(_IDS.items(), sources)
        if chosen_names(job, parameter)
    }
    compared = {
        name: [field_named(source, name, "COMPARE_FIELDS") for source in sources]
        for name in chosen_names(job, "COMPARE_FIELDS")
    }
    if compared and not job.wants("STATUS"):
        job.warn(tr("The fields to compare (COMPARE_FIELDS) show only in the output STATUS."))
    partnering, plane = partners_of(job, sources, moved_over)

    links, shares = interruptibly(
        lambda _: (links_of(partnering), partnering.shares()), job.progress
    )
    if job.wants("MATCHES"):
        links.fields["label"] = _labels(links, Labels(sources))
        write_reviewed(job, "MATCHES", _renamed(links, ids), plane)
    job.progress(0.9)
    job.results.update(zip(job.algorithm.numbers(), shares))
    job.verdict = verdicts.of_matches(links, shares)
    if job.wants("STATUS"):
        values = {name: list(map(read_column, sources, both)) for name, both in compared.items()}
        every = [] if job.wants("AREA") else _fids(sources[1])
        status = interruptibly(lambda _: status_of(partnering, values, every), job.progress)
        write(job, "STATUS", _renamed(status, ids), plane, "MultiLineString", STATUS)
        job.verdict.append(verdicts.of_status(status, CHANGES))


def _read_ids(source: Source, parameter: str) -> dict[int, Any]:
    """Each feature's id. Ids that cannot tell features apart earn a warning, and do no harm."""
    field = field_named(source, source.job.get("String", parameter), parameter)
    ids = read_column(source, field)
    counts = Counter(ids.values())
    empty, repeated = counts.pop(None, 0), sum(count for count in counts.values() if count > 1)
    if empty or repeated:
        message = tr(
            "its id field “{field}” is empty in {empty:,} feature(s) and repeated in "
            "{repeated:,}. They are matched one by one, but the outputs cannot tell them apart."
        )
        facts = {"field": field.name(), "empty": empty, "repeated": repeated}
        source.job.warn(source.describe(message.format(**facts)))
    return ids if field.isNumeric() else {fid: as_text(value) for fid, value in ids.items()}


def _labels(links: Features, labels: Labels) -> np.ndarray:
    names = [labels.names(k, np.unique(links[column]).tolist()) for k, column in enumerate(_IDS)]
    found = np.full(len(links), "", object)
    for batch in batches(len(links)):
        labels.sources[0].job.progress()
        sides = (
            [own.get(fid, "") for fid in links[x][batch].tolist()] for own, x in zip(names, _IDS)
        )
        found[batch] = list(map(verdicts.match_label, *sides))
    return found


def _renamed(rows: Features, ids: dict[str, dict[int, Any]]) -> Features:
    """The rows, with the user's ids in place of feature ids."""
    fields = dict(rows.fields)
    for column, own in ids.items():
        values = [own.get(fid) for fid in rows[column].tolist()]
        kind = next((type(value) for value in own.values() if value is not None), int)
        if kind is float or (kind is str and not values):
            fields[column] = np.array(values, kind)
        else:
            fields[column] = np.array(values, object)
    return Features(rows.geometries, fields)


def _fids(source: Source) -> list[int]:
    request = QgsFeatureRequest().setFlags(NO_GEOMETRY).setNoAttributes()
    return [feature.id() for feature in source.iterate(request)]
