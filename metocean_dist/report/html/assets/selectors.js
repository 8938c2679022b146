// The selectors and the key. Text from the JSON in #atlas only ever goes into textContent.

const byId = (id) => document.getElementById(id);

function element(tag, parent, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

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
