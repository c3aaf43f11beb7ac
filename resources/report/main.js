// Puts the map together.

// In milliseconds. If drawing takes longer, a move slides the last picture, and the map is drawn
// again once it has been at rest for a moment.
const SMOOTH = 30;
const AT_REST = 120;

const data = JSON.parse(byId("map-data").textContent);
const layers = data.layers.map((layer) => ({ ...layer, shapes: layer.chunks.flatMap(unpack) }));
const ranked = new Map(
  layers.flatMap((layer) => (layer.ranks || []).map((rank, index) => [rank, { layer, index }])),
);
const ranks = [...ranked.keys()].sort((a, b) => a - b);
const places = data.places
  .map(([rank, x, y]) => ({ item: ranked.get(rank), x, y }))
  .filter(({ item }) => item);

const explorer = document.querySelector(".explorer");
const canvas = explorer.querySelector("canvas");
const view = new View(data.size, data.step);
const picture = { canvas: element("canvas"), box: null, took: 0 };
let chosen = null;
let badges = [];
let frame = 0;
let timer = 0;

function contextOf(target) {
  const context = target.getContext("2d");
  context.setTransform(target.width / view.width, 0, 0, target.height / view.height, 0, 0);
  return context;
}

function repaint() {
  clearTimeout(timer);
  const start = performance.now();
  paintLayers(contextOf(picture.canvas), view, layers);
  picture.box = view.box(0);
  compose();
  picture.took = performance.now() - start;
  canvas.setAttribute("aria-busy", "false");
}

// The last picture where it now belongs, and on it whatever is quick to draw.
function compose() {
  const context = contextOf(canvas);
  const [x0, y0, x1, y1] = picture.box;
  const size = [(x1 - x0) / view.metres, (y1 - y0) / view.metres];
  context.clearRect(0, 0, view.width, view.height);
  context.drawImage(picture.canvas, view.screenX(x0), view.screenY(y1), ...size);
  if (chosen) paintChoice(context, view, chosen);
  const own = places.filter(({ item }) => rankOf(item) === rankOf(chosen));
  badges = paintLettering(context, view, layers, [...own, ...places]);
  showScale(view, data.rulers);
}

function moved() {
  canvas.setAttribute("aria-busy", "true");
  clearTimeout(timer);
  cancelAnimationFrame(frame);
  frame = requestAnimationFrame(() => {
    if (picture.took < SMOOTH) return repaint();
    compose();
    timer = setTimeout(repaint, AT_REST);
  });
}

function fitCanvas() {
  if (!canvas.clientWidth) return; // It is hidden, as on paper.
  view.resize(canvas.clientWidth, canvas.clientHeight);
  for (const each of [canvas, picture.canvas]) {
    each.width = Math.round(view.width * devicePixelRatio);
    each.height = Math.round(view.height * devicePixelRatio);
  }
  repaint();
}

function rankOf(item) {
  return item && item.layer.ranks ? item.layer.ranks[item.index] : 0;
}

function choose(item) {
  // A button that is about to be hidden would take the keyboard with it.
  if (!rankOf(item) && byId("details").contains(document.activeElement)) canvas.focus();
  chosen = item;
  showDetails(item);
  markInList(rankOf(item));
  compose();
}

function goTo(rank) {
  const item = ranked.get(rank);
  if (!item) return;
  item.layer.shown = item.layer.box.checked = true;
  choose(item);
  const { offsetWidth, offsetHeight } = byId("details");
  const covered = offsetWidth < view.width / 2 ? [offsetWidth, 0] : [0, offsetHeight + 36];
  view.show(item.layer.shapes[item.index].box, ...covered);
  repaint();
  for (const id of ["switches", "map"]) byId(id).scrollIntoView({ block: "nearest" });
}

function rankIn(hash) {
  return Number(hash.replace("#rank-", ""));
}

function press(button) {
  const at = ranks.indexOf(rankOf(chosen));
  if (button === "next" || button === "previous") return goTo(ranks[at + (button === "next" ? 1 : -1)]);
  if (button === "close") return choose(null);
  if (button === "zoom-all") view.showAll();
  else view.zoom(button === "zoom-in" ? 2 : 0.5);
  moved();
}

addSwitches(layers, (layer) => {
  if (chosen && chosen.layer === layer) choose(null);
  repaint();
});
followPointers(canvas, view, moved, (pixel, reach) => choose(pick(view, layers, badges, pixel, reach)));
followKeys(explorer, view, moved, press);
for (const button of explorer.querySelectorAll("button")) {
  button.addEventListener("click", () => press(button.id));
}
// Without their targets, the links change the address and leave the scrolling to us.
for (const target of explorer.querySelectorAll("[id^=rank-]")) target.remove();
for (const link of explorer.querySelectorAll(".places a")) {
  link.addEventListener("click", () => link.hash === location.hash && goTo(rankIn(link.hash)));
}
addEventListener("hashchange", () => (location.hash ? goTo(rankIn(location.hash)) : press("zoom-all")));

explorer.classList.add("running");
fitCanvas();
new ResizeObserver(() => {
  if (canvas.clientWidth !== view.width || canvas.clientHeight !== view.height) fitCanvas();
}).observe(canvas);
goTo(rankIn(location.hash));
