/** The matte at a view's size. */

import { footprints, type Pixels, type Size } from "../plane";
import { forTilePixels, type Scene } from "../scene";

/** Two channels: the area mean of the matte where it is stored, and the share where it is. */
export function matteOf(scene: Scene, { width, height }: Size): Pixels {
  const data = new Uint8Array(2 * width * height);
  const matte = scene.dual?.matte;
  if (!matte) return { width, height, data };
  if (width === scene.width && height === scene.height) {
    forTilePixels(matte.tiles, scene, (pixel, index) => {
      data[2 * pixel] = matte.values[index];
      data[2 * pixel + 1] = 255;
    });
    return { width, height, data };
  }
  // Each stored pixel is shared out, so the cost follows the outlines and not the picture.
  const [across, down] = [footprints(width, scene.width), footprints(height, scene.height)];
  const area = (width * height) / (scene.width * scene.height);
  const sums = new Float32Array(data.length);
  forTilePixels(matte.tiles, scene, (pixel, index) => {
    const columns = across[pixel % scene.width];
    const rows = down[Math.floor(pixel / scene.width)];
    for (let y = 0; y < rows.shares.length; y++) {
      for (let x = 0; x < columns.shares.length; x++) {
        const at = 2 * ((rows.first + y) * width + columns.first + x);
        const weight = area * rows.shares[y] * columns.shares[x];
        sums[at] += weight * matte.values[index];
        sums[at + 1] += weight * 255;
      }
    }
  });
  new Uint8ClampedArray(data.buffer).set(sums);
  return { width, height, data };
}
