// The map on the page.

const MARGIN = { left: 58, right: 104, top: 8, bottom: 42 };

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
