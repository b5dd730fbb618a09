/** Steps 8 and 9 of the spec on the GPU: from the grid's view to the canvas. */

import type { Size } from "../plane";
import type { Gpu, Inputs } from "./gpu";
import vertex from "./shaders/cover.vert";
import enlarge from "./shaders/enlarge.glsl";
import outlineContrast from "./shaders/outline-contrast.frag";
import outlineDetail from "./shaders/outline-detail.frag";
import outlineTerms from "./shaders/outline-terms.frag";
import outlineView from "./shaders/outline-view.frag";
import places from "./shaders/places.glsl";
import plainTerms from "./shaders/plain-terms.frag";
import plainView from "./shaders/plain-view.frag";
import screen from "./shaders/screen.glsl";
import table from "./shaders/table.glsl";
import terms from "./shaders/terms.glsl";

const onGrid = (main: string) => ({ vertex, fragment: table + places + terms + main });
const onCanvas = (main: string) => ({ vertex, fragment: table + screen + enlarge + main });
const PLAIN = { terms: onGrid(plainTerms), view: onCanvas(plainView) };
const OUTLINE = {
  contrast: onGrid(outlineContrast),
  terms: onGrid(outlineTerms),
  detail: { vertex, fragment: outlineDetail },
  view: onCanvas(outlineView),
};

export function enlargePlain(gpu: Gpu, grid: Size, inputs: Inputs): void {
  const base = gpu.texture("base", "RGBA16F", grid);
  const weights = gpu.texture("weights", "RG16F", grid);
  gpu.draw({ shaders: PLAIN.terms, inputs, targets: [base, weights] });
  gpu.draw({ shaders: PLAIN.view, inputs: { ...inputs, base, weights } });
}

/** The spec's "Outlines", for a scene with a matte. */
export function enlargeOutlines(gpu: Gpu, grid: Size, given: Inputs): void {
  const [contrast, farSide, nearSide, covered] = [
    "contrast",
    "far side",
    "near side",
    "covered",
  ].map((name) => gpu.texture(name, "RGBA16F", grid));
  const discs = gpu.texture("discs", "RGBA8", grid);
  const detail = gpu.texture("detail", "RGB10_A2", gpu.canvas); // half the memory of half floats
  const inputs = { ...given, contrast, farSide, nearSide, covered, discs, detail };
  gpu.draw({ shaders: OUTLINE.contrast, inputs, targets: [contrast] });
  gpu.draw({ shaders: OUTLINE.terms, inputs, targets: [farSide, nearSide, covered, discs] });
  gpu.draw({ shaders: OUTLINE.detail, inputs, targets: [detail] });
  gpu.draw({ shaders: OUTLINE.view, inputs });
}
