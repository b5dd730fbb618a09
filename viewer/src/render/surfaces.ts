/** Step 1 of the spec: the one or two surfaces in each pixel of the grid. */

import { areaMean, clamp, footprints, interpolate, type Size } from "../plane";
import { forTilePixels, inAtlas, type Scene, type Tiled } from "../scene";

const FACTORS = new Float32Array(256).map((_, gain) => 2 ** (gain / 16));
const LEAST_GAP = 1 / 8; // slices between two surfaces that stay apart in a smaller grid
const UNSEEN = 0.01; // the weight of a hidden share there: it decides only where nothing is seen

/** A pixel that is not dual has only a front, whose share is 1. */
export interface Surfaces extends Size {
  /** Radiance, then the seen share. */
  front: Float32Array<ArrayBuffer>;
  /** Radiance, then 1 if there is such a surface. Its hidden share is the front's seen one. */
  back: Float32Array<ArrayBuffer>;
  frontDepth: Float32Array;
  backDepth: Float32Array;
}

function blank({ width, height }: Size): Surfaces {
  const plane = (channels: number) => new Float32Array(channels * width * height);
  return {
    width,
    height,
    front: plane(4),
    back: plane(4),
    frontDepth: plane(1),
    backDepth: plane(1),
  };
}

export function surfacesOf(scene: Scene): Surfaces {
  const { picture, depth, response, dual, highlights } = scene;
  const surfaces = blank(depth);
  const { front, back, frontDepth, backDepth } = surfaces;
  const radianceOf = (code: number) => interpolate(response, (code / 255) * (response.length - 1));
  const meanOf = (table?: Float32Array) =>
    areaMean(picture, { ...depth, data: new Float32Array(3 * depth.data.length) }, table).data;
  const ofMeanCode = meanOf().map(radianceOf);
  const mean = dual?.matte && meanOf(new Float32Array(256).map((_, code) => radianceOf(code)));
  const [gains, backGains] = [highlights, dual?.highlights].map((each) => gainsOf(depth, each));
  const isBright = (steps: Uint8Array, at: number) => steps[at] + steps[at + 1] + steps[at + 2] > 0;

  for (let pixel = 0, at = 0; pixel < depth.data.length; pixel++, at += 3) {
    const radiance = mean && !isBright(gains, at) ? mean : ofMeanCode;
    for (let c = 0; c < 3; c++) front[4 * pixel + c] = radiance[at + c] * FACTORS[gains[at + c]];
    front[4 * pixel + 3] = 1;
  }
  frontDepth.set(depth.data);
  if (!dual) return surfaces;

  forTilePixels(dual.tiles, depth, (pixel, index) => {
    const cover = dual.cover[index] / 255;
    if (!cover) return;
    const inColour = 3 * inAtlas(index, dual.colour);
    const isBeforeLamp = mean && isBright(backGains, 3 * pixel);
    const unmixed = (mixed: number, behind: number) => behind + (mixed - behind) / cover;
    for (let c = 0; c < 3; c++) {
      const coded = radianceOf(dual.colour.data[inColour + c]);
      const at = 4 * pixel + c;
      back[at] = coded * FACTORS[backGains[3 * pixel + c]];
      front[at] = isBeforeLamp
        ? clamp(unmixed(mean[3 * pixel + c], coded), 0, 1)
        : unmixed(front[at], back[at]);
    }
    front[4 * pixel + 3] = cover;
    back[4 * pixel + 3] = 1;
    backDepth[pixel] = Math.max(dual.depth[index], frontDepth[pixel]);
  });
  return surfaces;
}

/** RGB on the whole grid, in sixteenths of a stop. */
function gainsOf(grid: Size, highlights?: Tiled): Uint8Array {
  const gains = new Uint8Array(3 * grid.width * grid.height);
  if (!highlights) return gains;
  forTilePixels(highlights.tiles, grid, (pixel, index) => {
    for (let c = 0; c < 3; c++) gains[3 * pixel + c] = highlights.values[3 * index + c];
  });
  return gains;
}

/**
 * The surfaces on a smaller grid, for a view that is smaller than the stored one. Those under each
 * new pixel are split at their middle depth, so outlines become dual and lamps keep their light.
 */
export function reduced(from: Surfaces, size: Size): Surfaces {
  const to = blank(size);
  const across = footprints(from.width, size.width);
  const sums = new Float64Array(10); // for front and back: radiance, depth and weight
  const add = (side: number, weight: number, radiance: Float32Array, at: number, depth: number) => {
    for (let c = 0; c < 3; c++) sums[side + c] += weight * radiance[4 * at + c];
    sums[side + 3] += weight * depth;
    sums[side + 4] += weight;
  };
  let pixel = 0;
  for (const down of footprints(from.height, size.height)) {
    for (const { first, shares } of across) {
      const corner = down.first * from.width + first;
      let nearest = Infinity;
      let farthest = -Infinity;
      for (let y = 0; y < down.shares.length; y++) {
        for (let x = 0, at = corner + y * from.width; x < shares.length; x++, at++) {
          nearest = Math.min(nearest, from.frontDepth[at]);
          farthest = Math.max(
            farthest,
            (from.back[4 * at + 3] ? from.backDepth : from.frontDepth)[at],
          );
        }
      }
      const middle = farthest - nearest > LEAST_GAP ? (nearest + farthest) / 2 : Infinity;
      let behind = 0;
      sums.fill(0);
      for (let y = 0; y < down.shares.length; y++) {
        for (let x = 0, at = corner + y * from.width; x < shares.length; x++, at++) {
          const share = down.shares[y] * shares[x];
          const seen = share * from.front[4 * at + 3];
          const isBehind = from.frontDepth[at] > middle;
          add(isBehind ? 5 : 0, seen, from.front, at, from.frontDepth[at]);
          if (isBehind) behind += seen;
          if (!from.back[4 * at + 3]) continue;
          const depth = from.backDepth[at];
          add(depth > middle ? 5 : 0, share - seen + UNSEEN * seen, from.back, at, depth);
          if (depth > middle) behind += share - seen;
        }
      }
      for (let c = 0; c < 3; c++) to.front[4 * pixel + c] = sums[c] / sums[4];
      to.front[4 * pixel + 3] = 1 - behind;
      to.frontDepth[pixel] = sums[3] / sums[4];
      if (sums[9]) {
        for (let c = 0; c < 3; c++) to.back[4 * pixel + c] = sums[5 + c] / sums[9];
        to.back[4 * pixel + 3] = 1;
        to.backDepth[pixel] = sums[8] / sums[9];
      }
      pixel++;
    }
  }
  return to;
}
