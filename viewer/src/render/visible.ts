/** The depths that can be seen in each pixel of the grid, limited to the slices. */

import { clamp, type Size } from "../plane";
import { forTilePixels, type Scene } from "../scene";

export interface Visible extends Size {
  front: Float32Array;
  /** Where the pixel is not dual, the same as the front. */
  back: Float32Array;
  /** The front's share of 255, or 0 where the pixel is not dual. */
  cover: Uint8Array;
  /** The depth that fills most of each pixel. */
  most: Float32Array;
  /** The nearest and the farthest of those, but for a hundredth at each end. */
  span: [number, number];
}

const known = new WeakMap<Scene, Visible>();

export function visibleOf(scene: Scene): Visible {
  const visible = known.get(scene) ?? survey(scene);
  known.set(scene, visible);
  return visible;
}

function survey({ depth, dual, slices }: Scene): Visible {
  const { width, height } = depth;
  const front = depth.data.map((slice) => clamp(slice, 0, slices - 1));
  const [back, most, cover] = [front.slice(), front.slice(), new Uint8Array(front.length)];
  if (dual) {
    forTilePixels(dual.tiles, depth, (pixel, index) => {
      cover[pixel] = dual.cover[index];
      if (cover[pixel]) back[pixel] = clamp(dual.depth[index], 0, slices - 1);
      if (cover[pixel] < 128) most[pixel] = back[pixel];
    });
  }
  const samples = [];
  for (let y = 0; y < height; y += 4) {
    for (let x = 0; x < width; x += 4) samples.push(most[y * width + x]);
  }
  const sorted = Float32Array.from(samples).sort();
  const at = (share: number) => sorted[Math.floor(share * (sorted.length - 1))];
  return { width, height, front, back, cover, most, span: [at(0.01), at(0.99)] };
}
