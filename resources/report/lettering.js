// The listed places' numbers, and the streets' names. What comes first keeps its room.

const BADGE_RADIUS = 11;
// In pixels, up and to the right of its place, so that a short change is not hidden.
const BADGE_OFFSET = 15;
// In metres a pixel: from further off, too few names would fit their streets.
const NAMES_BELOW = 3;
// In pixels: between two labels of one name, and around each label.
const REPEAT_AFTER = 320;
const LABEL_ROOM = 9;

// Gives the badges that it drew, for clicks.
function paintLettering(context, view, layers, places) {
  Object.assign(context, { textAlign: "center", textBaseline: "middle", lineJoin: "round" });
  const badges = [];
  for (const { item, x, y } of places) {
    const [px, py] = [view.screenX(x) + BADGE_OFFSET, view.screenY(y) - BADGE_OFFSET];
    const badge = { item, x: px, y: py, radius: BADGE_RADIUS + 1 };
    if (item.layer.shown && isFree(badge, badges)) badges.push(badge);
  }
  if (view.metres < NAMES_BELOW) paintNames(context, view, layers, [...badges]);
  for (const badge of badges) paintBadge(context, badge);
  return badges;
}

function isFree(disc, taken) {
  return taken.every(({ x, y, radius }) => Math.hypot(x - disc.x, y - disc.y) > radius + disc.radius);
}

function paintBadge(context, { item: { layer, index }, x, y }) {
  Object.assign(context, { strokeStyle: "#222", lineWidth: 1 });
  context.beginPath();
  context.moveTo(x - BADGE_OFFSET, y + BADGE_OFFSET);
  context.lineTo(x, y);
  context.stroke();
  Object.assign(context, { strokeStyle: layer.pen.colour, fillStyle: "#fff", lineWidth: 2 });
  context.beginPath();
  context.arc(x, y, BADGE_RADIUS - 1, 0, 2 * Math.PI);
  context.fill();
  context.stroke();
  Object.assign(context, { fillStyle: "#222", font: "600 11px system-ui, sans-serif" });
  context.fillText(layer.ranks[index], x, y + 0.5);
}

function paintNames(context, view, layers, taken) {
  const box = view.box(0);
  const written = new Map();
  Object.assign(context, { font: "11px system-ui, sans-serif", strokeStyle: "#fff", lineWidth: 3 });
  for (const { shown, pen, rows, shapes } of layers) {
    if (!shown || pen.shape !== "line") continue;
    context.fillStyle = pen.halo ? "#111" : "#666";
    rows.forEach(([name], index) => {
      if (!name || !meets(shapes[index].box, box)) return;
      const width = context.measureText(name).width;
      const label = placeLabel(view, shapes[index].paths[0], width);
      const others = written.get(name) || [];
      if (!label || !isFree({ ...label, radius: REPEAT_AFTER }, others)) return;
      const discs = discsAlong(label, width);
      if (!discs.every((disc) => isFree(disc, taken) && isInView(disc, view))) return;
      taken.push(...discs);
      written.set(name, [...others, { ...label, radius: 0 }]);
      context.save();
      context.translate(label.x, label.y);
      context.rotate(label.angle);
      context.strokeText(name, 0, 0);
      context.fillText(name, 0, 0);
      context.restore();
    });
  }
}

function isInView({ x, y }, view) {
  return x > 0 && y > 0 && x < view.width && y < view.height;
}

// Beside the middle of what is in view of a path, if that is long and straight enough.
function placeLabel(view, path, width) {
  const points = pointsInView(view, path);
  const middle = points.length >> 1;
  const reach = Math.ceil((0.3 * width) / LABEL_ROOM);
  const [a, b] = [points[middle - reach], points[middle + reach]];
  if (!a || !b) return null;
  const chord = Math.hypot(b.x - a.x, b.y - a.y) / (2 * reach * LABEL_ROOM);
  if (Math.abs(chord - 1) > 0.06) return null;
  const angle = Math.atan((b.y - a.y) / (b.x - a.x));
  const { x, y } = points[middle];
  return { x: x + 11 * Math.sin(angle), y: y - 11 * Math.cos(angle), angle };
}

// At even steps along the path.
function pointsInView(view, path) {
  const points = [];
  let ahead = 0;
  for (let i = 2; i < path.length; i += 2) {
    const [x, y] = [view.screenX(path[i - 2]), view.screenY(path[i - 1])];
    const [dx, dy] = [view.screenX(path[i]) - x, view.screenY(path[i + 1]) - y];
    const length = Math.hypot(dx, dy);
    for (; ahead < length; ahead += LABEL_ROOM) {
      const point = { x: x + (dx * ahead) / length, y: y + (dy * ahead) / length };
      if (isInView(point, view)) points.push(point);
    }
    ahead -= length;
  }
  return points;
}

function discsAlong({ x, y, angle }, width) {
  const length = Math.ceil(width / LABEL_ROOM) + 1;
  return Array.from({ length }, (_, k) => {
    const along = width * (k / (length - 1) - 0.5);
    return { x: x + along * Math.cos(angle), y: y + along * Math.sin(angle), radius: LABEL_ROOM };
  });
}
