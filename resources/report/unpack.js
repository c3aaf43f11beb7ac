// Reads what packing.py wrote. A shape is its paths (x, y, x, y, …) and their box, in metres from
// the map's lower left corner.

function numberReader(base64) {
  const bytes = atob(base64);
  let at = 0;
  return () => {
    // Shifts would wrap at 32 bits, which a continent in centimetres can pass.
    for (let value = 0, weight = 1; ; weight *= 128) {
      const byte = bytes.charCodeAt(at++);
      value += (byte & 127) * weight;
      if (!(byte & 128)) return value;
    }
  };
}

function unpack({ step, data }) {
  const next = numberReader(data);
  const several = (length) => Array.from({ length }, next);
  const sum = (counts) => counts.reduce((a, b) => a + b, 0);
  const pathCounts = several(next());
  const vertexCounts = several(sum(pathCounts));
  const xy = new Float64Array(2 * sum(vertexCounts));
  const position = [0, 0];
  for (let i = 0; i < xy.length; i++) {
    const move = next();
    position[i & 1] += move % 2 ? -(move + 1) / 2 : move / 2;
    xy[i] = position[i & 1] * step;
  }
  let path = 0;
  let at = 0;
  return pathCounts.map((length) => {
    const start = at;
    const paths = Array.from({ length }, () => xy.subarray(at, (at += 2 * vertexCounts[path++])));
    return { paths, box: boxOf(xy.subarray(start, at)) };
  });
}

function boxOf(xy) {
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  for (let i = 0; i < xy.length; i++) {
    box[i & 1] = Math.min(box[i & 1], xy[i]);
    box[2 + (i & 1)] = Math.max(box[2 + (i & 1)], xy[i]);
  }
  return box;
}

function meets(a, b) {
  return a[0] <= b[2] && a[2] >= b[0] && a[1] <= b[3] && a[3] >= b[1];
}
