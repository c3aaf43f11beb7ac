"""One algorithm from files to files. As a program, it prints the seconds and the flat norm."""

from __future__ import annotations

import sys
import tempfile
import time
from typing import Any

from ..scripts import headless


def compare_files(algorithm: str, inputs: dict[str, str]) -> dict[str, Any]:
    third = "REGIONS" if algorithm == "compare" else "TILES"
    with tempfile.TemporaryDirectory() as folder:
        outputs = {name: f"{folder}/{name}.gpkg" for name in ("RESIDUAL", "PATCHES", third)}
        return headless.run(f"flatnorm:{algorithm}", **inputs, **outputs)


if __name__ == "__main__":
    headless.start()
    start = time.perf_counter()
    results = compare_files(sys.argv[1], {"REFERENCE": sys.argv[2], "CANDIDATE": sys.argv[3]})
    print(time.perf_counter() - start, results["FLAT_NORM"])
