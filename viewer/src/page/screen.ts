/** Shows a Photo in the page: its canvas, its place in the stage, and the state of the controls. */

import { Refocuser } from "../render/refocuser";
import type { Scene } from "../scene";
import { page, report } from "./elements";
import { Painter } from "./painter";
import { Photo } from "./photo";
import { type Point, Viewport } from "./viewport";

const REVIVAL = 2000; // milliseconds to wait for a lost context, before taking a new canvas
const MOST_REVIVALS = 3; // in a row with nothing drawn: the device cannot manage this file
const KEEP_DOWNLOAD = 60_000; // milliseconds: Safari asks the user before it reads the file

export class Screen {
  readonly photo: Photo;
  readonly viewport: Viewport;
  private painter: Painter;
  private revivals = 0;
  private isClosed = false;

  /** Throws, and changes nothing in the page, if the browser has no WebGL 2. */
  constructor(
    scene: Scene,
    private readonly name: string,
  ) {
    this.photo = new Photo(new Refocuser(scene, document.createElement("canvas")));
    this.viewport = new Viewport(page.stage, scene);
    this.painter = this.attach();
    page.stage.hidden = page.controls.hidden = false;
    page.focus.max = String(scene.slices - 1);
    page.focus.step = scene.slices > 16 ? "0.1" : "0.05";
    page.aperture.max = String(this.photo.widest);
    page.aperture.style.setProperty("--as-shot", `${100 / this.photo.widest}%`);
  }

  close(): void {
    this.isClosed = true;
    this.painter.stop();
    this.photo.refocuser.release();
  }

  /** Bring the page in line with the photo and the viewport. */
  refresh(isGesture = false): void {
    const { focus, mode, view, refocuser } = this.photo;
    for (const [side, length] of Object.entries(this.viewport.box)) {
      page.frame.style.setProperty(side, `${length}px`);
    }
    const share = Math.round((100 * focus) / (refocuser.scene.slices - 1));
    page.focus.value = String(focus);
    page.focus.setAttribute("aria-valuetext", `${share}% of the way from near to far`);
    page.aperture.value = String(view.aperture);
    page.apertureValue.textContent = apertureInWords(view.aperture);
    page.aperture.setAttribute("aria-valuetext", page.apertureValue.textContent);
    page.all.setAttribute("aria-pressed", String(mode === "all"));
    page.depth.setAttribute("aria-pressed", String(mode === "depth"));
    this.painter.update(isGesture);
  }

  tap(at: Point): void {
    const point = this.viewport.shares(at);
    if (Math.min(point.x, point.y) < 0 || Math.max(point.x, point.y) > 1) return;
    Object.assign(page.ring.style, { left: `${at.x}px`, top: `${at.y}px` });
    page.ring.animate({ opacity: [0, 1, 1, 1, 0], scale: [1.3, 1, 1, 1, 1] }, 900);
    this.photo.focusOn(point);
  }

  async save(): Promise<void> {
    if (page.save.disabled) return;
    page.save.disabled = true;
    try {
      const { refocuser, settled } = this.photo;
      const link = document.createElement("a");
      link.href = URL.createObjectURL(await refocuser.toJpeg(settled));
      link.download = `${this.name}${settled === "depth" ? "-depth" : ""}.jpg`;
      link.click();
      setTimeout(() => URL.revokeObjectURL(link.href), KEEP_DOWNLOAD);
    } catch (error) {
      report("The picture could not be saved", error);
    }
    page.save.disabled = false;
  }

  private attach(): Painter {
    const { refocuser } = this.photo;
    const { canvas } = refocuser;
    let revival = 0;
    canvas.addEventListener("webglcontextlost", () => {
      revival = setTimeout(() => this.revive(), REVIVAL);
    });
    canvas.addEventListener("webglcontextrestored", () => clearTimeout(revival));
    page.frame.replaceChildren(canvas);
    return new Painter(refocuser, {
      wanted: () => this.photo.now(),
      screenSide: () =>
        Math.max(this.viewport.box.width, this.viewport.box.height) * devicePixelRatio,
      onBusy: (isBusy) => page.stage.setAttribute("aria-busy", String(isBusy)),
      onDrawn: () => {
        this.revivals = 0;
        document.getElementById("still")?.remove();
      },
      onError: (error) => report("This view could not be drawn", error),
    });
  }

  private revive(): void {
    if (this.isClosed) return;
    this.painter.stop();
    try {
      if (++this.revivals > MOST_REVIVALS) throw new Error("the browser keeps taking WebGL away");
      const { scene } = this.photo.refocuser;
      this.photo.refocuser = new Refocuser(scene, document.createElement("canvas"));
      this.painter = this.attach();
      this.refresh();
    } catch (error) {
      report("Reload the page to go on", error);
    }
  }
}

function apertureInWords(aperture: number): string {
  if (aperture < 0.05) return "pinhole";
  return Math.abs(aperture - 1) < 0.05 ? "as shot" : `${aperture.toFixed(1)} × as shot`;
}
