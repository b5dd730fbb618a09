/** Keeps the canvas up with the user: small previews while things move, then the whole view. */

import type { Refocuser } from "../render/refocuser";
import type { View } from "../scene";

const SIDES = [1024, 1536, 2048, 3072]; // pixels; each size is prepared once, so there are few
const PREVIEW_SIDES = { usual: 640, slow: 320 }; // pixels
const SMOOTH = 40; // milliseconds for a view that needs no preview
const SLOW = 150; // milliseconds for a preview that should be smaller
const REST = 120; // milliseconds without a change, after which the whole view is drawn

export type Shown = View | "depth";

export interface Painting {
  /** What should be on the canvas now, and whether that is still changing of itself. */
  wanted(): { shown: Shown; isMoving: boolean };
  /** The picture's long side on the screen, in its own pixels. */
  screenSide(): number;
  onBusy(isBusy: boolean): void;
  onDrawn(): void;
  onError(error: unknown): void;
}

export class Painter {
  private changedAt = -Infinity;
  private isRunning = false;
  private isStopped = false;
  private drawn?: { shown: string; side: number };
  private previewSide = PREVIEW_SIDES.usual;
  private isSmooth = false;
  private readonly prepared = new Set<number>();

  constructor(
    private readonly refocuser: Refocuser,
    private readonly painting: Painting,
  ) {}

  /** Call this when what is wanted has changed. `isGesture` says that more changes will follow. */
  update(isGesture = false): void {
    if (isGesture) this.changedAt = performance.now();
    if (this.isRunning || this.isStopped) return;
    this.isRunning = true;
    this.painting.onBusy(true);
    void this.run();
  }

  stop(): void {
    this.isStopped = true;
  }

  private async run(): Promise<void> {
    try {
      do await new Promise(requestAnimationFrame);
      while (!this.isStopped && (await this.step()));
    } catch (error) {
      if (!this.isStopped) this.painting.onError(error);
    }
    this.isRunning = false;
    if (!this.isStopped) this.painting.onBusy(false);
  }

  /** Draw once if that is due. False when nothing is left to do. */
  private async step(): Promise<boolean> {
    const { shown, isMoving } = this.painting.wanted();
    const isResting = !isMoving && performance.now() - this.changedAt > REST;
    const { width, height } = this.refocuser.scene;
    const enough = SIDES.find((side) => side >= this.painting.screenSide()) ?? Infinity;
    const whole = Math.min(enough, Math.max(width, height));
    const isNew = JSON.stringify(shown) !== this.drawn?.shown;
    if (!isNew && !isResting) return true;
    if (!isNew && this.drawn && this.drawn.side >= whole) return false;
    const side = isResting || this.isSmooth ? whole : Math.min(this.previewSide, whole);
    const start = performance.now();
    if (shown === "depth") await this.refocuser.renderDepth({ maxSide: side });
    else await this.refocuser.render({ ...shown, maxSide: side });
    this.drawn = { shown: JSON.stringify(shown), side };
    this.painting.onDrawn();
    if (shown !== "depth" && shown.aperture) this.learn(side, whole, performance.now() - start);
    return true;
  }

  /** The first view of a size also prepares it, so its time says little. */
  private learn(side: number, whole: number, milliseconds: number): void {
    if (!this.prepared.has(side)) this.prepared.add(side);
    else if (side === whole) this.isSmooth = milliseconds < SMOOTH;
    else if (milliseconds > SLOW) this.previewSide = PREVIEW_SIDES.slow;
  }
}
