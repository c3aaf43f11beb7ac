"""The segments of a layer in an area, at a cost that follows what is found."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
import shapely

from ..arrays import BATCH, Array, batches, order_by, sort_order
from . import plane
from .clipping import box_shares
from .segments import Segments

#: A GEOS object for each segment would take ten times the memory of the layer itself.
_BUNDLE = 16
#: Each of them may meet every bundle.
_SHAPES_AT_ONCE = 200


class SegmentIndex:
    """It is built when it is first needed."""

    def __init__(self, segments: Segments) -> None:
        self.segments = segments

    def touching(self, polygon: Any) -> Segments:
        """The whole segments that meet a polygon."""
        near = self.near(polygon)
        shapely.prepare(polygon)
        return near.take(shapely.intersects(polygon, shapely.linestrings(near.xy)))

    def entered(self, boxes: Array) -> Array:
        """Mask of the upright Shapely boxes that hold some length of the layer."""
        tree, members = self._bundles
        found, bounds = np.zeros(len(boxes), bool), shapely.bounds(boxes).T
        pairs = tree.query(boxes)
        for batch in batches(pairs.shape[1], BATCH // _BUNDLE):
            box, bundle = pairs[:, batch]
            box, xy = box.repeat(_BUNDLE), self.segments.xy.take(members[bundle].ravel(), axis=0)
            enter, leave = box_shares(xy, bounds.take(box, axis=1))
            found[box[enter < leave]] = True
        return found

    def count_near(self, shapes: Array) -> Array:
        """About how many segments ``near`` gives for each shape."""
        counts = np.zeros(len(shapes), np.intp)
        for batch in batches(len(shapes), _SHAPES_AT_ONCE):
            shape, _ = self._bundles[0].query(shapes[batch])
            counts[batch] = np.bincount(shape, minlength=len(counts[batch]))
        return _BUNDLE * counts

    def near(self, shape: Any) -> Segments:
        """The segments that meet a shape, and some around it."""
        tree, members = self._bundles
        return self.segments.take(np.unique(members[tree.query(shape)]))

    @cached_property
    def _bundles(self) -> tuple[shapely.STRtree, Array]:
        """Neighbouring segments in bundles: cut into strips by x, and each strip by y."""
        count = len(self.segments)
        x, y = plane.midpoints(self.segments.xy).T
        strip = np.empty(count, np.intp)
        strip[sort_order(x)] = np.arange(count) // (_BUNDLE * int((count / _BUNDLE) ** 0.5 + 1))
        order = order_by(strip, y)
        members = np.append(order, order[-1:].repeat(-count % _BUNDLE)).reshape(-1, _BUNDLE)
        xy = self.segments.xy.take(members.T, axis=0)
        low, high = (pick(*pick.reduce(xy).transpose(1, 0, 2)) for pick in (np.minimum, np.maximum))
        return shapely.STRtree(shapely.box(*low.T, *high.T)), members
