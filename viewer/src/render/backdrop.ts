/** Step 6 of the spec: what shows where no layer does, which is the farthest colour nearby. */

import { clamp, interpolate } from "../plane";
import type { Surfaces } from "./surfaces";

const REACH = 5; // pixels of the stored grid over which a weight falls by e
const LEAST_EXPONENT = -300; // such weights need doubles, which a GPU lacks

/** RGBA radiance. `scale` is the size of this grid over that of the stored one. */
export function backdropOf(
  surfaces: Surfaces,
  z: Float64Array,
  scale: number,
): Float32Array<ArrayBuffer> {
  const { width, height, front, back, frontDepth, backDepth } = surfaces;
  let deepest = -Infinity;
  for (let pixel = 0; pixel < width * height; pixel++) {
    deepest = Math.max(deepest, (back[4 * pixel + 3] ? backDepth : frontDepth)[pixel]);
  }
  const farthest = interpolate(z, deepest);
  const sums = new Float64Array(4 * width * height);
  const add = (radiance: Float32Array, at: number, depth: number) => {
    const exponent = Math.max(interpolate(z, depth) - farthest, LEAST_EXPONENT);
    const weight = radiance[at + 3] * Math.exp(exponent);
    for (let c = 0; c < 3; c++) sums[at + c] += weight * clamp(radiance[at + c], 0, 1);
    sums[at + 3] += weight;
  };
  for (let pixel = 0; pixel < width * height; pixel++) {
    add(front, 4 * pixel, frontDepth[pixel]);
    if (back[4 * pixel + 3]) add(back, 4 * pixel, backDepth[pixel]);
  }
  const decay = Math.exp(-1 / (REACH * scale));
  for (let row = 0; row < height; row++) {
    spread(sums.subarray(4 * width * row, 4 * width * (row + 1)), 4, decay);
  }
  spread(sums, 4 * width, decay);
  const backdrop = new Float32Array(sums.length);
  for (let at = 0; at < sums.length; at++) backdrop[at] = sums[at] / sums[at | 3];
  return backdrop;
}

/** Filter with decay^|distance|, up to a constant factor, along entries `stride` apart. */
function spread(values: Float64Array, stride: number, decay: number): void {
  for (let at = stride; at < values.length; at++) values[at] += decay * values[at - stride];
  // What the first sweep would have carried past the end comes back in the second.
  for (let at = values.length - stride; at < values.length; at++) values[at] /= 1 - decay * decay;
  for (let at = values.length - stride - 1; at >= 0; at--)
    values[at] += decay * values[at + stride];
}
