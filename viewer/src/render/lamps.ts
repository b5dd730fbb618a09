/** The spec's "Lamps": the brightest light, drawn as discs of their exact radius. */

import { clamp, type Plane } from "../plane";
import type { Iris } from "./kernel";
import type { Places } from "./places";
import { rectangle } from "./sheets";
import type { Surfaces } from "./surfaces";

const MOST_LAMPS = 2048;
const LEAST_COVER = 0.5; // of a front surface that can be a lamp
const JOINED_WITHIN = 1 / 16; // radii: such lamps are drawn as one, which bounds the cost of wide ones
const BRIGHTEST = 3e4; // within the range of a half float

export interface Lamps {
  /** The spec's t: what a surface has above it is in `sources`. */
  threshold: number;
  sources: { pixel: number; isBack: boolean; light: number[] }[];
}

export const NO_LAMPS: Lamps = { threshold: 1e30, sources: [] };

export interface Discs {
  /** A row of three texels for each: centre and e; light and rung; R, edge, 0 and 1. */
  table: Plane;
  /** Each one's triangles, and the place of the layer that it is drawn before, in that order. */
  shapes: { before: number; vertices: number[] }[];
}

/** As `gained` in surface.glsl. `largest` is the largest channel before the gain. */
function gained(channel: number, largest: number, gain: number): number {
  if (gain <= 1) return channel + (gain - 1) * Math.max(channel - 1, 0);
  return channel * (1 + (gain - 1) * clamp((largest - 0.8) / 0.2, 0, 1));
}

export function lampsOf({ front, back }: Surfaces, gain: number): Lamps {
  const eachAbove = (
    least: number,
    visit: (peak: number, side: Float32Array, at: number) => void,
  ) => {
    for (const side of [front, back]) {
      for (let at = 0; at < side.length; at += 4) {
        if (side[at + 3] < LEAST_COVER) continue;
        const largest = Math.max(side[at], side[at + 1], side[at + 2]);
        const peak = gained(largest, largest, gain);
        if (peak > least) visit(peak, side, at);
      }
    }
  };
  const peaks: number[] = [];
  eachAbove(1, (peak) => peaks.push(peak));
  const threshold =
    Float64Array.from(peaks)
      .sort()
      .at(-MOST_LAMPS - 1) ?? 1;
  const sources: Lamps["sources"] = [];
  eachAbove(threshold, (peak, side, at) => {
    const radiance = [...side.subarray(at, at + 3)];
    const light = radiance.map(
      (each) => gained(each, Math.max(...radiance), gain) * (1 - threshold / peak),
    );
    sources.push({ pixel: at / 4, isBack: side === back, light });
  });
  return { threshold, sources };
}

export function discsOf(lamps: Lamps, surfaces: Surfaces, places: Places, iris: Iris): Discs {
  const { width, height } = surfaces;
  const discs = joined(lamps, surfaces, places).sort((a, b) => a.place - b.place);
  const data = new Float32Array(12 * Math.max(discs.length, 1));
  const shapes = discs.map(({ x, y, place, light }, index) => {
    const blur = places.blurAt(place);
    const kernel = iris.kernel(blur);
    const shift = (2 * blur.catsEye * kernel.radius) / Math.hypot(width, height);
    const [ex, ey] = [shift * (x - width / 2), shift * (y - height / 2)];
    const sum = iris.sum(kernel, ex, ey);
    const spread = light.map((each) => clamp(each / sum, -BRIGHTEST, BRIGHTEST));
    data.set([x, y, ex, ey, ...spread, blur.rung, kernel.radius, kernel.edge, 0, 1], 12 * index);
    const reach = iris.reach(kernel);
    const vertices = rectangle(x - reach, y - reach, x + reach, y + reach, -1 - index);
    return { before: Math.floor(place) - 1, vertices };
  });
  return { table: { width: 3, height: data.length / 12, data }, shapes };
}

/** The lamps with the share of their light that is drawn, and neighbours of one radius as one. */
function joined({ sources }: Lamps, { width, front }: Surfaces, places: Places) {
  const groups = new Map<
    string,
    { x: number; y: number; place: number; light: number[]; weight: number }
  >();
  for (const { pixel, isBack, light } of sources) {
    const [inFront, place] = [places.data[4 * pixel], places.data[4 * pixel + Number(isBack)]];
    const cover = front[4 * pixel + 3];
    const share = isBack ? 1 - cover + cover * clamp(Math.floor(place) - 1 - inFront, 0, 1) : cover;
    const weight = share * Math.max(...light);
    if (!weight) continue;
    const [x, y] = [(pixel % width) + 0.5, Math.floor(pixel / width) + 0.5];
    const side = Math.max(Math.floor(JOINED_WITHIN * places.blurAt(Math.floor(place)).radius), 1);
    const key = [x / side, y / side, 4 * place].map(Math.floor).join();
    const group = groups.get(key) ?? { x, y, place, light: [0, 0, 0], weight: 0 };
    groups.set(key, group);
    group.weight += weight;
    group.x += ((x - group.x) * weight) / group.weight;
    group.y += ((y - group.y) * weight) / group.weight;
    group.place += ((place - group.place) * weight) / group.weight;
    group.light = group.light.map((each, c) => each + share * light[c]);
  }
  return [...groups.values()];
}
