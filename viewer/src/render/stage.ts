/** All that views of one size share, whatever their focus. It is worked out when first wanted. */

import { isPhone } from "../format/read";
import { type Pixels, resized, type Size, within } from "../plane";
import type { Scene } from "../scene";
import { backdropOf } from "./backdrop";
import { type Grain, grainOf } from "./grain";
import { blurDepths } from "./lens";
import { reduced, type Surfaces, surfacesOf } from "./surfaces";

const PHONE_GRID = 1.3e6; // pixels: each takes about 200 bytes, here and on the GPU together
const KEPT = 3; // sizes: a preview's, the screen's, and one for zooming or saving

export interface Grid {
  surfaces: Surfaces;
  backdrop: Float32Array<ArrayBuffer>;
}

/** Remembers what was made for the last few sizes. */
function bySize<Made>(make: (size: Size) => Made): (size: Size) => Made {
  const kept = new Map<string, Made>();
  return (size) => {
    const key = `${size.width} ${size.height}`;
    const made = kept.get(key) ?? make(size);
    kept.delete(key);
    kept.set(key, made);
    if (kept.size > KEPT) kept.delete([...kept.keys()][0]);
    return made;
  };
}

export class Stage {
  readonly picture: (size: Size) => Pixels;
  readonly grain: (size: Size) => Grain;
  private readonly grids: (size: Size) => Grid;
  private stored?: Surfaces;

  constructor(readonly scene: Scene) {
    this.picture = bySize((size) => resized(scene.picture, size));
    this.grain = bySize((size) => grainOf(scene, scene.width / size.width));
    this.grids = bySize((size) => {
      this.stored ??= surfacesOf(scene);
      const isStored = size.width === scene.depth.width && size.height === scene.depth.height;
      const surfaces = isStored ? this.stored : reduced(this.stored, size);
      const backdrop = backdropOf(surfaces, blurDepths(scene), size.width / scene.depth.width);
      return { surfaces, backdrop };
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
