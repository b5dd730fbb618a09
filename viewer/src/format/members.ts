/** The members that each version defines, with their types. */

import type { Attribute } from "../hdf5/attributes";
import type { Bytes } from "../hdf5/bytes";

export const NUMBERS = {
  width: "integer",
  height: "integer",
  Pi_blades: "integer",
  Pi_rotation: "real",
} as const;

const VERSION_1_0 = {
  F_I: "uint8 or uint16",
  I: "float32",
  Pi_radius: "float32",
  Pi_cats_eye: "float32",
  Pi_softness: "float32",
  response: "float32",
  I_d_tiles: "uint32",
  I_d_cover: "uint8",
  I_d: "float32",
  F_Id: "uint8 or uint16",
  B_tiles: "uint32",
  B: "uint8",
  B_d_tiles: "uint32",
  B_d: "uint8",
  sources: "uint8",
  focus_distances: "float32",
  exif: "uint8",
  icc_profile: "uint8",
  thumbnail: "uint8",
} as const;

const VERSION_1_1 = {
  I_d_matte_tiles: "uint32",
  I_d_matte: "uint8",
  grain: "float32",
  grain_size: "float32",
  view_focus: "float32",
  view_aperture: "float32",
  view_iris: "float32",
  view_highlights: "float32",
  view_tilt: "float32",
} as const;

export const TYPES = { ...VERSION_1_0, ...VERSION_1_1 };
export type Name = keyof typeof TYPES;
export const NAMES = Object.keys(TYPES) as Name[];

/** Each checksum, and the members that it covers. */
export const CHECKSUMS = {
  checksum: [...Object.keys(VERSION_1_0), ...Object.keys(NUMBERS)],
  checksum_1_1: Object.keys(VERSION_1_1),
};
export const ATTRIBUTES = [...Object.keys(NUMBERS), ...Object.keys(CHECKSUMS)];

export const REQUIRED = [
  "F_I",
  "I",
  "Pi_radius",
  "Pi_cats_eye",
  "Pi_softness",
  "response",
] as const;

interface ArrayOf {
  uint8: Bytes;
  "uint8 or uint16": Bytes | Uint16Array<ArrayBuffer>;
  uint32: Uint32Array<ArrayBuffer>;
  float32: Float32Array<ArrayBuffer>;
}
type Every = { [N in Name]: ArrayOf[(typeof TYPES)[N]] };
type Present<All extends Record<Name, unknown>> = Partial<All> &
  Pick<All, (typeof REQUIRED)[number]>;

export type Attributes = Map<string, Attribute>;
export type Arrays = Present<Every>;
export type Shapes = Present<Record<Name, number[]>>;

/** What a file says of itself, once that has been checked. */
export interface Declared extends Record<keyof typeof NUMBERS, number> {
  shapes: Shapes;
}

/** Typed arrays have the machine's byte order, which is little-endian wherever WebGL 2 runs. */
export function typed(bytes: Bytes, type: string): Every[Name] {
  if (type === "float32") return new Float32Array(bytes.buffer);
  if (type === "uint32") return new Uint32Array(bytes.buffer);
  return type === "uint16" ? new Uint16Array(bytes.buffer) : bytes;
}
