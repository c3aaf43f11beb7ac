"""One self-contained HTML page. Text becomes markup through ``tag`` alone."""

from __future__ import annotations

import base64
import hashlib
import io
import re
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

_FILES = RESOURCES / "report"
#: A picture takes the first of these resolutions that keeps it within so many bytes. Only a map
#: that is dense all over needs the lower ones.
_RESOLUTIONS, _PICTURE_SIZE = (150, 110, 60), 1_000_000
#: Quoted text with letters or marks that run right to left, and would reorder what follows.
_QUOTED_RIGHT_TO_LEFT = re.compile(
    "(?<=“)(?=[^“”]*[\u0590-\u08ff\u200f\u202a-\u202e\u2066-\u2069\ufb1d-\ufefc])[^“”]*(?=”)"
)


class Page:
    """Starts with the verdict and any warnings; ``save`` ends it with the settings."""

    def __init__(self, job: Job) -> None:
        self._job, self.progress = job, job.progress
        self._files = ["page.css"]
        self._html = [
            tag("h1", job.algorithm.displayName()),
            tag("p", job.subject, "subject"),
            '<div class="verdict">' + "".join(tag("p", line) for line in job.verdict) + "</div>",
            *(tag("p", warning, "warning") for warning in job.warnings),
        ]

    def section(self, title: str, note: str = "", figure: Any = None) -> None:
        self._job.progress()
        self._html += [tag("h2", title), tag("p", note, "note") if note else ""]
        if figure is not None:
            self._html.append(picture(title, figure))

    def table(self, rows: Iterable[Sequence[str]], header: Sequence[str] = ()) -> None:
        lines = ["".join(tag("th", cell) for cell in header)] if header else []
        lines += ["".join(tag("td", cell) for cell in row) for row in rows]
        body = "".join(f"<tr>{line}</tr>" for line in lines)
        self._html.append(f'<div class="table"><table>{body}</table></div>')

    def markup(self, *html: str) -> None:
        self._html += html

    def needs(self, *files: str) -> None:
        """Style sheets and scripts of ``resources/report``, to be put into the page."""
        self._files += files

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
        # One block, so that the scripts share their names with each other and with nothing else.
        script = f'"use strict";{{\n{code}}}' if (code := self._joined(".js")) else ""
        html = Template(_read("page.html")).substitute(
            policy=_policy(script),
            title=escape(f"{job.algorithm.displayName()}: {job.subject}"),
            style=self._joined(".css"),
            body="\n".join([*self._html, f"<script>{script}</script>" if script else ""]),
        )
        deliver_report(job, html)

    def _joined(self, suffix: str) -> str:
        return "\n".join(_read(name) for name in self._files if name.endswith(suffix))


def tag(name: str, text: str, style: str = "") -> str:
    html = _QUOTED_RIGHT_TO_LEFT.sub(r"<bdi>\g<0></bdi>", escape(text))
    return f'<{name} class="{style}">{html}</{name}>' if style else f"<{name}>{html}</{name}>"


def picture(title: str, figure: Any) -> str:
    FigureCanvasAgg(figure)
    for dpi in _RESOLUTIONS:
        image = io.BytesIO()
        figure.savefig(image, format="png", dpi=dpi, facecolor="white", metadata={"Software": None})
        if image.tell() <= _PICTURE_SIZE:
            break
    data = base64.b64encode(image.getvalue()).decode()
    return f'<img alt="{escape(title)}" src="data:image/png;base64,{data}">'


def _read(name: str) -> str:
    return (_FILES / name).read_text(encoding="utf-8")


def _policy(script: str) -> str:
    """The browser may fetch nothing, and run no script but this one."""
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    scripts = f"'sha256-{digest}'" if script else "'none'"
    return (
        f"default-src 'none'; script-src {scripts}; img-src data:; style-src 'unsafe-inline'; "
        "base-uri 'none'; form-action 'none'"
    )
