"use strict";
// Draws the report's maps from the JSON in #atlas. Text from it only ever goes into textContent.

const MARGIN = { left: 58, right: 104, top: 8, bottom: 42 };
const byId = (id) => document.getElementById(id);

function element(tag, parent, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

// The inverses of packing.py.

async function unpack(text) {
  const packed = atob(text);
  const deflated = new Uint8Array(packed.length);
  for (let i = 0; i < packed.length; i++) deflated[i] = packed.charCodeAt(i);
  const stream = new Blob([deflated]).stream().pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const n = bytes.length / 4;
  const numbers = new Int32Array(n);
  for (let i = 0, sum = 0; i < n; i++) {
    const folded = bytes[i] | (bytes[n + i] << 8) | (bytes[2 * n + i] << 16) | (bytes[3 * n + i] << 24);
    numbers[i] = sum += (folded >>> 1) ^ -(folded & 1);
  }
  return numbers;
}

function fromFourDigits(code, infinite) {
  const size = Math.abs(code);
  if (size < 2) return size ? 0 : NaN;
  if (size === infinite) return code * Infinity;
  return Math.sign(code) * (1000 + ((size - 2) % 9000)) * 10 ** (Math.floor((size - 2) / 9000) - 33);
}

async function unpackCoordinate({ start, step, steps }) {
  return Float64Array.from(await unpack(steps), (n) => (n < 0 ? NaN : start + n * step));
}

function format(value, digits = 4) {
  if (value !== 0 && Math.abs(value) < 1e-4) return value.toExponential(digits - 1).replace(/\.?0+e/, "e");
  return value.toLocaleString("en-US", { maximumSignificantDigits: digits });
}

function extent(values) {
  let low = Infinity, high = -Infinity;
  for (const value of values) {
    if (Number.isFinite(value)) [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  return [low, high];
}

function roundTicks(low, high, count) {
  if (!(high > low)) return [low];
  const power = 10 ** Math.floor(Math.log10((high - low) / count));
  const step = power * [1, 2, 5, 10].find((factor) => (high - low) / (factor * power) <= count);
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, i) => (first + i) * step + 0);
}

// Which site each pixel shows.

class Ground {
  constructor(atlas, x, y, reach) {
    Object.assign(this, { atlas, x, y, reach });
    if (atlas.kind === "grid") this.corners = [this.cornersOf(x), this.cornersOf(y)];
    const [[west, east], [south, north]] = (this.corners ?? [x, y]).map(extent);
    const size = Math.max(east - west, (north - south) * atlas.aspect) || 1;
    const edge = { grid: 0, mesh: 0.02, points: 0.12 }[atlas.kind] * size;
    this.width = east - west + 2 * edge;
    this.height = (north - south) * atlas.aspect + 2 * edge;
    this.middle = [(west + east) / 2, (south + north) / 2];
  }

  cornersOf(centres) {
    const [rows, columns] = this.atlas.shape;
    const at = (i, j) => {
      if (i < 0 || i >= rows) return i < 0 ? 2 * at(0, j) - at(1, j) : 2 * at(i - 1, j) - at(i - 2, j);
      if (j < 0 || j >= columns) return j < 0 ? 2 * at(i, 0) - at(i, 1) : 2 * at(i, j - 1) - at(i, j - 2);
      return centres[i * columns + j];
    };
    return Float64Array.from({ length: (rows + 1) * (columns + 1) }, (_, k) => {
      const i = Math.floor(k / (columns + 1)), j = k % (columns + 1);
      return (at(i - 1, j - 1) + at(i - 1, j) + at(i, j - 1) + at(i, j)) / 4;
    });
  }

  owners(view, width, height, ratio) {
    const owners = new Int32Array(width * height).fill(-1);
    const paint = (left, right, top, bottom, site, holds) => {
      const last = Math.min(right - 0.5, width - 1), lowest = Math.min(bottom - 0.5, height - 1);
      for (let row = Math.max(Math.ceil(top - 0.5), 0); row <= lowest; row++) {
        for (let column = Math.max(Math.ceil(left - 0.5), 0); column <= last; column++) {
          if (holds(column + 0.5, row + 0.5, row * width + column)) owners[row * width + column] = site;
        }
      }
    };
    const [xs, ys] = (this.corners ?? [this.x, this.y]).map((values, axis) =>
      values.map((value) => ratio * (axis ? view.toY(value) : view.toX(value))));
    if (this.corners) {
      const columns = this.atlas.shape[1];
      for (let site = 0; site < this.x.length; site++) {
        const k = site + Math.floor(site / columns);
        const ring = [k, k + 1, k + columns + 2, k + columns + 1];
        const px = ring.map((c) => xs[c]), py = ring.map((c) => ys[c]);
        paint(Math.min(...px), Math.max(...px), Math.min(...py), Math.max(...py), site, (x, y) => {
          let left = false, right = false;
          for (let a = 3, b = 0; b < 4; a = b++) {
            const side = (px[b] - px[a]) * (y - py[a]) - (py[b] - py[a]) * (x - px[a]);
            left ||= side > 1e-7;
            right ||= side < -1e-7;
          }
          return !(left && right);
        });
      }
      return owners;
    }
    const nearest = new Float32Array(width * height).fill(Infinity);
    for (let site = 0; site < xs.length; site++) {
      const radius = ratio * (this.reach ? Math.max(2 ** (this.reach[site] / 8) * view.scale, 0.8) : 9);
      const cx = xs[site], cy = ys[site];
      paint(cx - radius, cx + radius, cy - radius, cy + radius, site, (x, y, pixel) => {
        const square = (x - cx) ** 2 + (y - cy) ** 2;
        if (square > radius * radius || square >= nearest[pixel]) return false;
        nearest[pixel] = square;
        return true;
      });
    }
    return owners;
  }

  describe(site) {
    const name = this.atlas.names ? `${this.atlas.names[site]}: ` : "";
    if (!this.atlas.globe) return `${name}${format(this.x[site], 7)}, ${format(this.y[site], 7)}`;
    const north = this.y[site], east = ((this.x[site] + 540) % 360) - 180;
    return `${name}${Math.abs(north).toFixed(3)}°${north < 0 ? "S" : "N"} ${Math.abs(east).toFixed(3)}°${east < 0 ? "W" : "E"}`;
  }
}

// The values of one output and case, and their colours.

const unpacked = new Map();

function unpackOnce(text) {
  if (!unpacked.has(text)) {
    if (unpacked.size > 12) unpacked.delete(unpacked.keys().next().value);
    unpacked.set(text, unpack(text));
  }
  return unpacked.get(text);
}

async function readField(atlas, layer, choices) {
  const isUsual = layer.usual && layer.dims.every((dim, i) => choices[i] === dim.usual);
  const block = isUsual ? layer.usual : layer.all;
  const level = atlas.levels[block.level];
  const [codes, flags, sites, shown] = await Promise.all(
    [block.values, block.flags, level.sites, level.shown].map(unpackOnce));
  const number = isUsual ? 0 : layer.dims.reduce((n, dim, i) => n * dim.options.length + choices[i], 0);
  const part = (array) => array.subarray(number * sites.length, (number + 1) * sites.length);
  const values = Float64Array.from(part(codes), (code) => fromFourDigits(code, atlas.infinite));
  const meanings = Array.from(part(flags), (flag) => block.meanings[flag]);
  const own = layer.dims.findIndex((dim) => dim.units);
  const unit = own < 0 ? layer.unit : layer.dims[own].units[choices[own]];
  const cyclic = own < 0 ? layer.scale === "twilight" : unit === "°" && !/std/.test(layer.name);
  let [low, high] = extent(values);
  if (cyclic) [low, high] = low < 0 ? [-180, 180] : [0, 360];
  const logarithmic = low > 0 && high > atlas.logarithmicFrom * low;
  const along = logarithmic ? Math.log : (value) => value;
  const share = (value) => (high > low ? (along(value) - along(low)) / (along(high) - along(low)) : 0.5);
  const scale = atlas.scales[cyclic ? "twilight" : "viridis"];
  return { layer, values, meanings, sites, shown, unit, low, high, logarithmic, share, scale, cyclic };
}

function colourAt(scale, share) {
  return scale[Math.round(Math.min(Math.max(share, 0), 1) * (scale.length - 1))];
}

function valueText(field, value) {
  const gap = ["", "°", "%"].includes(field.unit) ? "" : " ";
  return field.layer.classes[Math.round(value)] ?? `${format(value)}${gap}${field.unit}`;
}

// The map on the page.

class Chart {
  constructor(atlas, ground) {
    Object.assign(this, { atlas, ground, canvas: byId("map"), hatched: true });
    this.canvas.addEventListener("pointermove", (event) => this.pointAt(event));
    this.canvas.addEventListener("pointerdown", (event) => this.pointAt(event));
    this.canvas.addEventListener("pointerleave", () => (byId("hover").hidden = true));
    this.canvas.addEventListener("wheel", (event) => {
      if (!event.ctrlKey) return;
      event.preventDefault();
      this.zoom(event.deltaY < 0 ? 1.4 : 1 / 1.4, event.offsetX - MARGIN.left, event.offsetY - MARGIN.top);
    }, { passive: false });
    addEventListener("resize", () => this.fit());
    this.fit();
  }

  fit() {
    const { ground, canvas } = this;
    const room = Math.max(canvas.clientWidth - MARGIN.left - MARGIN.right, 100);
    const scale = Math.min(room / ground.width, 500 / ground.height);
    this.width = Math.round(Math.max(scale * ground.width, Math.min(room, 300)));
    this.height = Math.round(Math.max(scale * ground.height, 260));
    canvas.style.height = `${this.height + MARGIN.top + MARGIN.bottom}px`;
    this.look(...ground.middle, scale);
  }

  look(x, y, scale) {
    const tall = scale * this.atlas.aspect;
    this.view = {
      x, y, scale,
      toX: (value) => this.width / 2 + (value - x) * scale,
      toY: (value) => this.height / 2 - (value - y) * tall,
      fromX: (pixel) => x + (pixel - this.width / 2) / scale,
      fromY: (pixel) => y - (pixel - this.height / 2) / tall,
    };
    this.owners = null;
    if (!this.waiting) this.waiting = requestAnimationFrame(() => this.draw());
  }

  zoom(factor, left = this.width / 2, top = this.height / 2) {
    const { view } = this, x = view.fromX(left), y = view.fromY(top);
    this.look(x + (view.x - x) / factor, y + (view.y - y) / factor, view.scale * factor);
  }

  pointAt(event) {
    const { view, field } = this, box = byId("hover");
    const left = event.offsetX - MARGIN.left, top = event.offsetY - MARGIN.top;
    box.hidden = true;
    if (event.type === "pointermove" && event.buttons === 1 && event.pointerType === "mouse") {
      this.look(view.fromX(this.width / 2 - event.movementX), view.fromY(this.height / 2 - event.movementY), view.scale);
    }
    if (!field || !this.owners || left < 0 || top < 0 || left >= this.width || top >= this.height) return;
    const site = this.owners[Math.floor(top * this.ratio) * this.columns + Math.floor(left * this.ratio)];
    if (!(site >= 0)) return;
    const at = field.shown[site], lines = ["land or no data", this.ground.describe(site)];
    if (at >= 0) {
      const { kind, text } = field.meanings[at];
      lines[0] = Number.isNaN(field.values[at]) ? text || "no value" : valueText(field, field.values[at]);
      if (field.sites[at] !== site) lines[1] = `the value at ${this.ground.describe(field.sites[at])}`;
      if (kind === "warned") lines.push(`Warning: ${text}`);
    }
    Object.assign(box, { textContent: lines.join("\n"), hidden: false });
    Object.assign(box.style, { left: `${event.offsetX + 14}px`, top: `${event.offsetY + 14}px` });
  }

  draw() {
    const { canvas, field } = this;
    this.waiting = 0;
    if (!field) return;
    const ratio = Math.min(devicePixelRatio, 2);
    if (ratio !== this.ratio) this.owners = null;
    this.ratio = ratio;
    this.columns = Math.ceil(this.width * ratio);
    const rows = Math.ceil(this.height * ratio);
    this.owners ??= this.ground.owners(this.view, this.columns, rows, ratio);
    canvas.width = canvas.clientWidth * ratio;
    canvas.height = canvas.clientHeight * ratio;
    const pen = canvas.getContext("2d");
    pen.putImageData(this.picture(rows), Math.round(MARGIN.left * ratio), Math.round(MARGIN.top * ratio));
    pen.scale(ratio, ratio);
    pen.translate(MARGIN.left, MARGIN.top);
    pen.font = "12px system-ui, Arial, sans-serif";
    this.drawAxes(pen);
    if (field.low <= field.high) this.drawScale(pen);
    pen.beginPath();
    pen.rect(0, 0, this.width, this.height);
    pen.clip();
    this.drawOverlays(pen);
    canvas.dataset.drawn = Number(canvas.dataset.drawn ?? 0) + 1;
  }

  picture(rows) {
    const { field, owners, columns } = this, image = new ImageData(columns, rows);
    const plain = Object.fromEntries(Object.entries(this.atlas.colours).map(([kind, hex]) =>
      [kind, [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16))]));
    const colours = field.meanings.map(({ kind }, at) => plain[kind] ??
      (Number.isNaN(field.values[at]) ? plain.land : colourAt(field.scale, field.share(field.values[at]))));
    const stripe = Math.round(7 * this.ratio);
    for (let pixel = 0; pixel < owners.length; pixel++) {
      if (owners[pixel] < 0) continue;
      const at = field.shown[owners[pixel]], colour = at < 0 ? plain.land : colours[at];
      const onStripe = ((pixel % columns) + Math.floor(pixel / columns)) % stripe < this.ratio;
      const white = this.hatched && onStripe && at >= 0 && field.meanings[at].kind === "warned" ? 0.75 : 0;
      for (let k = 0; k < 3; k++) image.data[4 * pixel + k] = colour[k] + white * (255 - colour[k]);
      image.data[4 * pixel + 3] = 255;
    }
    return image;
  }

  write(pen, text, x, y, align = "center", turned = false) {
    pen.save();
    pen.translate(x, y);
    if (turned) pen.rotate(-Math.PI / 2);
    Object.assign(pen, { fillStyle: "#1d2730", textAlign: align, textBaseline: "middle" });
    pen.fillText(text, 0, 0, turned ? this.height : undefined);
    pen.restore();
  }

  drawAxes(pen) {
    const { view, width, height, atlas } = this;
    pen.strokeStyle = pen.fillStyle = "#5a6672";
    pen.strokeRect(-0.5, -0.5, width + 1, height + 1);
    for (const x of roundTicks(view.fromX(0), view.fromX(width), width / 70)) {
      pen.fillRect(view.toX(x), height, 1, 5);
      this.write(pen, format(x, 7), view.toX(x), height + 14);
    }
    for (const y of roundTicks(view.fromY(height), view.fromY(0), height / 55)) {
      pen.fillRect(-5, view.toY(y), 5, 1);
      if (atlas.globe) this.write(pen, format(y, 7), -8, view.toY(y), "right");
      else this.write(pen, format(y, 7), -15, view.toY(y), "center", true);
    }
    this.write(pen, atlas.xLabel, width / 2, height + 33);
    this.write(pen, atlas.yLabel, -49, height / 2, "center", true);
  }

  drawScale(pen) {
    const { field, height } = this, left = this.width + 16, { low, high } = field;
    for (let row = 0; row < height; row++) {
      pen.fillStyle = `rgb(${colourAt(field.scale, high > low ? 1 - row / height : 0.5)})`;
      pen.fillRect(left, row, 14, 1.5);
    }
    let ticks = field.cyclic ? [0, 1, 2, 3, 4].map((i) => low + 90 * i) : roundTicks(low, high, 8);
    if (field.logarithmic) {
      const factors = high > 1e4 * low ? [1] : [1, 2, 5];
      ticks = roundTicks(Math.floor(Math.log10(low)), Math.ceil(Math.log10(high)), 12)
        .filter(Number.isInteger).flatMap((power) => factors.map((factor) => factor * 10 ** power));
    }
    const classes = Object.keys(field.layer.classes).map(Number);
    const size = !field.logarithmic && Math.max(-low, high) >= 1e6 ? 1e6 : 1;
    for (const tick of classes.length ? classes : ticks) {
      if (tick < low - 1e-9 * Math.abs(low) || tick > high + 1e-9 * Math.abs(high)) continue;
      const y = height * (1 - field.share(tick));
      pen.fillStyle = "#5a6672";
      pen.fillRect(left + 14, y, 4, 1);
      this.write(pen, field.layer.classes[tick] ?? format(tick / size, 5), left + 21, y, "left");
    }
    const unit = `${size > 1 ? "million " : ""}${field.unit}`.trim() || "-";
    this.write(pen, `${field.layer.label} (${unit})`, left + 78, height / 2, "center", true);
  }

  drawOverlays(pen) {
    const { view, atlas, ground } = this;
    pen.lineWidth = 1.5;
    pen.lineJoin = "round";
    for (const { kind, x, y } of atlas.outlines) {
      pen.strokeStyle = kind === "exclude" ? "#9a3b00" : "black";
      pen.setLineDash(kind === "exclude" ? [5, 3] : []);
      pen.beginPath();
      x.forEach((east, i) => pen.lineTo(view.toX(east), view.toY(y[i])));
      pen.stroke();
    }
    pen.setLineDash([]);
    const named = atlas.marks.length || atlas.kind !== "points" || ground.x.length > 30 ? atlas.marks
      : (atlas.names ?? []).map((name, site) => ({ name, site }));
    const marks = named.map(({ name, site }) => ({ name, x: ground.x[site], y: ground.y[site], round: true }));
    const taken = [];
    for (const { name, x, y, round } of [...marks, ...atlas.ports]) {
      const left = view.toX(x), top = view.toY(y), gap = atlas.kind === "points" && round ? 12 : 7;
      Object.assign(pen, { fillStyle: round ? "white" : "black", strokeStyle: round ? "black" : "white", lineWidth: 1 });
      pen.beginPath();
      if (round) pen.arc(left, top, atlas.kind === "points" ? 9 : 3.5, 0, 2 * Math.PI);
      else pen.rect(left - 4, top - 4, 8, 8);
      if (gap === 7) pen.fill();
      pen.stroke();
      const width = pen.measureText(name).width;
      const start = left + gap + width > this.width && left < this.width ? left - gap - width : left + gap;
      let line = Math.min(Math.max(top, Math.min(top + 8, 8)), Math.max(top - 8, this.height - 8));
      while (taken.some(([a, b, c]) => start < b && start + width > a && Math.abs(line - c) < 14)) line += 14;
      taken.push([start, start + width, line]);
      pen.fillStyle = "rgba(255, 255, 255, 0.85)";
      pen.fillRect(start - 2, line - 7, width + 4, 14);
      this.write(pen, name, start, line, "left");
    }
  }
}

// The selectors.

function showKey(atlas, field) {
  const texts = {};
  if (field.shown.includes(-1)) texts.land = new Set();
  for (const { kind, text } of new Set(field.meanings)) {
    for (const word of text.replace("removed by ", "").split(", ")) (texts[kind] ??= new Set()).add(word);
  }
  const key = byId("map-key"), list = (kind) => [...texts[kind]].join(", ");
  const add = (kind, text) => {
    const entry = element("span", key);
    element("i", entry, { className: kind }).style.backgroundColor = atlas.colours[kind] ?? "";
    entry.append(text);
  };
  key.replaceChildren();
  if (texts.land) add("land", "land or no data");
  if (texts.removed) add("removed", `removed by ${list("removed")}`);
  if (texts.failed) add("failed", `failed: ${list("failed")}`);
  if (texts.pending) add("pending", "not computed");
  if (texts.warned) add("warned", `warning: ${list("warned")}`);
  for (const kind of new Set(atlas.outlines.map((outline) => outline.kind))) {
    add(kind, kind === "exclude" ? "excluded area" : "area");
  }
  if (atlas.ports.length) add("port", "port");
  const sea = field.shown.reduce((count, at) => count + (at >= 0), 0), notes = [];
  if (field.sites.length < sea) {
    notes.push(`To keep this file small, this map has ${format(field.sites.length, 9)} of the ${format(sea, 9)} ` +
      "sites, and may miss a peak, a warning or a failed site. Each other site shows a neighbour's value.");
  }
  if (!field.layer.all) notes.push("There was no room for this result's other cases.");
  byId("map-note").textContent = notes.join(" ");
}

let chart;

async function start(atlas) {
  const [x, y] = await Promise.all([atlas.x, atlas.y].map(unpackCoordinate));
  chart = new Chart(atlas, new Ground(atlas, x, y, atlas.reach && (await unpack(atlas.reach))));
  const form = byId("selectors"), wanted = new Map();
  let group = 0, output = 0, latest = 0;

  function selector(name, label, options, chosen, change) {
    const select = element("select", element("label", form, { textContent: label }), { name });
    options.forEach((text) => element("option", select, { textContent: text }));
    select.selectedIndex = chosen;
    select.addEventListener("change", () => {
      change(select.selectedIndex);
      update().then(() => form.querySelectorAll("select").forEach((own) => own.name === name && own.focus()));
    });
    return select;
  }

  async function update() {
    const { name, layers } = atlas.groups[group], layer = layers[output], turn = ++latest;
    form.replaceChildren();
    selector("analysis", "Analysis", atlas.groups.map((each) => each.name), group, (at) => ([group, output] = [at, 0]));
    const twice = (each) => layers.filter((other) => other.label === each.label).length > 1;
    const titles = layers.map((each) => (twice(each) ? `${each.label} (${each.name})` : each.label));
    selector("result", "Result", titles, output, (at) => (output = at));
    const choices = layer.dims.map((dim) => {
      const known = layer.all ? dim.options.indexOf(wanted.get(dim.name)) : -1, at = known < 0 ? dim.usual : known;
      selector(dim.name, dim.label, dim.options, at, (to) => wanted.set(dim.name, dim.options[to])).disabled = !layer.all;
      return at;
    });
    const box = element("input", element("label", form), { type: "checkbox", checked: chart.hatched });
    box.after(" Hatch values with warnings");
    box.addEventListener("change", () => {
      chart.hatched = box.checked;
      chart.draw();
    });
    const buttons = { "+": () => chart.zoom(2), "−": () => chart.zoom(0.5), "Whole map": () => chart.fit() };
    for (const [textContent, onclick] of Object.entries(buttons)) element("button", form, { type: "button", textContent, onclick });
    const field = await readField(atlas, layer, choices);
    if (turn !== latest) return;
    const plain = ["limit", "percentile", "variable", "associated", "quantity"];
    const words = layer.dims.map((dim, i) =>
      (plain.includes(dim.name) ? "" : `${dim.label[0].toLowerCase()}${dim.label.slice(1)} `) + dim.options[choices[i]]);
    const source = name.includes(":") ? ` (${name.split(":")[0]})` : "";
    byId("map-title").textContent = `${layer.label}${source}${words.length ? ": " : ""}${words.join("; ")}`;
    byId("hover").hidden = true;
    chart.field = field;
    showKey(atlas, field);
    chart.draw();
  }

  if (atlas.groups.length) await update();
}

addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((each) => (each.open = true)));
if (byId("atlas")) start(JSON.parse(byId("atlas").textContent));
