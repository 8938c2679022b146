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
