// The mouse, fingers and the keyboard, turned into moves of the view.

// In pixels: how far from a line a click still chooses it, and how far it may slip meanwhile.
const REACH = { mouse: 7, touch: 14 };
// Pixels of scrolling that double the zoom. A touchpad's pinch arrives as small scrolls with Ctrl.
const SCROLL_TO_DOUBLE = 200;
const PINCH_TO_DOUBLE = 70;
const PIXELS_A_LINE = 33;
const PIXELS_AN_ARROW = 80;

function followPointers(canvas, view, moved, clicked) {
  const fingers = new Map();
  let travel = 0;
  const place = ({ clientX, clientY }) => {
    const { left, top } = canvas.getBoundingClientRect();
    return [clientX - left, clientY - top];
  };
  const grip = () => {
    const [a, b = a] = fingers.values();
    const spread = Math.hypot(a[0] - b[0], a[1] - b[1]);
    return { middle: [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2], spread };
  };

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    canvas.setPointerCapture(event.pointerId);
    travel = fingers.size ? Infinity : 0;
    fingers.set(event.pointerId, place(event));
  });
  canvas.addEventListener("pointermove", (event) => {
    if (!fingers.has(event.pointerId)) return;
    const before = grip();
    fingers.set(event.pointerId, place(event));
    const { middle, spread } = grip();
    const [dx, dy] = [middle[0] - before.middle[0], middle[1] - before.middle[1]];
    travel += Math.hypot(dx, dy);
    view.pan(dx, dy);
    if (spread && before.spread) view.zoom(spread / before.spread, middle);
    moved();
  });
  canvas.addEventListener("pointerup", (event) => {
    const reach = REACH[event.pointerType] || REACH.mouse;
    if (fingers.delete(event.pointerId) && travel < reach) clicked(place(event), reach);
  });
  canvas.addEventListener("pointercancel", (event) => fingers.delete(event.pointerId));
  canvas.addEventListener("dblclick", (event) => {
    view.zoom(event.shiftKey ? 0.5 : 2, place(event));
    moved();
  });
  const onWheel = (event) => {
    // A reader who scrolls down the page passes over the map.
    if (event.deltaY >= 0 && view.isWidest && !event.ctrlKey) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? PIXELS_A_LINE : 1);
    const doublings = -pixels / (event.ctrlKey ? PINCH_TO_DOUBLE : SCROLL_TO_DOUBLE);
    view.zoom(2 ** clamp(doublings, -1, 1), place(event));
    moved();
  };
  canvas.addEventListener("wheel", onWheel, { passive: false });
}

// The map's buttons have keys too, and ``pressed`` is told the button's id.
function followKeys(element, view, moved, pressed) {
  const arrows = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
  const buttons = {
    "+": "zoom-in", "=": "zoom-in", "-": "zoom-out", 0: "zoom-all", Home: "zoom-all",
    n: "next", N: "next", p: "previous", P: "previous", Escape: "close",
  };
  element.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (arrows[event.key]) {
      view.pan(...arrows[event.key].map((sign) => sign * PIXELS_AN_ARROW));
      moved();
    } else if (buttons[event.key]) pressed(buttons[event.key]);
    else return;
    event.preventDefault();
  });
}
