/** All that views of one size share, whatever their focus. It is worked out when first wanted. */

import { isPhone } from "../format/read";
import { type Pixels, resized, type Size, within } from "../plane";
import type { Scene } from "../scene";
import { backdropOf } from "./backdrop";
import { type Grain, grainOf } from "./grain";
import { type Lamps, lampsOf } from "./lamps";
import { blurDepths } from "./lens";
import { matteOf } from "./matte";
import { reduced, type Surfaces, surfacesOf } from "./surfaces";

const PHONE_GRID = 1.3e6; // pixels: each takes about 200 bytes, here and on the GPU together
const KEPT = 3; // sizes: a preview's, the screen's, and one for zooming or saving

export interface Grid {
  surfaces: Surfaces;
  backdrop: Float32Array<ArrayBuffer>;
  /** Under a gain for highlights. */
  lamps(gain: number): Lamps;
}

/** Keeps what was made for the last few arguments, which `keyOf` tells apart. */
function remembering<From, Made>(make: (from: From) => Made, keyOf: (from: From) => string) {
  const kept = new Map<string, Made>();
  return (from: From): Made => {
    const key = keyOf(from);
    const made = kept.get(key) ?? make(from);
    kept.delete(key);
    kept.set(key, made);
    if (kept.size > KEPT) kept.delete([...kept.keys()][0]);
    return made;
  };
}

function bySize<Made>(make: (size: Size) => Made): (size: Size) => Made {
  return remembering(make, ({ width, height }) => `${width} ${height}`);
}

export class Stage {
  readonly picture: (size: Size) => Pixels;
  readonly matte: (size: Size) => Pixels;
  readonly grain: (size: Size) => Grain;
  private readonly grids: (size: Size) => Grid;
  private stored?: Surfaces;

  constructor(readonly scene: Scene) {
    this.picture = bySize((size) => resized(scene.picture, size));
    this.matte = bySize((size) => matteOf(scene, size));
    this.grain = bySize((size) => grainOf(scene, scene.width / size.width));
    this.grids = bySize((size) => {
      this.stored ??= surfacesOf(scene);
      const isStored = size.width === scene.depth.width && size.height === scene.depth.height;
      const surfaces = isStored ? this.stored : reduced(this.stored, size);
      const backdrop = backdropOf(surfaces, blurDepths(scene), size.width / scene.depth.width);
      return {
        surfaces,
        backdrop,
        lamps: remembering((gain: number) => lampsOf(surfaces, gain), String),
      };
    });
  }

  /** The stored grid, or a smaller one if the view or the device's memory is smaller. */
  grid(view: Size): Grid {
    const { width, height } = within(this.scene.depth, Infinity, isPhone() ? PHONE_GRID : Infinity);
    return this.grids({
      width: Math.min(width, view.width),
      height: Math.min(height, view.height),
    });
  }
}
