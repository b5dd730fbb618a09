/** Pictures in memory, and making them smaller. */

export type Samples =
  Uint8Array<ArrayBuffer> | Uint16Array<ArrayBuffer> | Float32Array<ArrayBuffer>;

export interface Size {
  width: number;
  height: number;
}

/** Row-major, with the channels of each pixel side by side. */
export interface Plane<Data extends Samples = Samples> extends Size {
  data: Data;
}

/** RGB codes of 8 bits. */
export type Pixels = Plane<Uint8Array<ArrayBuffer>>;

export function clamp(value: number, low: number, high: number): number {
  return Math.min(Math.max(value, low), high);
}

/** The same shape, no larger, and within a long side and a count of pixels. */
export function within({ width, height }: Size, side: number, pixels = Infinity): Size {
  const scale = Math.min(1, side / Math.max(width, height), Math.sqrt(pixels / (width * height)));
  const scaled = (length: number) => Math.max(1, Math.round(length * scale));
  return { width: scaled(width), height: scaled(height) };
}

/** Which of `from` pixels lie under one of `to` pixels over the same length, and their shares. */
export interface Footprint {
  first: number;
  shares: number[];
}

export function footprints(from: number, to: number): Footprint[] {
  return Array.from({ length: to }, (_, pixel) => {
    const [start, end] = [(pixel * from) / to, ((pixel + 1) * from) / to];
    const first = Math.floor(start);
    const share = (_: unknown, i: number) =>
      (Math.min(end, first + i + 1) - Math.max(start, first + i)) / (end - start);
    return { first, shares: Array.from({ length: Math.ceil(end) - first }, share) };
  });
}

/** Fill `target` with the mean of `source` over each of its pixels, or of `table` at its codes. */
export function areaMean<Data extends Samples>(
  source: Plane,
  target: Plane<Data>,
  table?: Float32Array,
): Plane<Data> {
  const [from, to] = [source.data, target.data];
  const stride = from.length / source.height;
  const channels = stride / source.width;
  const rounding = to instanceof Float32Array ? 0 : 0.5;
  const across = footprints(source.width, target.width);
  const row = new Float32Array(stride);
  let at = 0;
  for (const down of footprints(source.height, target.height)) {
    row.fill(0);
    for (let y = 0; y < down.shares.length; y++) {
      const [start, share] = [(down.first + y) * stride, down.shares[y]];
      if (table) for (let i = 0; i < stride; i++) row[i] += share * table[from[start + i]];
      else for (let i = 0; i < stride; i++) row[i] += share * from[start + i];
    }
    for (const { first, shares } of across) {
      for (let channel = 0; channel < channels; channel++) {
        let sum = rounding;
        for (let x = 0; x < shares.length; x++) {
          sum += shares[x] * row[(first + x) * channels + channel];
        }
        to[at++] = sum;
      }
    }
  }
  return target;
}

/** 8-bit codes at another size, with as many channels as the source. */
export function resized(source: Plane, { width, height }: Size): Pixels {
  const { data } = source;
  const isSame = width === source.width && height === source.height;
  if (isSame && data instanceof Uint8Array) return { width, height, data };
  const channels = data.length / (source.width * source.height);
  const target = { width, height, data: new Uint8Array(width * height * channels) };
  const isDeep = data instanceof Uint16Array;
  return areaMean(
    source,
    target,
    isDeep ? new Float32Array(65536).map((_, code) => code / 257) : undefined,
  );
}

/** A table's value at a fractional index: linear between entries, and on past its ends. */
export function interpolate(table: ArrayLike<number>, index: number): number {
  const below = clamp(Math.floor(index), 0, table.length - 2);
  return table[below] + (index - below) * (table[below + 1] - table[below]);
}
