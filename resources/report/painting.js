// Draws the layers on a canvas.

// In pixels: a vertex this near the one before adds nothing, nor does an area this small.
const UNSEEN = 0.6;
// Browsers take far longer over one huge path than over many short ones.
const VERTICES_A_STROKE = 400;
const MARKER_RADIUS = 8;
const HIGHLIGHT = "#111";

function paintLayers(context, view, layers) {
  context.fillStyle = "#fff";
  context.fillRect(0, 0, view.width, view.height);
  for (const layer of layers.filter((each) => each.shown).reverse()) paintLayer(context, view, layer);
}

function penWidth({ widths: [street, city] }, view) {
  return street + (city - street) * view.altitude;
}

function paintLayer(context, view, { pen, shapes, colours }) {
  const width = penWidth(pen, view);
  if (pen.shape === "area") return fillAreas(context, view, shapes, colours, pen.colour, width);
  // Over a city, halos would wipe out the streets between the changes.
  if (pen.halo && view.altitude < 1) stroke(context, view, shapes, pen, "#fffc", width + 2.5);
  // Dots are slow to draw, and over a city they are too small to tell from a line.
  const dashes = pen.dotted && width > 1.2 ? [0.6 * width, 1.9 * width] : [];
  stroke(context, view, shapes, pen, pen.colour, width, dashes);
}

function paintChoice(context, view, { layer: { pen, shapes }, index }) {
  const shape = [shapes[index]];
  if (pen.shape === "area") return stroke(context, view, shape, pen, HIGHLIGHT, 2);
  const width = Math.max(penWidth(pen, view), 2.5);
  stroke(context, view, shape, pen, HIGHLIGHT, width + 7);
  stroke(context, view, shape, pen, "#fff", width + 4);
  stroke(context, view, shape, pen, pen.colour, width);
}

function stroke(context, view, shapes, pen, colour, lineWidth, dashes = []) {
  Object.assign(context, { strokeStyle: colour, lineWidth, lineCap: "round", lineJoin: "round" });
  context.setLineDash(dashes);
  const box = view.box(2 * MARKER_RADIUS);
  const isPoint = pen.shape !== "line" && pen.shape !== "area";
  let vertices = 0;
  context.beginPath();
  for (const shape of shapes) {
    if (!meets(shape.box, box)) continue;
    for (const path of shape.paths) {
      vertices += isPoint ? traceMarker(context, view, path, pen.shape) : trace(context, view, path);
    }
    if (vertices > VERTICES_A_STROKE) {
      context.stroke();
      context.beginPath();
      vertices = 0;
    }
  }
  context.stroke();
  context.setLineDash([]);
}

function fillAreas(context, view, shapes, colours, colour, lineWidth) {
  const box = view.box(0);
  Object.assign(context, { fillStyle: colour, strokeStyle: colour, lineWidth, globalAlpha: 0.7 });
  // Backwards, so that the most important is on top.
  for (let index = shapes.length - 1; index >= 0; index--) {
    const { paths, box: own } = shapes[index];
    if (!meets(own, box) || own[2] - own[0] + own[3] - own[1] < UNSEEN * view.metres) continue;
    if (colours) context.fillStyle = colours[index];
    context.beginPath();
    for (const path of paths) trace(context, view, path);
    context.fill("evenodd");
    if (lineWidth) context.stroke();
  }
  context.globalAlpha = 1;
}

// Adds a path to the canvas's, and gives the number of vertices that it took.
function trace(context, view, path) {
  let lastX = view.screenX(path[0]);
  let lastY = view.screenY(path[1]);
  let count = 1;
  context.moveTo(lastX, lastY);
  for (let i = 2; i < path.length; i += 2) {
    const x = view.screenX(path[i]);
    const y = view.screenY(path[i + 1]);
    if (Math.abs(x - lastX) + Math.abs(y - lastY) < UNSEEN && i < path.length - 2) continue;
    context.lineTo((lastX = x), (lastY = y));
    count++;
  }
  return count;
}

function markerRadius(view) {
  return MARKER_RADIUS * (1 - view.altitude / 2);
}

function traceMarker(context, view, point, shape) {
  const [x, y, radius] = [view.screenX(point[0]), view.screenY(point[1]), markerRadius(view)];
  context.moveTo(x + radius, y);
  if (shape === "circle") context.arc(x, y, radius, 0, 2 * Math.PI);
  else for (const [dx, dy] of [[0, 1], [-1, 0], [0, -1], [1, 0]]) context.lineTo(x + dx * radius, y + dy * radius);
  return 5;
}
