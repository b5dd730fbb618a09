/** ICC profiles of three curves and a matrix, which is the kind that cameras and phones write. */

import type { Bytes } from "./hdf5/bytes";
import { interpolate } from "./plane";

const MOST_TAGS = 200; // several times what any real profile has

export type Curve = (code: number) => number;

export interface Profile {
  /** For red, green and blue: from a code to linear light. */
  curves: Curve[];
  /** For each of them, its XYZ under D50. */
  primaries: number[][];
}

/** Undefined if the profile is of another kind, or damaged. */
export function parseProfile(bytes: Bytes): Profile | undefined {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const word = (at: number) => String.fromCharCode(...bytes.subarray(at, at + 4));
  const fixed = (at: number, count: number) =>
    Array.from({ length: count }, (_, i) => view.getInt32(at + 4 * i) / 65536);
  const tag = (name: string): number => {
    for (let i = 0; i < Math.min(view.getUint32(128), MOST_TAGS); i++) {
      if (word(132 + 12 * i) === name) return view.getUint32(136 + 12 * i);
    }
    throw new RangeError(`no ${name}`);
  };
  const curve = (at: number): Curve => {
    if (word(at) === "para") {
      const kind = view.getUint16(at + 8);
      return parametric(kind, fixed(at + 12, [1, 3, 4, 5, 7][kind]));
    }
    const length = view.getUint32(at + 8);
    if (word(at) !== "curv" || at + 12 + 2 * length > bytes.length)
      throw new RangeError("no curve");
    if (length < 2) return parametric(0, [length ? view.getUint16(at + 12) / 256 : 1]);
    const table = Array.from({ length }, (_, i) => view.getUint16(at + 12 + 2 * i) / 65535);
    return (code) => interpolate(table, code * (length - 1));
  };
  try {
    if (word(16) !== "RGB " || word(20) !== "XYZ ") return undefined;
    return {
      curves: [..."rgb"].map((channel) => curve(tag(`${channel}TRC`))),
      primaries: [..."rgb"].map((channel) => fixed(tag(`${channel}XYZ`) + 8, 3)),
    };
  } catch {
    return undefined;
  }
}

/** The five kinds of ICC.1's parametricCurveType. */
export function parametric(kind: number, parameters: number[]): Curve {
  const [gamma, a = 1, b = 0, c = 0, d = 0, e = 0, f = 0] = parameters;
  if (gamma === undefined) throw new RangeError("no curve");
  const power = (code: number) => Math.max(a * code + b, 0) ** gamma;
  if (kind < 3) return (code) => power(code) + c;
  return (code) => (code >= d ? power(code) + e : c * code + f);
}
