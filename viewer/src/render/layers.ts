/** Steps 3 to 5 of the spec on the GPU, in three passes for each sheet of layers. */

import { clamp, type Size } from "../plane";
import type { Gpu, Inputs, Texture } from "./gpu";
import type { Iris } from "./kernel";
import type { Discs } from "./lamps";
import type { Layer } from "./places";
import blur from "./shaders/blur.frag";
import composite from "./shaders/composite.frag";
import kernel from "./shaders/kernel.glsl";
import vertex from "./shaders/layer.vert";
import places from "./shaders/places.glsl";
import split from "./shaders/split.frag";
import surface from "./shaders/surface.glsl";
import { type Cell, layOut, trianglesOver } from "./sheets";

const SPLIT = { vertex, fragment: places + surface + split };
const BLUR = { vertex, fragment: kernel + blur };
const COMPOSITE = { vertex, fragment: kernel + composite };
const SHEET_PIXELS = 2.2e6; // 53 MB for the two textures of a sheet
const SPARE = 4; // texels: two layers at half the resolution may be wider than one at the full
const NOTHING = [0, 0, 0, 0];
const CLEAR_AIR = [0, 0, 0, 1]; // no light yet, and all that is behind shows

export interface Layers {
  grid: Size;
  layers: Layer[];
  discs: Discs;
  iris: Iris;
  /** What surface.glsl reads. */
  surfaces: Inputs;
}

export interface Composite {
  /** The spec's C, with T as alpha. */
  light: Texture;
  /** The spec's O, as alpha. */
  open: Texture;
}

export function compositeLayers(
  gpu: Gpu,
  { grid, layers, discs, iris, surfaces }: Layers,
): Composite {
  const size = sheetSize(grid, gpu.longestSide);
  const sharp = gpu.texture("sharp sheet", "RGBA32UI", size);
  const blurred = gpu.texture("blurred sheet", "RGBA16F", size);
  const [light, open] = [gpu.texture("light", "RGBA16F", grid), gpu.texture("open", "RGBA8", grid)];
  const waiting = [...discs.shapes].reverse();
  const discsBefore = ({ place }: Layer) => {
    const vertices = [];
    while (waiting.length && waiting[waiting.length - 1].before <= place) {
      vertices.push(...(waiting.pop()?.vertices ?? []));
    }
    return vertices;
  };
  layOut(layers, grid, size).forEach((cells, sheet) => {
    const kernels = cells.map((cell) => kernelOf(cell, grid, iris));
    const inputs = {
      ...surfaces,
      sharp,
      blurred,
      lamps: gpu.texture("lamps", "RGBA32F", discs.table),
      blades: iris.blades,
      discScale: iris.discScale,
      normals: iris.blades ? iris.normals : [0, 0],
      gridSize: [grid.width, grid.height],
      cells: cells.flatMap(({ left, top, width, height }) => [left, top, width, height]),
      layers: cells.flatMap(({ layer }, i) => [layer.place, layer.rung, ...kernels[i].texel]),
      kernels: kernels.flatMap(({ radius, edge }, i) => [radius, edge, cells[i].layer.catsEye, 0]),
    };
    // A layer is worked on only as far from its area as its kernel, or two in a row, can reach.
    const [reached, read] = [1, 2].map((times) =>
      cells.map((cell, i) => trianglesOver(cell, grid, times * kernels[i].reach, i)),
    );
    const onSheet = { inputs: { ...inputs, onSheet: 1 }, clear: NOTHING };
    gpu.draw({ shaders: SPLIT, ...onSheet, targets: [sharp], triangles: read.flat() });
    gpu.draw({ shaders: BLUR, ...onSheet, targets: [blurred], triangles: reached.flat() });
    gpu.draw({
      shaders: COMPOSITE,
      inputs: { ...inputs, onSheet: 0 },
      targets: [light, open],
      clear: sheet ? undefined : CLEAR_AIR,
      triangles: cells.flatMap(({ layer }, i) => discsBefore(layer).concat(reached[i])),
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

/** The kernel for a cell's resolution. Its `reach` is in texels, and the rest in grid pixels. */
function kernelOf({ layer, width, height, step }: Cell, grid: Size, iris: Iris) {
  const { radius, edge: wanted } = iris.kernel(layer);
  // Reducing and enlarging soften the edge already, and under half a texel it would be jagged.
  const edge = Math.sqrt(Math.max(wanted ** 2 - 3 * (step ** 2 - 1), (step / 2) ** 2));
  // On a grid of very few texels they are much smaller than the step, and taps would be too many.
  const texel = [grid.width / width, grid.height / height].map((side) =>
    Math.max(side, 0.8 * step),
  );
  return {
    radius,
    edge,
    texel,
    reach: Math.ceil(iris.reach({ radius, edge }) / Math.min(...texel)),
  };
}
