/** Every pass of one view, in order. */

import type { Pixels, Plane } from "../plane";
import type { Scene, View } from "../scene";
import type { Colour } from "./colour";
import { enlargeOutlines, enlargePlain } from "./enlarge";
import type { Gpu } from "./gpu";
import { Iris } from "./kernel";
import { discsOf, NO_LAMPS } from "./lamps";
import { compositeLayers } from "./layers";
import { inverse } from "./lens";
import { placesOf } from "./places";
import code from "./shaders/code.frag";
import vertex from "./shaders/cover.vert";
import picture from "./shaders/picture.frag";
import neighbours from "./shaders/places.glsl";
import screen from "./shaders/screen.glsl";
import surface from "./shaders/surface.glsl";
import table from "./shaders/table.glsl";
import type { Stage } from "./stage";

const CODE = { vertex, fragment: table + neighbours + surface + code };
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
  const { surfaces, backdrop, lamps: lampsUnder } = stage.grid(gpu.canvas);
  const grid = { width: surfaces.width, height: surfaces.height };
  const { iris: chosen, highlights = 1 } = view;
  const hasMatte = Boolean(scene.dual?.matte);

  const places = placesOf(scene, surfaces, view);
  const iris = new Iris(scene.kernels, chosen);
  const lamps = hasMatte || chosen ? lampsUnder(highlights) : NO_LAMPS;
  const onGrid = {
    front: gpu.texture("front", "RGBA32F", { ...grid, data: surfaces.front }),
    back: gpu.texture("back", "RGBA32F", { ...grid, data: surfaces.back }),
    places: gpu.texture("places", "RGBA32F", { ...grid, data: places.data }),
    highlights,
    lampThreshold: lamps.threshold,
  };
  const discs = discsOf(lamps, surfaces, places, iris);
  const composite = compositeLayers(gpu, {
    grid,
    layers: places.layers,
    discs,
    iris,
    surfaces: onGrid,
  });

  const [shown, whole, behind] = ["view", "whole", "behind"].map((name) =>
    gpu.texture(name, "RGBA16F", grid),
  );
  gpu.draw({
    shaders: CODE,
    targets: [shown, whole, behind],
    inputs: {
      ...onGrid,
      ...composite,
      backdrop: gpu.texture("backdrop", "RGBA16F", { ...grid, data: backdrop }),
      codes: gpu.texture("codes", "R16F", codesOf(scene)),
    },
  });

  const grain = stage.grain(gpu.canvas);
  const isPictureSize = grid.width === scene.width && grid.height === scene.height;
  const inputs = {
    ...screenInputs(gpu, colour),
    view: shown,
    whole,
    behind,
    places: onGrid.places,
    picture: gpu.texture("picture", "RGB8", stage.picture(gpu.canvas)),
    enlargement: gpu.canvas.width / grid.width,
    noise: gpu.texture("noise", "R16F", grain.noise),
    grain: gpu.texture("grain", "R16F", grain.strength),
    grainSpread: (scene.width / grid.width) ** 2 / grain.halvedAt,
  };
  if (hasMatte && !isPictureSize) {
    enlargeOutlines(gpu, grid, {
      ...inputs,
      matte: gpu.texture("matte", "RG8", stage.matte(gpu.canvas)),
    });
  } else {
    enlargePlain(gpu, grid, {
      ...inputs,
      restoresDetail: Number(!isPictureSize),
    });
  }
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
