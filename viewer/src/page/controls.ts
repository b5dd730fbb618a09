/** What each gesture, control and key does. */

import { page } from "./elements";
import { listenForGestures } from "./gestures";
import type { Screen } from "./screen";

const FOCUS_STEP = 0.5; // slices
const APERTURE_STEPS = 20; // over the whole slider
const ZOOM_STEP = 1.5;
const PAN_STEP = 80; // CSS pixels

type Action = (screen: Screen) => unknown;

const focusBy =
  (slices: number): Action =>
  ({ photo }) =>
    photo.setFocus(photo.focus + slices);
const widenBy =
  (steps: number): Action =>
  ({ photo }) =>
    photo.setAperture(photo.view.aperture + (steps * photo.widest) / APERTURE_STEPS);
const zoomBy =
  (factor: number): Action =>
  ({ viewport }) =>
    viewport.move(viewport.middle, viewport.middle, factor);
const panBy =
  (right: number, down: number): Action =>
  ({ viewport }) =>
    viewport.move({ x: right * PAN_STEP, y: down * PAN_STEP }, { x: 0, y: 0 }, 1);

const KEYS: Record<string, Action> = {
  a: ({ photo }) => photo.toggle("all"),
  d: ({ photo }) => photo.toggle("depth"),
  s: (screen) => screen.save(),
  "[": widenBy(-1),
  "]": widenBy(1),
  "+": zoomBy(ZOOM_STEP),
  "=": zoomBy(ZOOM_STEP),
  "-": zoomBy(1 / ZOOM_STEP),
  "0": zoomBy(0),
};
/** A slider or a button that has the keyboard keeps these for itself. */
const PICTURE_KEYS: Record<string, Action> = {
  arrowleft: focusBy(-FOCUS_STEP),
  arrowdown: focusBy(-FOCUS_STEP),
  arrowright: focusBy(FOCUS_STEP),
  arrowup: focusBy(FOCUS_STEP),
  home: focusBy(-Infinity),
  end: focusBy(Infinity),
  "shift arrowleft": panBy(-1, 0),
  "shift arrowright": panBy(1, 0),
  "shift arrowup": panBy(0, -1),
  "shift arrowdown": panBy(0, 1),
  enter: (screen) => screen.tap(screen.viewport.middle),
};

function actionFor(event: KeyboardEvent): Action | undefined {
  const key = event.key.toLowerCase();
  const isTaken = event.target instanceof (key === "enter" ? HTMLButtonElement : HTMLInputElement);
  return KEYS[key] ?? (isTaken ? undefined : PICTURE_KEYS[event.shiftKey ? `shift ${key}` : key]);
}

/** `current` gives the screen of the file that is open, if there is one. */
export function listenToControls(current: () => Screen | undefined): void {
  const perform = (action: Action, isGesture = false) => {
    const screen = current();
    if (!screen) return;
    page.notice.textContent = "";
    page.hint.classList.add("heeded");
    action(screen);
    screen.refresh(isGesture);
  };
  listenForGestures(page.stage, {
    tap: (at) => perform((screen) => screen.tap(at), true),
    move: (from, to, zoom) => perform(({ viewport }) => viewport.move(from, to, zoom), true),
  });
  page.focus.oninput = () => perform(({ photo }) => photo.setFocus(page.focus.valueAsNumber), true);
  page.aperture.oninput = () =>
    perform(({ photo }) => photo.setAperture(page.aperture.valueAsNumber), true);
  page.all.onclick = () => perform(KEYS.a);
  page.depth.onclick = () => perform(KEYS.d);
  page.save.onclick = () => perform(KEYS.s);
  new ResizeObserver(() => current()?.refresh()).observe(page.stage);
  document.addEventListener("keydown", (event) => {
    // Some keyboards need AltGr or Option for brackets, and AltGr comes as Ctrl with Alt.
    const isTyped = event.altKey && "[]".includes(event.key);
    if (event.metaKey || ((event.ctrlKey || event.altKey) && !isTyped)) return;
    if (event.key.toLowerCase() === "o") page.chooser.click();
    const action = actionFor(event);
    if (!action) return;
    event.preventDefault();
    perform(action, true);
  });
}
