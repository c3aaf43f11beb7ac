"""Headless Chromium, driven through its DevTools pipe: for the report's tests and its picture."""

from __future__ import annotations

import base64
import json
import os
import select
import shutil
import subprocess
from pathlib import Path
from typing import Any

_FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --hide-scrollbars --remote-debugging-pipe"
)
#: In seconds, for one answer. Only a browser that hangs comes near it.
_PATIENCE = 180
#: Resolves once the map, if there is one, has been drawn where it now is.
_AT_REST = """new Promise(function look(done) {
  requestAnimationFrame(() => requestAnimationFrame(() =>
    document.querySelector("[aria-busy=true]") ? look(done) : done()));
})"""


def find_chromium() -> str | None:
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


class Browser:
    """One tab. ``events`` holds what it has told since a page was last opened."""

    def __init__(self, profile: Path) -> None:
        program = find_chromium()
        if program is None:
            raise RuntimeError("Chromium is not on the PATH. Install it, or set CHROMIUM.")
        # It will not start as root with its sandbox.
        flags = [*_FLAGS.split(), *(["--no-sandbox"] if os.geteuid() == 0 else [])]
        # It reads from descriptor 3 and writes to 4.
        shell = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh"]
        self._process: Any = subprocess.Popen(
            [*shell, program, *flags, f"--user-data-dir={profile}", "about:blank"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        self._unread, self._count = b"", 0
        self._session: dict[str, str] = {}
        self.events: list[dict[str, Any]] = []
        tab = self.send("Target.createTarget", url="about:blank")
        self._session = self.send("Target.attachToTarget", **tab, flatten=True)
        for domain in ("Page", "Network", "Runtime", "Log"):
            self.send(f"{domain}.enable")

    def close(self) -> None:
        self._session = {}
        try:
            self.send("Browser.close")
            self._process.communicate(timeout=_PATIENCE)
        finally:
            self._process.kill()

    def send(self, method: str, **params: Any) -> Any:
        self._count += 1
        message = {"id": self._count, "method": method, "params": params} | self._session
        self._process.stdin.write(json.dumps(message).encode() + b"\0")
        self._process.stdin.flush()
        while (answer := self._receive()).get("id") != self._count:
            pass
        if "error" in answer:
            raise RuntimeError(f"{method}: {answer['error']}")
        return answer["result"]

    def _receive(self) -> dict[str, Any]:
        pipe = self._process.stdout.fileno()
        while b"\0" not in self._unread:
            if not select.select([pipe], [], [], _PATIENCE)[0] or not (
                more := os.read(pipe, 2**20)
            ):
                raise RuntimeError("Chromium does not answer.")
            self._unread += more
        text, _, self._unread = self._unread.partition(b"\0")
        message: dict[str, Any] = json.loads(text)
        if "method" in message:
            self.events.append(message)
        return message

    def open(
        self, path: Path, size: tuple[int, int] = (1280, 900), at: str = "", scripts: bool = True
    ) -> None:
        metrics = {"width": size[0], "height": size[1], "deviceScaleFactor": 1, "mobile": False}
        self.send("Emulation.setDeviceMetricsOverride", **metrics)
        self.send("Emulation.setScriptExecutionDisabled", value=not scripts)
        self.send("Emulation.setEmulatedMedia", media="")
        # By way of an empty page, or an address that differs only in its anchor would not load.
        for url in ("about:blank", path.resolve(strict=True).as_uri() + at):
            self.events.clear()
            self.send("Page.navigate", url=url)
            while not self.told("Page.loadEventFired"):
                self._receive()
        if scripts:
            self.rest()

    def told(self, method: str) -> list[Any]:
        return [event["params"] for event in self.events if event["method"] == method]

    def value(self, expression: str) -> Any:
        answer = self.send(
            "Runtime.evaluate", expression=expression, returnByValue=True, awaitPromise=True
        )
        if "exceptionDetails" in answer:
            raise RuntimeError(f"{expression}: {answer['exceptionDetails']}")
        return answer["result"].get("value")

    def rest(self) -> None:
        self.value(_AT_REST)

    def box(self, selector: str) -> dict[str, float]:
        """An element's x, y, width and height in the window."""
        found = f"document.querySelector({json.dumps(selector)})"
        return dict(self.value(f"{found}.getBoundingClientRect().toJSON()"))

    def mouse(self, kind: str, x: float, y: float, **more: Any) -> None:
        self.send("Input.dispatchMouseEvent", type=f"mouse{kind}", x=x, y=y, **more)

    def click_at(self, x: float, y: float) -> None:
        for kind in ("Pressed", "Released"):
            self.mouse(kind, x, y, button="left", clickCount=1)
        self.rest()

    def click(self, selector: str) -> None:
        found = f"document.querySelector({json.dumps(selector)})"
        self.value(f"{found}.scrollIntoView({{block: 'nearest'}})")
        box = self.box(selector)
        self.click_at(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)

    def screenshot(self) -> bytes:
        """The window, as a PNG."""
        return base64.b64decode(self.send("Page.captureScreenshot")["data"])
