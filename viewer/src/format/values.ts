/** The rules on the values of members. */

import { must } from "../errors";
import type { Bytes } from "../hdf5/bytes";
import { jpegSize } from "../jpeg";
import type { Size } from "../plane";
import { atlasSize, tileCount } from "../scene";
import type { Arrays, Declared, Name } from "./members";

export const WIDEST_APERTURE = 32;
export const MOST_HIGHLIGHTS = 16;
export const STEEPEST_TILT = 10_000; // slices over a side of the picture
export const VIEW_BLADES = [0, 5, 6, 7, 8, 9];
const THUMBNAIL_SIDE = 1024; // pixels

const RANGES: [rule: string, member: Name, least: number, most: number][] = [
  ["depth-range", "I", -10_000, 10_000],
  ["depth-range", "I_d", -10_000, 10_000],
  ["radius-range", "Pi_radius", 0, 1024],
  ["cats-eye-range", "Pi_cats_eye", 0, 0.9],
  ["softness-range", "Pi_softness", 0, 1],
  ["grain-range", "grain", 0, 0.25],
  ["grain-size", "grain_size", 0, 2],
  ["view-aperture", "view_aperture", 0, WIDEST_APERTURE],
  ["view-highlights", "view_highlights", 0, MOST_HIGHLIGHTS],
];

/** False for NaN, which lies in no range. */
export function allWithin(values: ArrayLike<number>, least: number, most: number): boolean {
  for (let i = 0; i < values.length; i++) {
    if (!(values[i] >= least && values[i] <= most)) return false;
  }
  return true;
}

function increases(values: Float32Array | Uint32Array): boolean {
  return values.every((value, i) => !i || value > values[i - 1]);
}

export function checkValues(declared: Declared, arrays: Arrays): void {
  for (const [rule, name, least, most] of RANGES) {
    const fault = `has a value outside ${least} to ${most}`;
    must(allWithin(arrays[name] ?? [], least, most), rule, name, fault);
  }
  const [slices] = declared.shapes.Pi_radius;
  checkLens(declared, arrays.Pi_radius, slices);
  const { response, focus_distances: distances, sources } = arrays;
  const spans = response[0] === 0 && response[response.length - 1] === 1;
  must(spans && increases(response), "response", "response", "does not rise from 0 to 1");
  checkTiles(declared, arrays);
  const arePositive = distances?.every((metres) => metres > 0) ?? true;
  must(arePositive, "focus-distances", "focus_distances", "has a value that is not above 0");
  must(!sources || areNames(sources, slices), "sources", "sources", "is not a name for each slice");
  checkView(arrays, slices);
  checkJpegHeaders(declared, arrays);
}

function checkLens({ Pi_blades, Pi_rotation }: Declared, radius: Float32Array, k: number): void {
  for (let j = 0; j < k; j++) {
    must(radius[j * k + j] === 0, "radius-diagonal", "Pi_radius", "blurs what is in focus");
  }
  const grows = radius.every((value, at) => {
    const towardsFocus = Math.sign((at % k) - Math.floor(at / k));
    return value >= radius[at + towardsFocus * k];
  });
  must(grows, "radius-order", "Pi_radius", "shrinks away from the focus");
  const isIris = Pi_blades === 0 || (Pi_blades % 2 === 0 && allWithin([Pi_blades], 4, 16));
  must(isIris, "blades", "Pi_blades", "is not 0, or even from 4 to 16");
  must(Math.abs(Pi_rotation) <= 2 * Math.PI, "rotation", "Pi_rotation", "is more than a turn");
}

function checkTiles(declared: Declared, arrays: Arrays): void {
  const [height, width] = declared.shapes.I;
  for (const name of ["I_d_tiles", "B_tiles", "B_d_tiles", "I_d_matte_tiles"] as const) {
    const tiles = arrays[name] ?? new Uint32Array();
    const count = tileCount(name === "I_d_matte_tiles" ? declared : { width, height });
    must(allWithin(tiles, 0, count - 1), "tile-range", name, "lists a tile that does not exist");
    must(increases(tiles), "tile-order", name, "does not increase");
  }
}

function areNames(bytes: Bytes, count: number): boolean {
  try {
    const names = new TextDecoder("utf-8", { fatal: true }).decode(bytes).split("\0", count + 2);
    return names.length === count + 1 && !names[count];
  } catch {
    return false;
  }
}

function checkView({ view_focus: focus, view_iris: iris, view_tilt: tilt }: Arrays, k: number) {
  if (focus) {
    const isOrdered = focus.every((end, i) => i % 2 === 0 || end >= focus[i - 1]);
    const holds = isOrdered && allWithin(focus, 0, k - 1);
    must(holds, "view-focus", "view_focus", "has a range that is not within the slices");
  }
  if (iris) {
    const holds = VIEW_BLADES.includes(iris[0]) && Math.abs(iris[1]) <= Math.fround(2 * Math.PI);
    must(holds, "view-iris", "view_iris", "is not an iris that a view may have");
  }
  if (tilt) {
    const holds =
      allWithin(tilt.slice(0, 2), 0, 1) && allWithin(tilt, -STEEPEST_TILT, STEEPEST_TILT);
    must(holds, "view-tilt", "view_tilt", "turns about a point outside, or is too steep");
  }
}

function checkJpegHeaders(declared: Declared, arrays: Arrays): void {
  const check = (name: Name, fits: (size: Size) => boolean) => {
    const stream = arrays[name];
    if (declared.shapes[name]?.length !== 1 || !(stream instanceof Uint8Array)) return;
    must(fits(jpegSize(stream, name)), "jpeg-size", name, "is a JPEG of the wrong size");
  };
  const equals = (wanted: Size) => (size: Size) =>
    size.width === wanted.width && size.height === wanted.height;
  check("F_I", equals(declared));
  check("F_Id", equals(atlasSize(arrays.I_d_tiles?.length ?? 0)));
  check("thumbnail", ({ width, height }) => allWithin([width, height], 1, THUMBNAIL_SIDE));
}
