// Which part of the map is on the screen. Screen positions are CSS pixels from the top left.

// In metres a pixel: where the pens have their width for a street, and for a city.
const STREET = 1;
const CITY = 16;
// A place is shown with at least this many metres around it, so that its neighbours are in view.
const SURROUNDINGS = 70;

class View {
  constructor(size, step) {
    this.size = size;
    this.finest = 2 * step; // Any nearer, the lattice would show.
    this.width = this.height = 1;
    this.showAll();
  }

  // Metres a pixel when the whole map is in view.
  get widest() {
    const fitting = Math.max(this.size[0] / this.width, this.size[1] / this.height);
    return Math.max(1.1 * fitting, this.finest);
  }

  get isWidest() {
    return this.metres >= this.widest * 0.999;
  }

  // From 0 over a street to 1 over a city.
  get altitude() {
    return clamp(Math.log(this.metres / STREET) / Math.log(CITY / STREET), 0, 1);
  }

  resize(width, height) {
    const whole = this.isWidest;
    Object.assign(this, { width, height });
    if (whole) this.showAll();
  }

  moveTo(x, y, metres) {
    this.x = clamp(x, 0, this.size[0]);
    this.y = clamp(y, 0, this.size[1]);
    this.metres = clamp(metres, this.finest, this.widest);
  }

  showAll() {
    this.moveTo(this.size[0] / 2, this.size[1] / 2, Infinity);
  }

  // Centres a box in what is left when so many pixels at the right and the bottom are covered.
  show([x0, y0, x1, y1], right, bottom) {
    const fitting = (span, pixels) => Math.max(1.3 * span, span + 2 * SURROUNDINGS) / pixels;
    const across = fitting(x1 - x0, this.width - right);
    const metres = Math.min(Math.max(across, fitting(y1 - y0, this.height - bottom)), this.widest);
    this.moveTo((x0 + x1 + right * metres) / 2, (y0 + y1 - bottom * metres) / 2, metres);
  }

  pan(dx, dy) {
    this.moveTo(this.x - dx * this.metres, this.y + dy * this.metres, this.metres);
  }

  // What is under the given pixel stays there.
  zoom(factor, [px, py] = [this.width / 2, this.height / 2]) {
    const metres = clamp(this.metres / factor, this.finest, this.widest);
    const [x, y] = this.toMap(px, py);
    this.moveTo(x - (px - this.width / 2) * metres, y + (py - this.height / 2) * metres, metres);
  }

  toMap(px, py) {
    return [
      this.x + (px - this.width / 2) * this.metres,
      this.y - (py - this.height / 2) * this.metres,
    ];
  }

  screenX(x) {
    return (x - this.x) / this.metres + this.width / 2;
  }

  screenY(y) {
    return (this.y - y) / this.metres + this.height / 2;
  }

  // On the map, with a margin in pixels.
  box(margin) {
    return [...this.toMap(-margin, this.height + margin), ...this.toMap(this.width + margin, -margin)];
  }
}

function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}
