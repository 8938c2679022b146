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
