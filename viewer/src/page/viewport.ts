/** Where the picture lies in the stage, under zoom and pan. Lengths are CSS pixels. */

import { clamp, type Size } from "../plane";

const MOST_MAGNIFIED = 3; // CSS pixels for each of the picture's
const LEAST_ZOOM_RANGE = 3; // even a small picture, which is enlarged to fit, zooms this far

export interface Point {
  x: number;
  y: number;
}

export class Viewport {
  private zoom = 1;
  /** The point of the picture at the stage's middle, in shares of its sides. */
  private centre: Point = { x: 0.5, y: 0.5 };

  constructor(
    private readonly stage: HTMLElement,
    private readonly picture: Size,
  ) {}

  private get fit(): number {
    const { stage, picture } = this;
    return Math.min(stage.clientWidth / picture.width, stage.clientHeight / picture.height) || 1;
  }

  get box(): Size & { left: number; top: number } {
    const scale = this.fit * this.zoom;
    const [width, height] = [this.picture.width * scale, this.picture.height * scale];
    const start = (room: number, length: number, share: number) =>
      length <= room ? (room - length) / 2 : clamp(room / 2 - share * length, room - length, 0);
    const left = start(this.stage.clientWidth, width, this.centre.x);
    return { left, top: start(this.stage.clientHeight, height, this.centre.y), width, height };
  }

  get middle(): Point {
    return { x: this.stage.clientWidth / 2, y: this.stage.clientHeight / 2 };
  }

  /** A point of the stage, in shares of the picture's sides. */
  shares({ x, y }: Point): Point {
    const { left, top, width, height } = this.box;
    return { x: (x - left) / width, y: (y - top) / height };
  }

  /** Zoom by a factor, and bring what lay at `from` to `to`. */
  move(from: Point, to: Point, factor: number): void {
    const held = this.shares(from);
    this.zoom = clamp(this.zoom * factor, 1, Math.max(MOST_MAGNIFIED / this.fit, LEAST_ZOOM_RANGE));
    const [{ width, height }, { x, y }] = [this.box, this.middle];
    this.centre = { x: held.x + (x - to.x) / width, y: held.y + (y - to.y) / height };
  }
}
