"""One self-contained HTML page. All text is escaped here, and nowhere else."""

from __future__ import annotations

import base64
import io
from collections.abc import Iterable, Sequence
from html import escape
from string import Template
from typing import Any

from matplotlib.backends.backend_agg import FigureCanvasAgg
from qgis.core import Qgis

from ..about import RESOURCES, tr, version
from ..inputs.projection import Plane
from ..inputs.settings import settings_of
from ..outputs.delivery import deliver_report
from ..running.job import Job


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
                *settings_of(job),
                (tr("Measured in"), "", plane.name),
                (tr("Algorithm"), "", job.algorithm.id()),
                (tr("Version"), "", f"Flat Norm {version()}, QGIS {Qgis.version()}"),
            ]
        )
        template = Template((RESOURCES / "report.html").read_text(encoding="utf-8"))
        title = escape(f"{job.algorithm.displayName()}: {job.subject}")
        deliver_report(job, template.substitute(title=title, body="\n".join(self._html)))


def _tag(name: str, text: str, style: str = "") -> str:
    return (
        f'<{name} class="{style}">{escape(text)}</{name}>'
        if style
        else f"<{name}>{escape(text)}</{name}>"
    )
