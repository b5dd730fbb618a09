/** Draws views of one scene on one canvas. */

import { withProfile } from "../jpeg";
import { clamp, type Pixels, resized, within } from "../plane";
import type { Scene, View } from "../scene";
import { autoAperture, depthAt, subjectOf } from "./choose";
import { AS_STORED, type Colour, colourOf } from "./colour";
import { depthPicture } from "./depth";
import { drawPixels, drawView } from "./draw";
import { Gpu } from "./gpu";
import { tilting } from "./places";
import { Stage } from "./stage";
import { check, checkedView, isAllSharp, type Settings } from "./view";

const JPEG_QUALITY = 0.95;
const MOST_ATTEMPTS = 3; // at one view, if the context is lost while it is drawn

export interface Sized {
  /** The most pixels on the canvas's long side. By default it takes the picture's size. */
  maxSide?: number;
}

/** What is on the canvas. */
type Subject = View | "depth";

export class Refocuser {
  private readonly gpu: Gpu;
  private readonly stage: Stage;
  private readonly colour: Colour;
  private depth?: Pixels;

  /** Throws if the browser has no WebGL 2. */
  constructor(
    readonly scene: Scene,
    readonly canvas: HTMLCanvasElement,
  ) {
    this.gpu = Gpu.of(canvas);
    this.stage = new Stage(scene);
    this.colour = colourOf(scene.iccProfile, this.gpu.hasColourSpaces);
  }

  /** The aperture at which the scene's depth shows plainly. */
  get autoAperture(): number {
    return autoAperture(this.scene);
  }

  /** The file's stored view, or else its likely subject at the automatic aperture. */
  openingView(): View {
    if (this.scene.view) return this.scene.view;
    const focus = this.focusAt(...subjectOf(this.scene));
    return { focus: [[focus, focus]], aperture: this.autoAperture };
  }

  /** The focus that makes sharp what a tap on the full-size picture's (x, y) means. */
  focusAt(x: number, y: number, tilt?: View["tilt"]): number {
    const { scene } = this;
    check(Number.isFinite(x) && Number.isFinite(y), "x and y must be pixels of the picture");
    const depth = tilting(scene, { tilt })(depthAt(scene, x, y), x / scene.width, y / scene.height);
    return clamp(depth, 0, scene.slices - 1);
  }

  /** Resolves once the view is on the canvas. It stays there through a lost context. */
  async render(settings: Settings & Sized): Promise<void> {
    await this.show(checkedView(this.scene, settings), settings);
  }

  /** Show depth in false colour, with bright for near. */
  async renderDepth(size: Sized = {}): Promise<void> {
    await this.show("depth", size);
  }

  /** A view as a JPEG with the file's colour profile. The canvas keeps what it shows. */
  async toJpeg(settings: (Settings & Sized) | "depth"): Promise<Blob> {
    const isDepth = settings === "depth";
    const subject = isDepth ? settings : checkedView(this.scene, settings);
    await this.gpu.ready();
    const encoded = new Promise<Blob | null>((resolve) => {
      this.draw(subject, isDepth ? {} : settings, AS_STORED);
      this.canvas.toBlob(resolve, "image/jpeg", JPEG_QUALITY);
    });
    this.gpu.redraw();
    const [blob] = await Promise.all([encoded, this.gpu.finished()]);
    if (!blob || this.gpu.isLost)
      throw new RangeError("no memory is left for a picture this large");
    const stream = new Uint8Array(await blob.arrayBuffer());
    return withProfile(stream, isDepth ? undefined : this.scene.iccProfile);
  }

  /** Free the graphics memory now, and not when the canvas is collected. It goes blank. */
  release(): void {
    this.gpu.release();
  }

  private async show(subject: Subject, { maxSide }: Sized): Promise<void> {
    const { gpu } = this;
    for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
      await gpu.ready();
      this.draw(subject, { maxSide }, this.colour);
      gpu.redraw = () => this.draw(subject, { maxSide }, this.colour);
      await gpu.finished();
      if (!gpu.isLost) return;
    }
    throw new Error("the browser keeps taking WebGL away");
  }

  private draw(subject: Subject, { maxSide = Infinity }: Sized, colour: Colour): void {
    const { gpu, scene, stage } = this;
    check(maxSide >= 1, "maxSide must be 1 or more");
    const size = within(scene.picture, Math.min(maxSide, gpu.longestSide));
    gpu.prepareCanvas(size, subject === "depth" ? AS_STORED.space : colour.space);
    if (gpu.isLost) return;
    if (subject === "depth") {
      this.depth ??= resized(depthPicture(scene), within(scene.depth, gpu.longestSide));
      drawPixels(gpu, this.depth, AS_STORED);
    } else if (isAllSharp(scene, subject)) drawPixels(gpu, stage.picture(this.canvas), colour);
    else drawView(gpu, stage, subject, colour);
  }
}
