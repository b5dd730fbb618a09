/** Every pass of one view, in order. */

import type { Pixels, Plane } from "../plane";
import type { Scene, View } from "../scene";
import type { Colour } from "./colour";
import type { Gpu } from "./gpu";
import { compositeLayers } from "./layers";
import { inverse } from "./lens";
import { placesOf } from "./places";
import code from "./shaders/code.frag";
import vertex from "./shaders/cover.vert";
import detail from "./shaders/detail.frag";
import picture from "./shaders/picture.frag";
import screen from "./shaders/screen.glsl";
import surface from "./shaders/surface.glsl";
import table from "./shaders/table.glsl";
import type { Stage } from "./stage";

const CODE = { vertex, fragment: table + surface + code };
const DETAIL = { vertex, fragment: table + screen + detail };
const PICTURE = { vertex, fragment: table + screen + picture };
const CODE_ENTRIES = 1024;
const NO_CURVES = { width: 1, height: 1, data: new Float32Array(4) };

/** Stretch these pixels over the canvas. */
export function drawPixels(gpu: Gpu, pixels: Pixels, colour: Colour): void {
  const inputs = { picture: gpu.texture("picture", "RGB8", pixels), ...screenInputs(gpu, colour) };
  gpu.draw({ shaders: PICTURE, inputs });
}

/** Draw the view at the canvas's size. */
export function drawView(gpu: Gpu, stage: Stage, view: View, colour: Colour): void {
  const { scene } = stage;
  const size = gpu.canvas;
  const { surfaces, backdrop } = stage.grid(size);
  const grid = { width: surfaces.width, height: surfaces.height };
  const { places, layers } = placesOf(scene, surfaces, view);
  const onGrid = {
    front: gpu.texture("front", "RGBA32F", { ...grid, data: surfaces.front }),
    back: gpu.texture("back", "RGBA32F", { ...grid, data: surfaces.back }),
    places: gpu.texture("places", "RGBA32F", { ...grid, data: places }),
    highlights: view.highlights ?? 1,
  };
  const composite = compositeLayers(gpu, scene, view, layers, onGrid);

  const grain = stage.grain(size);
  const base = gpu.texture("base", "RGBA16F", grid);
  const weights = gpu.texture("weights", "RG16F", grid);
  const isPictureSize = grid.width === scene.width && grid.height === scene.height;
  gpu.draw({
    shaders: CODE,
    targets: [base, weights],
    inputs: {
      ...onGrid,
      ...composite,
      backdrop: gpu.texture("backdrop", "RGBA16F", { ...grid, data: backdrop }),
      codes: gpu.texture("codes", "R16F", codesOf(scene)),
      grain: gpu.texture("grain", "R16F", grain.strength),
      grainSpread: (scene.width / grid.width) ** 2 / grain.halvedAt,
      enlargement: size.width / grid.width,
      restoresDetail: Number(!isPictureSize || onGrid.highlights !== 1),
    },
  });
  gpu.draw({
    shaders: DETAIL,
    inputs: {
      base,
      weights,
      picture: gpu.texture("picture", "RGB8", stage.picture(size)),
      noise: gpu.texture("noise", "R16F", grain.noise),
      ...screenInputs(gpu, colour),
    },
  });
}

/** The inverse of the response, by the square root of radiance. */
function codesOf({ response }: Scene): Plane {
  const entryOf = inverse(response);
  const code = (_: number, i: number) =>
    entryOf((i / (CODE_ENTRIES - 1)) ** 2) / (response.length - 1);
  return { width: CODE_ENTRIES, height: 1, data: new Float32Array(CODE_ENTRIES).map(code) };
}

function screenInputs(gpu: Gpu, { conversion }: Colour) {
  return {
    convertsColour: Number(Boolean(conversion)),
    curves: gpu.texture("curves", "RGBA16F", conversion?.curves ?? NO_CURVES),
    primaries: conversion?.primaries ?? new Float32Array(9),
  };
}
