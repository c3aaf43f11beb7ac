// What a click means. An item is a layer and an index into its rows.

// In pixels: a ranked item wins over a plain line that is up to this much nearer.
const FAVOUR = 3;

// Inside an area, only a line right under the pointer counts, or narrow gaps could not be chosen.
function pick(view, layers, badges, [px, py], reach) {
  const badge = badges.find(({ x, y, radius }) => Math.hypot(x - px, y - py) <= radius);
  if (badge) return badge.item;
  const [x, y] = view.toMap(px, py);
  const margin = (reach + MARKER_RADIUS) * view.metres;
  const near = [x - margin, y - margin, x + margin, y + margin];
  let nearest = null;
  let area = null;
  for (const layer of layers.filter((each) => each.shown)) {
    for (let index = 0; index < layer.rows.length; index++) {
      const { paths, box } = layer.shapes[index];
      if (!meets(box, near)) continue;
      if (layer.pen.shape === "area") {
        if (!area && encloses(paths, x, y)) area = { layer, index };
        continue;
      }
      const body = layer.pen.shape === "line" ? 0 : markerRadius(view);
      const pixels = distanceTo(paths[0], x, y) / view.metres - body;
      const cost = pixels - (layer.ranks ? FAVOUR : 0);
      if (pixels <= reach && (!nearest || cost < nearest.cost)) nearest = { layer, index, cost };
    }
  }
  return area && !(nearest && nearest.cost <= FAVOUR) ? area : nearest;
}

function distanceTo(path, x, y) {
  let least = Math.hypot(path[0] - x, path[1] - y);
  for (let i = 2; i < path.length; i += 2) {
    const [ax, ay] = [path[i - 2] - x, path[i - 1] - y];
    const [dx, dy] = [path[i] - path[i - 2], path[i + 1] - path[i - 1]];
    const share = clamp(-(ax * dx + ay * dy) / (dx * dx + dy * dy || 1), 0, 1);
    least = Math.min(least, Math.hypot(ax + share * dx, ay + share * dy));
  }
  return least;
}

function encloses(rings, x, y) {
  let inside = false;
  for (const ring of rings) {
    for (let i = 2; i < ring.length; i += 2) {
      const [ax, ay, bx, by] = ring.subarray(i - 2, i + 2);
      if (ay > y !== by > y && x < ax + ((y - ay) * (bx - ax)) / (by - ay)) inside = !inside;
    }
  }
  return inside;
}
