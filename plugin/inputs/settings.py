"""A run's settings as text, for those who would repeat it."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ..about import tr
from ..running.job import Job
from ..running.values import unwrap
from .crs import crs_name
from .opening import open_input

_LOGIN = re.compile(r"://[^/\s]*@")
_SETTING = re.compile(
    r"""((?:password|passwd|pwd|token|secret|key|sig|signature)=)"""
    r"""(?:'(?:\\.|[^'\\])*'|"[^"]*"|[^\s&;]*)""",
    re.IGNORECASE,
)


def settings_of(job: Job) -> Iterator[tuple[str, str, str]]:
    """Each input parameter's label, name and value."""
    for definition in job.algorithm.parameterDefinitions():
        name, kind = definition.name(), definition.type()
        if definition.isDestination():
            continue
        if kind == "source":
            value = _describe_source(job, name) if job.wants(name) else ""
        elif kind == "enum":
            value = f"{job.get('Enum', name)}: {definition.options()[job.get('Enum', name)]}"
        elif kind == "crs":
            value = crs_name(job.get("Crs", name))
        elif kind == "number":
            value = f"{job.get('Double', name):.15g}"
        elif kind == "boolean":
            value = tr("yes") if job.get("Boolean", name) else tr("no")
        elif kind == "field":
            value = ", ".join(_field_names(job, name))
        else:
            value = job.get("String", name)
        yield definition.description(), name, without_passwords(value) or tr("none")


def without_passwords(text: str) -> str:
    """Text that may hold an address, with the address's secrets starred out."""
    return _SETTING.sub(r"\1***", _LOGIN.sub("://***@", text))


def _describe_source(job: Job, name: str) -> str:
    """The file's name alone: a report gets sent on, and a full address can hold a password."""
    opened = open_input(job, name)
    source, layer = opened.features, opened.layer
    facts = [source.sourceName(), crs_name(opened.crs) or tr("no CRS")]
    if opened.path and opened.path.exists():
        facts.append(opened.path.name)
    if opened.table and opened.table != source.sourceName():
        facts.append(tr("layer: {name}").format(name=opened.table))
    if source.featureCount() >= 0:
        facts.append(tr("{count:,} features").format(count=source.featureCount()))
    if layer is not None and layer.subsetString():
        facts.append(tr("filter: {text}").format(text=layer.subsetString()))
    if getattr(job.parameters[name], "selectedFeaturesOnly", False):
        facts.append(tr("selected features only"))
    return "; ".join(facts)


def _field_names(job: Job, name: str) -> list[str]:
    value = unwrap(job.parameters.get(name), job.context)
    value = value or job.algorithm.parameterDefinition(name).defaultValue() or []
    return value.split(";") if isinstance(value, str) else [str(each) for each in value]
