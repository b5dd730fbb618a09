/** Checks the settings that a caller gives, and makes a View of them. */

import {
  allWithin,
  MOST_HIGHLIGHTS,
  STEEPEST_TILT,
  VIEW_BLADES,
  WIDEST_APERTURE,
} from "../format/values";
import type { Range, Scene, View } from "../scene";
import { autoAperture } from "./choose";

const MOST_RANGES = 16; // each costs a set of layers, so more than these are joined

export interface Settings extends Omit<View, "focus" | "aperture" | "iris"> {
  /** A slice, "all", or a list of [near, far] ranges. */
  focus: number | "all" | readonly Range[];
  /** By default 1, as shot. */
  aperture?: number | "auto";
  /** Or just a number of blades, or "round". */
  iris?: View["iris"] | number | "round";
}

export function check(holds: unknown, message: string): asserts holds {
  if (!holds) throw new RangeError(message);
}

function areNumbers(values: readonly unknown[], least: number, most: number): boolean {
  return values.every((value) => typeof value === "number" && allWithin([value], least, most));
}

/** Its ranges are in order, and do not touch. */
export function checkedView(scene: Scene, settings: Settings): View {
  const { focus, aperture: asked = 1, highlights = 1, tilt } = settings;
  const last = scene.slices - 1;
  const ranges: readonly Range[] =
    focus === "all" ? [[0, last]] : typeof focus === "number" ? [[focus, focus]] : focus;
  const isRange = (range: Range) =>
    Array.isArray(range) &&
    range.length === 2 &&
    areNumbers(range, 0, last) &&
    range[0] <= range[1];
  check(
    Array.isArray(ranges) && ranges.length && ranges.every(isRange),
    `focus must be a slice from 0 to ${last}, "all", or a list of [near, far] slices`,
  );
  const aperture = asked === "auto" ? autoAperture(scene) : asked;
  check(
    areNumbers([aperture], 0, WIDEST_APERTURE),
    `aperture must be 0 to ${WIDEST_APERTURE}, or "auto"`,
  );
  check(areNumbers([highlights], 0, MOST_HIGHLIGHTS), `highlights must be 0 to ${MOST_HIGHLIGHTS}`);
  const blades = settings.iris === "round" ? 0 : settings.iris;
  const iris = typeof blades === "number" ? ([blades, 0] as const) : blades;
  check(
    !iris || (VIEW_BLADES.includes(iris[0]) && Number.isFinite(iris[1])),
    'iris must be "round", 5 to 9 blades, or [blades, rotation]',
  );
  check(
    !tilt ||
      (areNumbers([tilt[0], tilt[1]], 0, 1) &&
        areNumbers([tilt[2], tilt[3]], -STEEPEST_TILT, STEEPEST_TILT)),
    "tilt must be [x, y, across, down], with x and y from 0 to 1",
  );
  return { focus: merged(ranges), aperture, iris, highlights, tilt };
}

function merged(ranges: readonly Range[]): Range[] {
  const apart: [number, number][] = [];
  for (const [near, far] of [...ranges].sort(([a], [b]) => a - b)) {
    const before = apart.at(-1);
    if (before && near <= before[1]) before[1] = Math.max(before[1], far);
    else apart.push([near, far]);
  }
  while (apart.length > MOST_RANGES) {
    const gaps = apart.slice(1).map(([near], i) => near - apart[i][1]);
    const i = gaps.indexOf(Math.min(...gaps));
    apart.splice(i, 2, [apart[i][0], apart[i + 1][1]]);
  }
  return apart;
}

/** Whether the view is the picture itself. */
export function isAllSharp({ slices }: Scene, { focus: [[near, far]], aperture }: View): boolean {
  return aperture === 0 || (near === 0 && far === slices - 1);
}
