/** The rules on version, presence, type, shape and size, which need no array to be unpacked. */

import { must } from "../errors";
import type { Dataset } from "../hdf5/dataset";
import type { Size } from "../plane";
import { atlasSize, TILE, tileCount } from "../scene";
import {
  type Attributes,
  type Declared,
  NAMES,
  type Name,
  NUMBERS,
  REQUIRED,
  type Shapes,
  TYPES,
} from "./members";

const MIB = 2 ** 20;
const DUAL: Name[] = ["I_d", "I_d_tiles", "I_d_cover", "F_Id"];
const VIEW: Name[] = ["view_focus", "view_aperture"];
/** Sets that are whole or absent, each with the members that it also needs. */
const TOGETHER: [Name[], Name[]][] = [
  [DUAL, []],
  [["B_tiles", "B"], []],
  [["B_d_tiles", "B_d"], DUAL],
  [["I_d_matte_tiles", "I_d_matte"], DUAL],
  [["grain", "grain_size"], []],
  [VIEW, []],
  [["view_iris"], VIEW],
  [["view_highlights"], VIEW],
  [["view_tilt"], VIEW],
];

/** The length of an axis, or the least and the most that it may be. */
type Length = number | [number, number];

export function checkVersion(attributes: Attributes): void {
  must(attributes.get("format")?.value === "fstk", "format", "format", "is not fstk");
  const version = attributes.get("version");
  const parts = version?.type === "text" && /^([1-9]\d{0,8}|0)\.\d{1,9}$/.exec(version.value);
  must(parts, "version", "version", "is not of the form major.minor");
  must(parts[1] === "1", "major-version", "version", `is ${parts[0]}, and this viewer reads 1.x`);
}

export function checkDeclarations(
  attributes: Attributes,
  members: Map<string, Dataset | null>,
): Declared {
  const has = (name: string) => attributes.has(name) || members.has(name);
  for (const name of [...Object.keys(NUMBERS), ...REQUIRED]) {
    must(has(name), "required", name, "is missing");
  }
  for (const [set, needs] of TOGETHER) {
    if (!set.some(has)) continue;
    for (const name of [...set, ...needs]) must(has(name), "together", name, "is missing");
  }
  const numbers = Object.entries(NUMBERS).map(([name, type]) => {
    const attribute = attributes.get(name);
    must(attribute?.type === type, "type", name, `is not a scalar ${type} attribute`);
    return [name, attribute.value];
  });
  const shapes = NAMES.filter(has).map((name) => {
    const dataset = members.get(name);
    const isListed = dataset && TYPES[name].split(" or ").includes(dataset.type.name);
    must(isListed, "type", name, `is not a dataset of little-endian ${TYPES[name]}`);
    return [name, dataset.shape];
  });
  const declared = { ...Object.fromEntries(numbers), shapes: Object.fromEntries(shapes) };
  checkSizes(declared);
  for (const [name, lengths] of Object.entries(expectedShapes(declared, members))) {
    const shape: number[] | undefined = declared.shapes[name];
    must(!shape || fits(shape, lengths), "shape", name, `has the shape (${shape?.join(", ")})`);
  }
  return declared;
}

function fits(shape: number[], lengths: Length[]): boolean {
  const isWithin = (length: Length, axis: number) =>
    typeof length === "number"
      ? shape[axis] === length
      : shape[axis] >= length[0] && shape[axis] <= length[1];
  return shape.length === lengths.length && lengths.every(isWithin);
}

function checkSizes({ width, height, shapes }: Declared): void {
  for (const [name, side] of Object.entries({ width, height })) {
    must(side >= 1 && side <= 65_500, "picture-size", name, "is not 1 to 65,500");
  }
  must(width * height <= 250e6, "picture-size", "F_I", "has over 250 million pixels");
  const [rows, columns] = shapes.I;
  const isOnPicture =
    shapes.I.length === 2 && rows * columns >= 1 && rows <= height && columns <= width;
  must(isOnPicture && rows * columns <= 2 ** 22, "grid-size", "I", "is no grid for this picture");
  const [slices] = shapes.Pi_radius;
  must(slices >= 2 && slices <= 2000, "slice-count", "Pi_radius", "is not for 2 to 2,000 slices");
}

function expectedShapes(
  { width, height, shapes }: Declared,
  members: Map<string, Dataset | null>,
): Record<Exclude<Name, "I">, Length[]> {
  const [k] = shapes.Pi_radius;
  const gridTiles: Length = [1, tileCount({ width: shapes.I[1], height: shapes.I[0] })];
  const count = (list: keyof Shapes) => shapes[list]?.[0] ?? 0;
  const picture = (name: Name, size: Size): Length[] =>
    shapes[name]?.length === 1 && members.get(name)?.type.name === "uint8"
      ? [[1, 6 * size.width * size.height + MIB]]
      : [size.height, size.width, 3];
  const metadata: Length[] = [[1, 4 * MIB]];
  return {
    F_I: picture("F_I", { width, height }),
    Pi_radius: [k, k],
    Pi_cats_eye: [k, k],
    Pi_softness: [k, k],
    response: [[2, 4096]],
    I_d_tiles: [gridTiles],
    I_d_cover: [count("I_d_tiles"), TILE, TILE],
    I_d: [count("I_d_tiles"), TILE, TILE],
    F_Id: picture("F_Id", atlasSize(count("I_d_tiles"))),
    B_tiles: [gridTiles],
    B: [count("B_tiles"), TILE, TILE, 3],
    B_d_tiles: [gridTiles],
    B_d: [count("B_d_tiles"), TILE, TILE, 3],
    sources: metadata,
    focus_distances: [k],
    exif: metadata,
    icc_profile: metadata,
    thumbnail: metadata,
    I_d_matte_tiles: [[1, tileCount({ width, height })]],
    I_d_matte: [count("I_d_matte_tiles"), TILE, TILE],
    grain: [[2, 256]],
    grain_size: [1],
    view_focus: [[1, 2000], 2],
    view_aperture: [1],
    view_iris: [2],
    view_highlights: [1],
    view_tilt: [4],
  };
}
