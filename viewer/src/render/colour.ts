/** How to show a scene's codes on a canvas, which is in sRGB or Display P3. */

import { parametric, parseProfile } from "../icc";
import type { Plane } from "../plane";

const ENTRIES = 256;
const ALIKE = 0.004; // about one code: profiles this close to the canvas's are taken as the same
const SRGB_CURVE = parametric(3, [2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045]);
/** From XYZ under D50 to linear light. */
const FROM_XYZ = {
  srgb: [
    [3.1341, -1.6174, -0.4907],
    [-0.9788, 1.9163, 0.0334],
    [0.072, -0.229, 1.4054],
  ],
  "display-p3": [
    [2.404, -0.9899, -0.3976],
    [-0.8422, 1.7989, 0.016],
    [0.0482, -0.0974, 1.274],
  ],
};

export interface Colour {
  space: PredefinedColorSpace;
  /** Absent where the codes are right as they are. */
  conversion?: {
    /** RGBA: the square root of each channel's linear light, by code. */
    curves: Plane<Float32Array<ArrayBuffer>>;
    /** Row-major, from that light to the canvas's. */
    primaries: number[];
  };
}

export const AS_STORED: Colour = { space: "srgb" };

export function colourOf(icc: Uint8Array<ArrayBuffer> | undefined, hasP3: boolean): Colour {
  const profile = icc && parseProfile(icc);
  if (!profile) return AS_STORED;
  const matrix = (space: PredefinedColorSpace) =>
    FROM_XYZ[space].flatMap(([x, y, z]) =>
      profile.primaries.map((xyz) => x * xyz[0] + y * xyz[1] + z * xyz[2]),
    );
  const isIdentity = (entries: number[]) =>
    entries.every((entry, at) => Math.abs(entry - (at % 4 ? 0 : 1)) < ALIKE);
  const space = hasP3 && !isIdentity(matrix("srgb")) ? "display-p3" : "srgb";
  const sampled = (curves: typeof profile.curves) =>
    new Float32Array(4 * ENTRIES).map((_, at) =>
      Math.sqrt(curves[at % 4]?.((at >> 2) / (ENTRIES - 1)) ?? 0),
    );
  const [data, standard] = [sampled(profile.curves), sampled([SRGB_CURVE, SRGB_CURVE, SRGB_CURVE])];
  if (!data.every(Number.isFinite)) return AS_STORED;
  const primaries = matrix(space);
  if (isIdentity(primaries) && data.every((entry, at) => Math.abs(entry - standard[at]) < ALIKE))
    return { space };
  return { space, conversion: { curves: { width: ENTRIES, height: 1, data }, primaries } };
}
