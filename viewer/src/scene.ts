/** The Scene: what a .fstk file holds that a viewer needs. spec/FORMAT.md defines each part. */

import type { Bytes } from "./hdf5/bytes";
import type { Pixels, Plane, Size } from "./plane";

export const TILE = 16; // pixels
const ATLAS_COLUMNS = 64; // tiles

/** The nearest and the farthest slice that is sharp. */
export type Range = readonly [number, number];

export interface View {
  focus: readonly Range[];
  /** Times the aperture shot. */
  aperture: number;
  /** 0 blades is round, and the rotation is in radians. By default the iris is as shot. */
  iris?: readonly [blades: number, rotation: number];
  /** A gain for the light of lamps. */
  highlights?: number;
  /** The pivot is in shares of the picture's sides, and the slopes in slices over those sides. */
  tilt?: readonly [x: number, y: number, across: number, down: number];
}

/** Values for the listed tiles, 16 x 16 pixels each. */
export interface Tiled<Values = Bytes> {
  tiles: Uint32Array;
  values: Values;
}

export interface Kernels {
  /** k x k: row i is for a surface at slice i, and column j for the focus on slice j. */
  radius: Float32Array;
  catsEye: Float32Array;
  softness: Float32Array;
  blades: number;
  rotation: number;
}

export interface Dual {
  tiles: Uint32Array;
  cover: Bytes;
  depth: Float32Array;
  /** An atlas of the tiles. */
  colour: Pixels;
  highlights?: Tiled;
  /** Its tiles are the picture's, not the grid's. */
  matte?: Tiled;
}

export interface Scene extends Size {
  slices: number;
  /** All in focus. Smaller than `width` by `height` only if that is too much for the device. */
  picture: Pixels;
  /** In slices. Its size is the grid's. */
  depth: Plane<Float32Array<ArrayBuffer>>;
  kernels: Kernels;
  response: Float32Array;
  dual?: Dual;
  highlights?: Tiled;
  grain?: { strength: Float32Array; size: number };
  view?: View;
  iccProfile?: Bytes;
}

export function tileCount({ width, height }: Size): number {
  return Math.ceil(width / TILE) * Math.ceil(height / TILE);
}

export function atlasSize(tiles: number): Size {
  return {
    width: TILE * Math.min(tiles, ATLAS_COLUMNS),
    height: TILE * Math.ceil(tiles / ATLAS_COLUMNS),
  };
}

/** Where the tiles' pixel number `index` lies in their atlas. */
export function inAtlas(index: number, atlas: Size): number {
  const [entry, v, u] = [index >> 8, (index >> 4) & 15, index & 15];
  const row = TILE * Math.floor(entry / ATLAS_COLUMNS) + v;
  return row * atlas.width + TILE * (entry % ATLAS_COLUMNS) + u;
}

/** Visit each pixel of a lattice that lies in a listed tile, with its index among the tiles'. */
export function forTilePixels(
  tiles: Uint32Array,
  { width, height }: Size,
  visit: (pixel: number, index: number) => void,
): void {
  const across = Math.ceil(width / TILE);
  tiles.forEach((tile, entry) => {
    const [left, top] = [TILE * (tile % across), TILE * Math.floor(tile / across)];
    const [columns, rows] = [Math.min(TILE, width - left), Math.min(TILE, height - top)];
    for (let v = 0; v < rows; v++) {
      for (let u = 0; u < columns; u++) {
        visit((top + v) * width + left + u, (entry * TILE + v) * TILE + u);
      }
    }
  });
}
