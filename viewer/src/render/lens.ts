/** The lens's tables as functions of depth: steps 2 and 3 of the spec, and z of step 6. */

import { clamp, interpolate } from "../plane";
import type { Scene } from "../scene";

/** The radii of the layers, in pixels of the grid. */
export const LADDER = [0, 1, 2, 3];
while (LADDER[LADDER.length - 1] <= 1024) LADDER.push(1.2 * LADDER[LADDER.length - 1] + 0.6);

const LEAST_STEP = 0.01; // of z from one slice to the next, so that z always increases

/** The inverse of `interpolate` for an increasing table. It is quick for values that are alike. */
export function inverse(table: ArrayLike<number>): (value: number) => number {
  let below = 0;
  return (value) => {
    if (value < table[below] || value >= table[below + 1]) {
      below = 0;
      for (let above = table.length - 1; above - below > 1; ) {
        const middle = (below + above) >> 1;
        if (value < table[middle]) above = middle;
        else below = middle;
      }
    }
    return below + (value - table[below]) / (table[below + 1] - table[below]);
  };
}

/** z for each slice: depth measured in grid pixels of blur. */
export function blurDepths({ slices, kernels: { radius } }: Scene): Float64Array {
  const z = new Float64Array(slices);
  for (let i = 1; i < slices; i++) {
    const step = (radius[(i - 1) * slices + i] + radius[i * slices + i - 1]) / 2;
    z[i] = z[i - 1] + Math.max(step, LEAST_STEP);
  }
  return z;
}

/** The lens focused on one slice, which need not be whole. */
export class FocusedLens {
  /** For a surface on each slice, the radius of its blur: negative before the focus. */
  readonly radii: Float64Array;
  private readonly catsEye: Float64Array;
  private readonly softness: Float64Array;

  /** `gain` is the aperture, times the size of the grid in use over that of the stored one. */
  constructor(
    private readonly scene: Scene,
    private readonly focus: number,
    gain: number,
  ) {
    const signed = this.column(scene.kernels.radius, (i, j) => Math.sign(i - j));
    const atFocus = interpolate(signed, focus);
    this.radii = signed.map((radius) => gain * (radius - atFocus));
    this.catsEye = this.column(scene.kernels.catsEye);
    this.softness = this.column(scene.kernels.softness);
  }

  /** The kernel's shape for the depth that has this signed radius. */
  shape(radius: number): { catsEye: number; softness: number } {
    const { radii, scene } = this;
    const above = radii.findIndex((each) => (radius < 0 ? each > radius : each >= radius));
    let depth = above ? scene.slices - 1 : 0;
    if (above > 0) depth = above - (radii[above] - radius) / (radii[above] - radii[above - 1]);
    return {
      catsEye: interpolate(this.catsEye, depth),
      softness: interpolate(this.softness, depth),
    };
  }

  private column(table: Float32Array, sign = (_i: number, _j: number) => 1): Float64Array {
    const { slices } = this.scene;
    const j = clamp(Math.floor(this.focus), 0, slices - 2);
    const share = this.focus - j;
    return Float64Array.from({ length: slices }, (_, i) => {
      const [left, right] = [j, j + 1].map(
        (column) => sign(i, column) * table[i * slices + column],
      );
      return left + share * (right - left);
    });
  }
}
