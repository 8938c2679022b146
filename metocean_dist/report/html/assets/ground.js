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
