/** Steps 2 and 3 of the spec: where on the ladder of layers each surface falls. */

import { interpolate } from "../plane";
import type { Scene, View } from "../scene";
import type { Blur } from "./kernel";
import { blurDepths, FocusedLens, inverse, LADDER } from "./lens";
import type { Surfaces } from "./surfaces";

export const PATCH = 8; // grid pixels on a side of the squares by which layers are located
// All ranges share one scale of places, far enough apart for each to be at infinity to the others.
const RANGE_SPACING = 2 * LADDER.length + 4;
const NO_SURFACE = -1e4; // a place before every layer
const SQUARES = LADDER.map((radius) => radius ** 2);

export interface Layer extends Blur {
  /** On the scale that all ranges share. */
  place: number;
  /** The spec's n: negative before the focus. */
  rung: number;
  /** For each patch of the grid, whether the layer has any area there. */
  patches: Uint8Array;
}

export interface Places {
  /** For each pixel: the places of its front and its back, then their signed radii. */
  data: Float32Array<ArrayBuffer>;
  /** Those that hold something, from near to far. */
  layers: Layer[];
  blurAt(place: number): Omit<Layer, "patches">;
}

export function placesOf(scene: Scene, surfaces: Surfaces, view: View): Places {
  const { width, height, back, frontDepth, backDepth } = surfaces;
  const ranges = new Ranges(scene, view, width / scene.depth.width);
  const tilted = tilting(scene, view);
  const across = Math.ceil(width / PATCH);
  const patchCount = across * Math.ceil(height / PATCH);
  const patches: Uint8Array[] = [];
  const mark = (place: number, patch: number) => {
    for (let layer = Math.floor(place); layer < place + 1; layer++) {
      patches[layer + RANGE_SPACING] ??= new Uint8Array(patchCount);
      patches[layer + RANGE_SPACING][patch] = 1;
    }
    return place;
  };
  const places = new Float32Array(4 * width * height);
  for (let y = 0, pixel = 0; y < height; y++) {
    for (let x = 0; x < width; x++, pixel++) {
      const at = 4 * pixel;
      const patch = Math.floor(y / PATCH) * across + Math.floor(x / PATCH);
      const u = (x + 0.5) / width;
      const v = (y + 0.5) / height;
      places[at] = mark(ranges.place(tilted(frontDepth[pixel], u, v)), patch);
      places[at + 1] = NO_SURFACE;
      places[at + 2] = ranges.radius;
      if (!back[at + 3]) continue;
      places[at + 1] = mark(ranges.place(tilted(backDepth[pixel], u, v)), patch);
      places[at + 3] = ranges.radius;
    }
  }
  const layer = (own: Uint8Array, index: number) => ({
    ...ranges.blurAt(index - RANGE_SPACING),
    patches: own,
  });
  return { data: places, layers: patches.flatMap(layer), blurAt: (place) => ranges.blurAt(place) };
}

/** From a depth at (u, v), in shares of the picture's sides, to that depth under the view's tilt. */
export function tilting(scene: Scene, { tilt }: Pick<View, "tilt">) {
  const [x, y, across, down] = tilt ?? [0, 0, 0, 0];
  const z = blurDepths(scene);
  const [depthOf, perSlice] = [inverse(z), z[z.length - 1] / (z.length - 1)];
  return (depth: number, u: number, v: number): number => {
    if (!tilt) return depth;
    const slices = across * (u - x) + down * (v - y);
    return depthOf(interpolate(z, depth) - slices * perSlice);
  };
}

class Ranges {
  /** The signed radius for the depth last placed. */
  radius = 0;
  private depth = Number.NaN;
  private placed = 0;
  private readonly rungOf = inverse(SQUARES);
  private readonly ranges;

  constructor(scene: Scene, { focus, aperture }: View, scale: number) {
    this.ranges = focus.map(([near, far]) => ({
      near: near < far && near === 0 ? -Infinity : near,
      far: near < far && far === scene.slices - 1 ? Infinity : far,
      before: new FocusedLens(scene, near, aperture * scale),
      behind: new FocusedLens(scene, far, aperture * scale),
    }));
  }

  place(depth: number): number {
    if (depth === this.depth) return this.placed;
    let own = 0;
    let least = Infinity;
    for (let index = 0; index < this.ranges.length; index++) {
      const { near, far, before, behind } = this.ranges[index];
      let radius = 0;
      if (depth < near) radius = interpolate(before.radii, depth);
      else if (depth > far) radius = interpolate(behind.radii, depth);
      if (Math.abs(radius) >= Math.abs(least)) continue;
      own = index;
      least = radius;
    }
    const rung = Math.min(this.rungOf(least * least), LADDER.length - 1);
    this.depth = depth;
    this.radius = least;
    this.placed = Math.fround(own * RANGE_SPACING + Math.sign(least) * rung);
    return this.placed;
  }

  blurAt(place: number): Omit<Layer, "patches"> {
    const index = Math.round(place / RANGE_SPACING);
    const rung = place - index * RANGE_SPACING;
    const radius = Math.sqrt(interpolate(SQUARES, Math.abs(rung)));
    const { before, behind } = this.ranges[index];
    return { place, rung, radius, ...(rung < 0 ? before.shape(-radius) : behind.shape(radius)) };
  }
}
