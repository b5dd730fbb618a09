/** Taps, drags, pinches and the wheel, from mouse, pen or fingers. */

import type { Point } from "./viewport";

const SLOP = 8; // CSS pixels that a tap may wander
const WHEEL_DOUBLING = 400; // pixels of scrolling that double the zoom
const PINCH_DOUBLING = 70; // the same for a touchpad's pinch, which comes as the wheel with Ctrl
const LINE = 30; // pixels, for a wheel that counts lines

export interface Gestures {
  tap(at: Point): void;
  move(from: Point, to: Point, zoom: number): void;
}

export function listenForGestures(stage: HTMLElement, gestures: Gestures): void {
  const pointers = new Map<number, Point>();
  let mayBeTap = false;
  const inStage = ({ clientX, clientY }: MouseEvent): Point => {
    const { left, top } = stage.getBoundingClientRect();
    return { x: clientX - left, y: clientY - top };
  };
  const distance = (a: Point, b: Point) => Math.hypot(a.x - b.x, a.y - b.y);
  const grip = () => {
    const [a, b = a] = pointers.values();
    return { middle: { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 }, spread: distance(a, b) || 1 };
  };

  stage.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    stage.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, inStage(event));
    mayBeTap = pointers.size === 1;
  });
  stage.addEventListener("pointermove", (event) => {
    const last = pointers.get(event.pointerId);
    if (!last || (mayBeTap && distance(last, inStage(event)) < SLOP)) return;
    mayBeTap = false;
    const before = grip();
    pointers.set(event.pointerId, inStage(event));
    const after = grip();
    gestures.move(before.middle, after.middle, after.spread / before.spread);
  });
  stage.addEventListener("pointerup", (event) => {
    if (pointers.delete(event.pointerId) && mayBeTap) gestures.tap(inStage(event));
  });
  stage.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
  const onWheel = (event: WheelEvent) => {
    event.preventDefault();
    const pixels = event.deltaMode ? event.deltaY * LINE : event.deltaY;
    const isPinch = event.ctrlKey && Math.abs(pixels) < PINCH_DOUBLING;
    const at = inStage(event);
    gestures.move(at, at, 2 ** (-pixels / (isPinch ? PINCH_DOUBLING : WHEEL_DOUBLING)));
  };
  stage.addEventListener("wheel", onWheel, { passive: false });
}
