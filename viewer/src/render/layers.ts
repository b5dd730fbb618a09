/** Steps 3 to 5 of the spec on the GPU, in three passes for each sheet of layers. */

import { clamp, type Size } from "../plane";
import type { Scene, View } from "../scene";
import type { Gpu, Texture } from "./gpu";
import type { Layer } from "./places";
import blur from "./shaders/blur.frag";
import composite from "./shaders/composite.frag";
import vertex from "./shaders/layer.vert";
import split from "./shaders/split.frag";
import surface from "./shaders/surface.glsl";
import { type Cell, layOut, trianglesOver } from "./sheets";

const SPLIT = { vertex, fragment: surface + split };
const BLUR = { vertex, fragment: blur };
const COMPOSITE = { vertex, fragment: composite };
const SHEET_PIXELS = 2.2e6; // 53 MB for the two textures of a sheet
const SPARE = 4; // texels: two layers at half the resolution may be wider than one at the full
const NOTHING = [0, 0, 0, 0];
const CLEAR_AIR = [0, 0, 0, 1]; // no light yet, and all that is behind shows
const SOFTEST_BLADES = 0.1; // the softness of a chosen iris with blades, at most

/** What surface.glsl reads. */
export interface SurfaceInputs {
  front: Texture;
  back: Texture;
  places: Texture;
  highlights: number;
}

export interface Composite {
  /** The spec's C, with T as alpha. */
  light: Texture;
  /** The spec's O, as alpha. */
  open: Texture;
}

export function compositeLayers(
  gpu: Gpu,
  scene: Scene,
  view: View,
  layers: Layer[],
  surfaces: SurfaceInputs,
): Composite {
  const grid: Size = surfaces.front;
  const size = sheetSize(grid, gpu.longestSide);
  const sharp = gpu.texture("sharp sheet", "RGBA32UI", size);
  const blurred = gpu.texture("blurred sheet", "RGBA16F", size);
  const [light, open] = [gpu.texture("light", "RGBA16F", grid), gpu.texture("open", "RGBA8", grid)];
  const iris = irisInputs(view.iris ?? scene.kernels);
  layOut(layers, grid, size).forEach((cells, sheet) => {
    const kernels = cells.map((cell) => kernelOf(cell, grid, view));
    const inputs = {
      ...surfaces,
      ...iris,
      sharp,
      blurred,
      gridSize: [grid.width, grid.height],
      cells: cells.flatMap(({ left, top, width, height }) => [left, top, width, height]),
      layers: cells.flatMap(({ layer }, i) => [layer.place, layer.rung, ...kernels[i].texel]),
      kernels: kernels.flatMap(({ radius, edge, catsEye }) => [radius, edge, catsEye, 0]),
    };
    // A layer is worked on only as far from its area as its kernel, or two in a row, can reach.
    const within = (reaches: number) =>
      Float32Array.from(
        cells.flatMap((cell, i) => trianglesOver(cell, grid, reaches * kernels[i].reach, i)),
      );
    const reached = within(1);
    const onSheet = { inputs: { ...inputs, onSheet: 1 }, clear: NOTHING };
    gpu.draw({ shaders: SPLIT, ...onSheet, targets: [sharp], triangles: within(2) });
    gpu.draw({ shaders: BLUR, ...onSheet, targets: [blurred], triangles: reached });
    gpu.draw({
      shaders: COMPOSITE,
      inputs: { ...inputs, onSheet: 0 },
      targets: [light, open],
      clear: sheet ? undefined : CLEAR_AIR,
      triangles: reached,
      behind: true,
    });
  });
  return { light, open };
}

/** Room for several layers at the grid's resolution, as far as memory allows. */
function sheetSize({ width, height }: Size, longestSide: number): Size {
  const copies = clamp(Math.floor(SHEET_PIXELS / (width * height)), 1, 12);
  const across = Math.ceil(Math.sqrt(copies));
  const side = (length: number, count: number) => Math.min(count * (length + SPARE), longestSide);
  return { width: side(width, across), height: side(height, Math.floor(copies / across)) };
}

/** Step 4's lengths, in grid pixels, and `reach` in texels. */
function kernelOf({ layer, width, height, step }: Cell, grid: Size, { iris }: View) {
  const softness = Math.min(layer.softness, iris?.blades ? SOFTEST_BLADES : 1);
  const radius = Math.sqrt(Math.max(layer.radius ** 2 - 0.5, 0));
  // Reducing and enlarging soften the edge already, and a texel is the least that it can be.
  const wanted = 1 + (softness * layer.radius) ** 2;
  const edge = Math.sqrt(Math.max(wanted - 3 * (step ** 2 - 1), step ** 2));
  // On a grid of very few texels they are much smaller than the step, and taps would be too many.
  const texel = [grid.width / width, grid.height / height].map((side) =>
    Math.max(side, 0.8 * step),
  );
  const reach = Math.ceil((radius + edge / 2) / Math.min(...texel));
  return { radius, edge, catsEye: layer.catsEye, texel, reach };
}

/** The normals of the iris's sides, at the length that gives it a disc's area. */
function irisInputs({ blades, rotation }: { blades: number; rotation: number }) {
  const length = Math.sqrt((blades * Math.tan(Math.PI / blades)) / Math.PI);
  const angles = Array.from(
    { length: blades },
    (_, side) => rotation + (2 * Math.PI * side) / blades,
  );
  const normals = angles.flatMap((angle) => [length * Math.cos(angle), length * Math.sin(angle)]);
  return { blades, normals: blades ? normals : [0, 0] };
}
