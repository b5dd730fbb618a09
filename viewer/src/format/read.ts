/** From a file's bytes to a Scene, in the order of the spec's "Reading". */

import type { Bytes } from "../hdf5/bytes";
import { Container } from "../hdf5/container";
import { checkStorage, unpack } from "../hdf5/unpack";
import { decode, jpegSize } from "../jpeg";
import { type Pixels, resized, type Size, within } from "../plane";
import { atlasSize, type Range, type Scene, type Tiled, type View } from "../scene";
import { type Covered, checkChecksums } from "./checksum";
import { checkDeclarations, checkVersion } from "./declarations";
import { type Arrays, ATTRIBUTES, type Declared, NAMES, typed } from "./members";
import { checkValues } from "./values";

const LONGEST_SIDE = 16_384; // pixels of a canvas in Safari
// Pixels kept of a picture: the area of a canvas on an iPhone, and of a WebGL one in Chromium.
const MOST_PIXELS = { phone: 4096 ** 2, computer: 5760 ** 2 };

/** Whether memory is tight. No browser says how much a tab may have. */
export function isPhone(): boolean {
  return matchMedia("(pointer: coarse)").matches;
}

/** Open a file, which may come from anyone. Rejects with a FormatError if it breaks a rule. */
export async function read(file: ArrayBuffer | ArrayBufferView<ArrayBuffer>): Promise<Scene> {
  const container = new Container(bytesOf(file));
  checkVersion(container.attributes(["format", "version"]));
  const members = container.survey();
  const attributes = container.attributes(ATTRIBUTES);
  const declared = checkDeclarations(attributes, members);
  const datasets = NAMES.flatMap((name) => members.get(name) ?? []);
  datasets.forEach(checkStorage);
  const unpacked = new Map<string, Covered>();
  for (const dataset of datasets) {
    const { name, type, shape } = dataset;
    unpacked.set(name, { type: type.name, shape, bytes: await unpack(dataset) });
  }
  checkChecksums(attributes, declared, unpacked);
  const entries = [...unpacked].map(([name, { bytes, type }]) => [name, typed(bytes, type)]);
  const arrays: Arrays = Object.fromEntries(entries);
  checkValues(declared, arrays);
  return toScene(declared, arrays);
}

function bytesOf(file: ArrayBuffer | ArrayBufferView<ArrayBuffer>): Bytes {
  if (ArrayBuffer.isView(file))
    return new Uint8Array(file.buffer, file.byteOffset, file.byteLength);
  if (file?.byteLength === undefined) throw new TypeError("read takes a file's ArrayBuffer");
  return new Uint8Array(file);
}

async function toScene(declared: Declared, arrays: Arrays): Promise<Scene> {
  const { width, height, shapes } = declared;
  const { I_d_tiles: tiles, I_d_cover: cover, I_d: depth, F_Id, grain, grain_size } = arrays;
  const pixels = async (name: "F_I" | "F_Id", data: Arrays["F_I"], size: Size): Promise<Pixels> => {
    const [rows, columns] = shapes[name] ?? [];
    if (columns === undefined) return decode(data as Bytes, name, size);
    return resized({ width: columns, height: rows, data }, size);
  };
  if (arrays.thumbnail) {
    await decode(arrays.thumbnail, "thumbnail", jpegSize(arrays.thumbnail, "thumbnail"));
  }
  const kept = within(declared, LONGEST_SIDE, MOST_PIXELS[isPhone() ? "phone" : "computer"]);
  return {
    width,
    height,
    slices: shapes.Pi_radius[0],
    picture: await pixels("F_I", arrays.F_I, kept),
    depth: { width: shapes.I[1], height: shapes.I[0], data: arrays.I },
    kernels: {
      radius: arrays.Pi_radius,
      catsEye: arrays.Pi_cats_eye,
      softness: arrays.Pi_softness,
      blades: declared.Pi_blades,
      rotation: declared.Pi_rotation,
    },
    response: arrays.response,
    dual: tiles &&
      cover &&
      depth &&
      F_Id && {
        tiles,
        cover,
        depth,
        colour: await pixels("F_Id", F_Id, atlasSize(tiles.length)),
        highlights: tiled(arrays.B_d_tiles, arrays.B_d),
        matte: tiled(arrays.I_d_matte_tiles, arrays.I_d_matte),
      },
    highlights: tiled(arrays.B_tiles, arrays.B),
    grain: grain && grain_size && { strength: grain, size: grain_size[0] },
    view: storedView(arrays),
    iccProfile: arrays.icc_profile,
  };
}

function tiled(tiles?: Uint32Array, values?: Bytes): Tiled | undefined {
  return tiles && values && { tiles, values };
}

function storedView(arrays: Arrays): View | undefined {
  const { view_focus: ends, view_aperture: aperture, view_iris: iris, view_tilt: tilt } = arrays;
  if (!ends || !aperture) return undefined;
  const range = (_: unknown, row: number): Range => [ends[2 * row], ends[2 * row + 1]];
  return {
    focus: Array.from({ length: ends.length / 2 }, range),
    aperture: aperture[0],
    iris: iris && [iris[0], iris[1]],
    highlights: arrays.view_highlights?.[0],
    tilt: tilt && [tilt[0], tilt[1], tilt[2], tilt[3]],
  };
}
