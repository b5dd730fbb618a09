/**
 * Lays the layers out side by side on sheets, so that one pass works on many. A wide layer is kept
 * at a lower resolution, where its kernel is a dozen texels in radius at most. So wider apertures
 * add only small layers, and the number of sheets stays about the same.
 */

import type { Size } from "../plane";
import { type Layer, PATCH } from "./places";

const MOST_LAYERS = 48; // on a sheet: the length of the arrays in layer.vert
const BLOCK = 8; // texels on a side of the squares in which work is done or skipped
const WIDEST_KERNEL = 12; // texels of radius

/** A layer's part of a sheet. Its texels cover exactly the grid. */
export interface Cell extends Size {
  layer: Layer;
  left: number;
  top: number;
  /** Grid pixels for each texel, or a little more. */
  step: number;
}

/** Fine layers have the most texels, so they get the fewest taps. */
function stepFor(radius: number): number {
  let step = 1;
  while (radius > step * Math.min(4 + 2 * step, WIDEST_KERNEL)) step++;
  return step;
}

/** The layers in their order, in rows, on as many sheets of this size as they need. */
export function layOut(layers: Layer[], grid: Size, sheet: Size): Cell[][] {
  const sheets: Cell[][] = [[]];
  let [left, top, bottom] = [0, 0, 0];
  for (const layer of layers) {
    const step = stepFor(layer.radius);
    const [width, height] = [Math.ceil(grid.width / step), Math.ceil(grid.height / step)];
    if (left + width > sheet.width) [left, top] = [0, bottom];
    if (top + height > sheet.height || sheets[sheets.length - 1].length === MOST_LAYERS) {
      sheets.push([]);
      [left, top, bottom] = [0, 0, 0];
    }
    sheets[sheets.length - 1].push({ layer, left, top, width, height, step });
    left += width;
    bottom = Math.max(bottom, top + height);
  }
  return sheets;
}

/**
 * Triangles over the cell's texels that lie within `margin` texels of the layer's area. A vertex is
 * x and y in the cell's texels, then `index`.
 */
export function trianglesOver(cell: Cell, grid: Size, margin: number, index: number): number[] {
  const [across, down] = [Math.ceil(cell.width / BLOCK), Math.ceil(cell.height / BLOCK)];
  const blocksUnder = (pixels: number, texels: number) =>
    Array.from({ length: Math.ceil(pixels / PATCH) }, (_, patch) => {
      const start = Math.floor((patch * PATCH * texels) / pixels) - margin;
      const end = Math.ceil(((patch + 1) * PATCH * texels) / pixels) + margin;
      return [Math.floor(Math.max(start, 0) / BLOCK), Math.ceil(Math.min(end, texels) / BLOCK)];
    });
  const [columns, rows] = [
    blocksUnder(grid.width, cell.width),
    blocksUnder(grid.height, cell.height),
  ];
  const blocks = new Uint8Array(across * down);
  const { patches } = cell.layer;
  for (let patch = patches.indexOf(1); patch >= 0; patch = patches.indexOf(1, patch + 1)) {
    const [left, right] = columns[patch % columns.length];
    const [top, bottom] = rows[Math.floor(patch / columns.length)];
    for (let y = top; y < bottom; y++) {
      for (let x = left; x < right; x++) blocks[y * across + x] = 1;
    }
  }
  const vertices: number[] = [];
  for (let y = 0; y < down; y++) {
    const [top, bottom] = [y * BLOCK, Math.min((y + 1) * BLOCK, cell.height)];
    for (let x = 0; x < across; x++) {
      if (!blocks[y * across + x]) continue;
      const left = x * BLOCK;
      while (x < across && blocks[y * across + x]) x++;
      const right = Math.min(x * BLOCK, cell.width);
      vertices.push(...rectangle(left, top, right, bottom, index));
    }
  }
  return vertices;
}

export function rectangle(
  left: number,
  top: number,
  right: number,
  bottom: number,
  index: number,
): number[] {
  const upper = [left, top, index, right, top, index, left, bottom, index];
  return upper.concat(right, top, index, right, bottom, index, left, bottom, index);
}
