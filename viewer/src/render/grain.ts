/** Step 9 of the spec: the noise, and how strong it is in a view of a given size. */

import type { Plane } from "../plane";
import type { Scene } from "../scene";

const SIDE = 512; // pixels after which the noise repeats
const REACH = 4; // of its filter, in pixels

type Floats = Plane<Float32Array<ArrayBuffer>>;

export interface Grain {
  /** By grey. */
  strength: Floats;
  noise: Floats;
  /** The squared radius of blur, in pixels of the picture, that halves its own noise's variance. */
  halvedAt: number;
}

/** For a view that is `shrink` times smaller than the picture. */
export function grainOf({ grain }: Scene, shrink: number): Grain {
  if (!grain) {
    const none = { width: 1, height: 1, data: new Float32Array(1) };
    return { strength: none, noise: none, halvedAt: 1 };
  }
  const thinning = Math.sqrt(1 + (shrink ** 2 - 1) / (1 + 4 * Math.PI * grain.size ** 2));
  const strength = grain.strength.map((each) => each / thinning);
  return {
    strength: { width: strength.length, height: 1, data: strength },
    noise: { width: SIDE, height: SIDE, data: noise(grain.size / shrink) },
    halvedAt: 0.4 * shrink ** 2 + 4 * grain.size ** 2,
  };
}

function white(index: number): number {
  let hash = Math.imul(index ^ (index >>> 16), 0x7feb352d);
  hash = Math.imul(hash ^ (hash >>> 15), 0x846ca68b);
  hash ^= hash >>> 16;
  return (
    ((hash & 255) + ((hash >>> 8) & 255) + ((hash >>> 16) & 255) + (hash >>> 24) - 510) / 147.8
  );
}

function noise(sigma: number): Float32Array<ArrayBuffer> {
  const bell = (_: unknown, i: number) => Math.exp(-((i - REACH) ** 2) / (2 * sigma ** 2 + 0.0001));
  const taps = Array.from({ length: 2 * REACH + 1 }, bell);
  const norm = Math.hypot(...taps);
  const filterAndTranspose = (from: Float32Array) =>
    new Float32Array(SIDE * SIDE).map((_, at) => {
      const [row, column] = [at % SIDE, Math.floor(at / SIDE)];
      let sum = 0;
      for (let i = 0; i < taps.length; i++) {
        sum += taps[i] * from[row * SIDE + ((column + i - REACH) & (SIDE - 1))];
      }
      return sum / norm;
    });
  const start = new Float32Array(SIDE * SIDE).map((_, index) => white(index));
  return filterAndTranspose(filterAndTranspose(start));
}
