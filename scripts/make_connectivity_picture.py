"""Draw the manual's picture of breaks, from a real run on a made-up scene."""

from __future__ import annotations

from matplotlib.backends.backend_agg import FigureCanvasAgg

from ..core.geometry.segments import as_segments
from ..core.routing.measures import connectivity
from ..plugin.algorithms.connectivity.figures import close_ups
from .pictures import IMAGES

REFERENCE = [
    [(0, 0), (300, 0), (300, 120), (0, 120), (0, 0)],
    [(110, 120), (100, 0)],
    [(300, 60), (520, 90)],
    [(0, 60), (-60, 60), (-60, -50), (190, -50), (215, 70)],
]
CANDIDATE = [
    [(1, 1), (201, 1), (301, 1), (301, 121), (1, 121), (1, 1)],
    [(111, 121), (101.5, 5)],
    [(304, 61.5), (520, 91)],
    [(1, 61), (-59, 61), (-59, -49), (191, -49), (201, 1), (216, 70)],
]


def main() -> None:
    reference, candidate = (as_segments(lines) for lines in (REFERENCE, CANDIDATE))
    figure = close_ups([reference, candidate], connectivity(reference, candidate).breaks)
    FigureCanvasAgg(figure)
    figure.savefig(IMAGES / "breaks.png", dpi=100, metadata={"Software": None})


if __name__ == "__main__":
    main()
