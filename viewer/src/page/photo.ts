/** One open file: the view that the user has chosen, and how each action changes it. */

import { WIDEST_APERTURE } from "../format/values";
import { clamp } from "../plane";
import type { Refocuser } from "../render/refocuser";
import type { View } from "../scene";
import type { Shown } from "./painter";
import type { Point } from "./viewport";

const PULL = 400; // milliseconds

export type Mode = "view" | "all" | "depth";

export class Photo {
  mode: Mode = "view";
  view: View;
  /** The end of the aperture's slider. */
  readonly widest: number;
  private pull?: { from: View; to: number; start: number };

  constructor(public refocuser: Refocuser) {
    this.view = refocuser.openingView();
    const wide = Math.max(2 * refocuser.autoAperture, this.view.aperture);
    this.widest = Math.min(Math.ceil(wide), WIDEST_APERTURE);
  }

  /** In slices. A stored view can have ranges, of which this is the first one's middle. */
  get focus(): number {
    return middle(this.view);
  }

  /** What the canvas should show once any pull has ended. */
  get settled(): Shown {
    if (this.mode === "depth") return "depth";
    return this.mode === "all" ? { ...this.view, aperture: 0 } : this.view;
  }

  /** What it should show at this moment. */
  now(): { shown: Shown; isMoving: boolean } {
    const done = this.pull ? (performance.now() - this.pull.start) / PULL : 1;
    if (!this.pull || done >= 1) return { shown: this.settled, isMoving: false };
    const { from, to } = this.pull;
    const [eased, last] = [done * (2 - done), this.refocuser.scene.slices - 1];
    const focus = clamp(middle(from) + (to - middle(from)) * eased, 0, last);
    const aperture = from.aperture + (this.view.aperture - from.aperture) * eased;
    return { shown: { ...from, focus: [[focus, focus]], aperture }, isMoving: true };
  }

  setFocus(slice: number): void {
    const focus = clamp(slice, 0, this.refocuser.scene.slices - 1);
    this.change({ focus: [[focus, focus]] });
  }

  setAperture(aperture: number): void {
    this.change({ aperture: clamp(aperture, 0, this.widest) });
  }

  toggle(mode: Mode): void {
    this.mode = this.mode === mode ? "view" : mode;
    this.pull = undefined;
  }

  /** Pull the focus to a point, in shares of the picture's sides. A tilted plane keeps its slope. */
  focusOn(point: Point): void {
    const { refocuser } = this;
    const [x, y] = [point.x * refocuser.scene.width, point.y * refocuser.scene.height];
    const { shown: from } = this.now();
    this.setFocus(refocuser.focusAt(x, y));
    const { tilt } = this.view;
    if (tilt) this.change({ tilt: [point.x, point.y, tilt[2], tilt[3]] });
    if (from === "depth" || matchMedia("(prefers-reduced-motion: reduce)").matches) return;
    this.pull = { from, to: refocuser.focusAt(x, y, from.tilt), start: performance.now() };
  }

  private change(settings: Partial<View>): void {
    this.view = { ...this.view, ...settings };
    this.mode = "view";
    this.pull = undefined;
  }
}

function middle({ focus: [[near, far]] }: View): number {
  return (near + far) / 2;
}
