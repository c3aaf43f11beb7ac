"""Photograph the sample's report in Chromium, for the manual."""

from __future__ import annotations

import tempfile
from pathlib import Path

from . import headless
from .browser import Browser
from .pictures import IMAGES, SAMPLE

#: In pixels: wide enough for the list to stand beside the map.
WINDOW = (1200, 975)
CHOSEN = "Mill Lane"


def main() -> None:
    headless.start()
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder) / "report.html"
        headless.run("flatnorm:compare", None, **SAMPLE, REPORT=str(report))
        browser = Browser(Path(folder) / "profile")
        try:
            browser.open(report, WINDOW)
            names = browser.value("[...document.links].map((link) => link.innerText)")
            rank = next(k for k, name in enumerate(names, 1) if CHOSEN in name)
            browser.click(f"a[href='#rank-{rank}']")
            browser.click("#zoom-all")
            browser.mouse("Moved", 0, 0)
            browser.value("scrollTo(0, 0)")
            browser.rest()
            (IMAGES / "report.png").write_bytes(browser.screenshot())
        finally:
            browser.close()


if __name__ == "__main__":
    main()
