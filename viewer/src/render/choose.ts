/** The spec's "The automatic aperture", and "Taps and the likely subject". */

import { clamp, interpolate } from "../plane";
import { type Scene, TILE } from "../scene";
import { blurDepths } from "./lens";
import { type Visible, visibleOf } from "./visible";

const APART = 0.06; // of the whole sweep
const FINGER = { share: 0.003, least: 1.25 }; // a tap's sigma: of the long side, and in grid pixels
const PRESENT = 0.12; // of the weight: nearer surfaces that are really there
const THIN = 0.3; // of the weight at three times the sigma, under which they are a thin thing
const SUBJECT = {
  sigma: 0.18, // of the width and the height
  floor: 0.02, // of the range of depths: what recedes so much in a tenth of the height counts half
  nearer: 0.1, // of the weight
  samples: 100, // along the long side
};

interface Sample {
  depth: number;
  weight: number;
}

export function autoAperture(scene: Scene): number {
  const z = blurDepths(scene);
  const [near, far] = visibleOf(scene).span.map((depth) => interpolate(z, depth));
  const spread = Math.max(far - near, z[z.length - 1] / 3);
  return clamp((0.02 * Math.max(scene.depth.width, scene.depth.height)) / spread, 1, 16);
}

/** The depth that a tap on the picture's pixel in column x and row y means. */
export function depthAt(scene: Scene, x: number, y: number): number {
  const visible = visibleOf(scene);
  const { width, height, front, back, cover } = visible;
  const column = clamp(Math.floor(x), 0, scene.width - 1);
  const row = clamp(Math.floor(y), 0, scene.height - 1);
  const [u, v] = [((column + 0.5) * width) / scene.width, ((row + 0.5) * height) / scene.height];
  const sigma = Math.max(FINGER.share * Math.max(width, height), FINGER.least);
  const close = samplesAround(visible, u, v, sigma);
  const gap = APART * (scene.slices - 1);
  let meant = quantile(close, 0.5);
  const isNearer = ({ depth }: Pick<Sample, "depth">) => depth < meant - gap;
  const nearerShare = (samples: Sample[]) => total(samples.filter(isNearer)) / total(samples);

  const pixel = Math.floor(v) * width + Math.floor(u);
  const isFront = cover[pixel] > 0 && (matteAt(scene, column, row) ?? cover[pixel]) >= 128;
  const under = { depth: (isFront ? front : back)[pixel] };
  const isPresent = nearerShare(close) >= PRESENT;
  if (isNearer(under) && (isFront || isPresent)) meant = under.depth;
  else if (isPresent && nearerShare(samplesAround(visible, u, v, 3 * sigma)) < THIN) {
    meant = quantile(close.filter(isNearer), 0.5);
  }
  return quantile(
    close.filter(({ depth }) => Math.abs(depth - meant) <= gap),
    0.5,
  );
}

/** The pixel of the picture that it is most likely of. */
export function subjectOf(scene: Scene): [x: number, y: number] {
  const { width, height, most } = visibleOf(scene);
  const range = most.reduce((a, b) => Math.max(a, b)) - most.reduce((a, b) => Math.min(a, b));
  const step = Math.ceil(Math.max(width, height) / SUBJECT.samples);
  const tenth = Math.round(height / 10);
  const depthOf = (x: number, y: number) =>
    most[clamp(y, 0, height - 1) * width + clamp(x, 0, width - 1)];
  const samples: (Sample & { x: number; y: number })[] = [];
  for (let y = Math.min(step, height) >> 1; y < height; y += step) {
    for (let x = Math.min(step, width) >> 1; x < width; x += step) {
      const sigmas = Math.hypot((x + 0.5) / width - 0.5, (y + 0.5) / height - 0.5) / SUBJECT.sigma;
      const depth = depthOf(x, y);
      const recedes = Math.min(depthOf(x, y - tenth) - depth, depth - depthOf(x, y + tenth));
      const floor = recedes > 0 ? recedes / (SUBJECT.floor * range) : 0;
      samples.push({ x, y, depth, weight: Math.exp(-(sigmas ** 2) / 2) / (1 + floor ** 2) });
    }
  }
  const depth = quantile(samples, SUBJECT.nearer);
  const isAlike = (x: number, y: number) => Math.abs(depthOf(x, y) - depth) <= range / 20;
  const around = [-step, 0, step];
  const alike = samples.filter(({ x, y }) => isAlike(x, y)).sort((a, b) => b.weight - a.weight);
  const { x, y } =
    alike.find(({ x, y }) => around.every((dy) => around.every((dx) => isAlike(x + dx, y + dy)))) ??
    alike[0];
  return [((x + 0.5) * scene.width) / width, ((y + 0.5) * scene.height) / height];
}

/** Each surface within three sigmas of the grid's point (u, v). */
function samplesAround(visible: Visible, u: number, v: number, sigma: number): Sample[] {
  const { width, height, front, back, cover } = visible;
  const samples: Sample[] = [];
  const reach = 3 * sigma;
  for (let y = Math.max(Math.floor(v - reach), 0); y < Math.min(v + reach, height); y++) {
    for (let x = Math.max(Math.floor(u - reach), 0); x < Math.min(u + reach, width); x++) {
      const pixel = y * width + x;
      const weight = Math.exp(-((x + 0.5 - u) ** 2 + (y + 0.5 - v) ** 2) / (2 * sigma ** 2));
      const share = cover[pixel] / 255;
      if (share > 0) samples.push({ depth: front[pixel], weight: weight * share });
      if (share < 1) samples.push({ depth: back[pixel], weight: weight * (1 - share) });
    }
  }
  return samples;
}

function matteAt({ dual, width }: Scene, x: number, y: number): number | undefined {
  const tile = Math.floor(y / TILE) * Math.ceil(width / TILE) + Math.floor(x / TILE);
  const entry = dual?.matte?.tiles.indexOf(tile) ?? -1;
  return entry < 0
    ? undefined
    : dual?.matte?.values[(entry * TILE + (y % TILE)) * TILE + (x % TILE)];
}

function total(samples: Sample[]): number {
  return samples.reduce((sum, { weight }) => sum + weight, 0);
}

/** The depth that has this share of the weight nearer. */
function quantile(samples: Sample[], share: number): number {
  const sorted = [...samples].sort((a, b) => a.depth - b.depth);
  let left = share * total(sorted);
  for (const { depth, weight } of sorted) {
    left -= weight;
    if (left <= 0) return depth;
  }
  return sorted[sorted.length - 1].depth;
}
