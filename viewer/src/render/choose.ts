/** What a viewer chooses for its user: the aperture, and the focus for a tap. */

import { clamp, interpolate, type Plane } from "../plane";
import { forTilePixels, type Scene } from "../scene";
import { blurDepths } from "./lens";

const visible = new WeakMap<Scene, Plane<Float32Array<ArrayBuffer>>>();

/** On the grid, the depth that fills most of each pixel. */
export function visibleDepth(scene: Scene): Plane<Float32Array<ArrayBuffer>> {
  let plane = visible.get(scene);
  if (plane) return plane;
  const { depth, dual } = scene;
  const data = depth.data.slice();
  if (dual) {
    forTilePixels(dual.tiles, depth, (pixel, index) => {
      if (dual.cover[index] > 0 && dual.cover[index] < 128) data[pixel] = dual.depth[index];
    });
  }
  plane = { ...depth, data };
  visible.set(scene, plane);
  return plane;
}

/** The nearest and the farthest depth within the slices, but for a hundredth at each end. */
export function depthSpan(scene: Scene): [number, number] {
  const { width, height, data } = visibleDepth(scene);
  const samples = [];
  for (let y = 0; y < height; y += 4) {
    for (let x = 0; x < width; x += 4)
      samples.push(clamp(data[y * width + x], 0, scene.slices - 1));
  }
  const sorted = Float32Array.from(samples).sort();
  const at = (share: number) => sorted[Math.floor(share * (sorted.length - 1))];
  return [at(0.01), at(0.99)];
}

/** The spec's "The automatic aperture". */
export function autoAperture(scene: Scene): number {
  const z = blurDepths(scene);
  const [near, far] = depthSpan(scene).map((depth) => interpolate(z, depth));
  const spread = Math.max(far - near, z[z.length - 1] / 3);
  return clamp((0.02 * Math.max(scene.depth.width, scene.depth.height)) / spread, 1, 16);
}

/** The depth that a tap on the picture's (x, y) means. */
export function depthAt(scene: Scene, x: number, y: number): number {
  const { width, height, data } = visibleDepth(scene);
  const column = clamp(Math.floor((x * width) / scene.width), 0, width - 1);
  const row = clamp(Math.floor((y * height) / scene.height), 0, height - 1);
  return data[row * width + column];
}
