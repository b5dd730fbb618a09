/** The depth view: bright is near. */

import { clamp, interpolate, type Pixels } from "../plane";
import type { Scene } from "../scene";
import { visibleOf } from "./visible";

/** Red, green and blue from near to far: pale yellow, through red, to near black. */
const RAMP = [
  [252, 248, 190, 88, 12],
  [244, 146, 56, 24, 10],
  [178, 48, 82, 112, 38],
];

export function depthPicture(scene: Scene): Pixels {
  const { width, height, most: depth, span } = visibleOf(scene);
  const [near, far] = span;
  const data = new Uint8Array(3 * depth.length);
  depth.forEach((slice, pixel) => {
    const stop = clamp((slice - near) / Math.max(far - near, 1), 0, 1) * (RAMP[0].length - 1);
    for (let c = 0; c < 3; c++) data[3 * pixel + c] = interpolate(RAMP[c], stop) + 0.5;
  });
  return { width, height, data };
}
