// The switches, the details and the scale bar. Text reaches the page as text nodes only.

// In pixels.
const LONGEST_SCALE_BAR = 140;

const byId = (id) => document.getElementById(id);

function element(name, ...children) {
  const made = document.createElement(name);
  made.append(...children);
  return made;
}

function swatch({ shape, colour, widths, dotted }) {
  const made = element("span");
  made.className = `swatch ${shape}`;
  made.style.color = colour;
  if (shape === "line") made.style.borderTop = `${Math.ceil(widths[0])}px ${dotted ? "dotted" : "solid"}`;
  if (shape === "area") made.style.borderTop = "12px solid";
  return made;
}

function addSwitches(layers, switched) {
  for (const layer of layers) {
    const box = Object.assign(element("input"), { type: "checkbox", name: layer.name });
    box.autocomplete = "off"; // Or a reload would bring back ticks that the layers do not have.
    box.checked = layer.shown;
    box.addEventListener("change", () => {
      layer.shown = box.checked;
      switched(layer);
    });
    layer.box = box;
    const words = element("span", layer.title, " ", element("b", layer.total));
    const label = element("label", box, swatch(layer.pen), words);
    label.title = layer.meaning;
    byId("switches").append(label);
  }
}

function showDetails(item) {
  const panel = byId("details");
  panel.hidden = !item;
  if (!item) return;
  const { title, meaning, fields, rows, ranks } = item.layer;
  const [name, ...values] = rows[item.index];
  const facts = fields.flatMap((field, k) =>
    values[k] ? [element("dt", field), element("dd", values[k])] : [],
  );
  const words = name ? [name, meaning || title] : meaning.startsWith(title) ? [meaning, ""] : [title, meaning];
  const [heading, kind] = [element("strong", element("bdi", words[0])), element("p", words[1])];
  panel.querySelector(".facts").replaceChildren(heading, kind, element("dl", ...facts));
  byId("previous").hidden = byId("next").hidden = !ranks;
}

function markInList(rank) {
  for (const link of document.querySelectorAll(".places a")) {
    if (link.hash !== `#rank-${rank}`) {
      link.removeAttribute("aria-current");
      continue;
    }
    link.setAttribute("aria-current", "true");
    // Only the list scrolls: the map must stay where it is.
    const list = link.closest("ol");
    const least = link.offsetTop + link.offsetHeight - list.clientHeight;
    list.scrollTop = clamp(list.scrollTop, least, link.offsetTop);
  }
}

function showScale(view, rulers) {
  const away = ([x, y]) => Math.hypot(x - view.x, y - view.y);
  const nearest = rulers.reduce((a, b) => (away(b) < away(a) ? b : a), [Infinity, 0, 1]);
  const metres = view.metres * nearest[2];
  const most = LONGEST_SCALE_BAR * metres;
  const decade = 10 ** Math.floor(Math.log10(most));
  const length = decade * ([5, 2].find((times) => times * decade <= most) || 1);
  const [value, unit] = length >= 1000 ? [length / 1000, "km"] : [length, "m"];
  byId("scale").style.width = `${length / metres}px`;
  byId("scale").textContent = `${Number(value.toPrecision(1))} ${unit}`;
}
