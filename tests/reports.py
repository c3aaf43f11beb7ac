"""Reading a report as its reader would, in real Chromium."""

import io
import json
import re

import numpy as np
import pytest
from flatnorm.scripts.browser import Browser, find_chromium
from matplotlib.colors import to_rgb
from matplotlib.image import imread


def map_data(path):
    html = path.read_text(encoding="utf-8")
    return json.loads(re.search(r'id="map-data">(.*?)</script>', html)[1])


class Reader(Browser):
    def text(self, selector):
        return self.value(f"document.querySelector({json.dumps(selector)}).textContent")

    def texts(self, selector):
        found = f"document.querySelectorAll({json.dumps(selector)})"
        return self.value(f"[...{found}].map((each) => each.textContent)")

    def sees(self, selector):
        return self.box(selector)["height"] > 0

    def details(self):
        if not self.sees("#details"):
            return None
        facts = dict(zip(self.texts("#details dt"), self.texts("#details dd")))
        return facts | {"name": self.text("#details strong")}

    def metres_a_pixel(self):
        """By the scale bar."""
        value, unit = self.text("#scale").split()
        return float(value) * {"m": 1, "km": 1000}[unit] / self.box("#scale")["width"]

    def middle(self):
        box = self.box("canvas")
        return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])

    def painted(self, colour):
        """The window's x and y of each pixel of the map that has just this colour."""
        image, box = imread(io.BytesIO(self.screenshot()))[..., :3], self.box("canvas")
        xy = np.argwhere((np.abs(image - to_rgb(colour)) < 0.02).all(axis=2))[:, ::-1] + 0.5
        inside = (xy > (box["left"], box["top"])) & (xy < (box["right"], box["bottom"]))
        return xy[inside.all(axis=1)]

    def press(self, *keys):
        for key in keys:
            for kind in ("keyDown", "keyUp"):
                self.send("Input.dispatchKeyEvent", type=kind, key=key)
        self.rest()

    def drag(self, start, end):
        self.mouse("Pressed", *start, button="left", clickCount=1)
        self.mouse("Moved", *end, button="left")
        self.mouse("Released", *end, button="left", clickCount=1)
        self.rest()

    def scroll(self, place, pixels):
        self.mouse("Wheel", *place, deltaX=0, deltaY=pixels)
        self.rest()

    def touch(self, *grips):
        """Put fingers down, move them through the other grips, and lift them."""
        kinds = ["Start", *["Move"] * (len(grips) - 1), "End"]
        for kind, grip in zip(kinds, [*grips, []]):
            points = [{"x": x, "y": y, "id": k} for k, (x, y) in enumerate(grip)]
            self.send("Input.dispatchTouchEvent", type=f"touch{kind}", touchPoints=points)
            self.rest()

    def complaints(self):
        """Errors, refusals by the page's policy, dialogs, and requests for more than the page."""
        requests = [each["request"]["url"] for each in self.told("Network.requestWillBeSent")]
        return [
            *[url for url in requests if not url.startswith(("data:", "about:"))][1:],
            *self.told("Runtime.exceptionThrown"),
            *self.told("Page.javascriptDialogOpening"),
            *(each for each in self.told("Log.entryAdded") if each["entry"]["level"] == "error"),
        ]


def start_reader(profile):
    if not find_chromium():
        pytest.skip("Chromium is not installed")
    return Reader(profile)
