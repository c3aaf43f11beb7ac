"""One self-contained HTML page. All text is escaped here, and nowhere else."""

from __future__ import annotations

import base64
import io
from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path
from string import Template
from typing import Any

from matplotlib.backends.backend_agg import FigureCanvasAgg
from qgis.core import Qgis, QgsProcessingException

from ..about import RESOURCES, tr, version
from ..destinations import source_layer
from ..job import Job
from ..projection import Plane, crs_name


class Page:
    """Starts with the verdict and any warnings; ``save`` ends it with the settings."""

    def __init__(self, job: Job, findings: Sequence[str]) -> None:
        self._job = job
        self._html = [
            _tag("h1", job.algorithm.displayName()),
            _tag("p", job.subject, "subject"),
            '<div class="verdict">' + "".join(_tag("p", line) for line in findings) + "</div>",
            *(_tag("p", warning, "warning") for warning in job.warnings),
        ]

    def section(self, title: str, note: str = "", figure: Any = None) -> None:
        self._job.progress()
        self._html += [_tag("h2", title), _tag("p", note, "note") if note else ""]
        if figure is not None:
            image = io.BytesIO()
            FigureCanvasAgg(figure)
            figure.savefig(
                image, format="png", dpi=150, facecolor="white", metadata={"Software": None}
            )
            data = base64.b64encode(image.getvalue()).decode()
            self._html.append(f'<img alt="{escape(title)}" src="data:image/png;base64,{data}">')

    def table(self, rows: Iterable[Sequence[str]], header: Sequence[str] = ()) -> None:
        lines = ["".join(_tag("th", cell) for cell in header)] if header else []
        lines += ["".join(_tag("td", cell) for cell in row) for row in rows]
        self._html.append("<table>" + "".join(f"<tr>{line}</tr>" for line in lines) + "</table>")

    def save(self, plane: Plane) -> None:
        job = self._job
        self.section(tr("Settings"), tr("All that is needed to repeat this run."))
        self.table(
            [
                *self._settings(),
                (tr("Measured in"), "", plane.name),
                (tr("Algorithm"), "", job.algorithm.id()),
                (tr("Version"), "", f"Flat Norm {version()}, QGIS {Qgis.version()}"),
            ]
        )
        template = Template((RESOURCES / "report.html").read_text(encoding="utf-8"))
        title = escape(f"{job.algorithm.displayName()}: {job.subject}")
        path = job.get("FileOutput", "REPORT")
        try:
            html = template.substitute(title=title, body="\n".join(self._html))
            Path(path).write_text(html, encoding="utf-8", errors="replace")
        except OSError as error:
            message = tr("Cannot write the report to {path}: {cause}")
            raise QgsProcessingException(message.format(path=path, cause=error.strerror)) from None
        job.results["REPORT"] = path

    def _settings(self) -> Iterable[tuple[str, str, str]]:
        job = self._job
        for definition in job.algorithm.parameterDefinitions():
            name, kind = definition.name(), definition.type()
            if definition.isDestination():
                continue
            if kind == "source":
                value = self._describe_source(name) if job.wants(name) else ""
            elif kind == "enum":
                value = f"{job.get('Enum', name)}: {definition.options()[job.get('Enum', name)]}"
            elif kind == "crs":
                value = crs_name(job.get("Crs", name))
            elif kind == "number":
                value = f"{job.get('Double', name):.15g}"
            elif kind == "boolean":
                value = tr("yes") if job.get("Boolean", name) else tr("no")
            else:
                value = job.get("String", name)
            yield definition.description(), name, value or tr("none")

    def _describe_source(self, name: str) -> str:
        """The file's name alone: a report gets sent on, and a full address can hold a password."""
        job = self._job
        source = job.get("Source", name)
        layer = source_layer(job.algorithm, job.parameters, name, job.context)
        facts = [source.sourceName(), crs_name(source.sourceCrs()) or tr("no CRS")]
        if layer is not None and layer.providerType() == "ogr":
            path = Path(layer.source().partition("|")[0])
            facts += [path.name] if path.exists() else []
        if source.featureCount() >= 0:
            facts.append(tr("{count:,} features").format(count=source.featureCount()))
        if layer is not None and layer.subsetString():
            facts.append(tr("filter: {text}").format(text=layer.subsetString()))
        if getattr(job.parameters[name], "selectedFeaturesOnly", False):
            facts.append(tr("selected features only"))
        return "; ".join(facts)


def _tag(name: str, text: str, style: str = "") -> str:
    return (
        f'<{name} class="{style}">{escape(text)}</{name}>'
        if style
        else f"<{name}>{escape(text)}</{name}>"
    )
