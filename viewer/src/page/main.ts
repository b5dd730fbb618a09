/** The page: opens the file inside it, or one that the user chooses or drops. */

import "../library";
import { read } from "../format/read";
import { checkSignature, LARGEST_FILE } from "../hdf5/container";
import { resized, within } from "../plane";
import type { Scene } from "../scene";
import { listenToControls } from "./controls";
import { page, report } from "./elements";
import { Screen } from "./screen";

const STILL_SIDE = 2048; // pixels of the picture that is shown without WebGL

let screen: Screen | undefined;
let newest: unknown;

/** A file that fails leaves the last one open. `isOwn` is for the one inside the page. */
async function open(name: string, load: () => Promise<ArrayBuffer>, isOwn = false): Promise<void> {
  newest = load;
  page.notice.textContent = "";
  document.body.setAttribute("aria-busy", "true");
  try {
    const scene = await read(await load());
    if (newest !== load) return;
    if (!isOwn) {
      document.title = page.title.textContent = name;
      page.caption.textContent = "";
      document.getElementById("still")?.remove();
    }
    show(scene, name);
  } catch (error) {
    if (newest === load) report(`“${name}” cannot be opened`, error);
  } finally {
    if (newest === load) document.body.removeAttribute("aria-busy");
  }
}

function show(scene: Scene, name: string): void {
  screen?.close();
  screen = undefined;
  page.welcome.hidden = true;
  page.open.hidden = false;
  try {
    screen = new Screen(scene, name);
    screen.refresh();
  } catch (error) {
    page.stage.hidden = page.controls.hidden = true;
    if (!document.getElementById("still")) page.welcome.before(still(scene, name));
    report("The picture cannot be refocused here", error);
  }
}

/** The picture with everything in focus, which needs no WebGL. */
function still(scene: Scene, name: string): HTMLCanvasElement {
  const { width, height, data } = resized(scene.picture, within(scene.picture, STILL_SIDE));
  const opaque = (_: number, at: number) => (at % 4 === 3 ? 255 : data[at - (at >> 2)]);
  const image = new ImageData(new Uint8ClampedArray(4 * width * height).map(opaque), width);
  const canvas = Object.assign(document.createElement("canvas"), { id: "still", width, height });
  canvas.setAttribute("role", "img");
  canvas.setAttribute("aria-label", name);
  canvas.getContext("2d")?.putImageData(image, 0, 0);
  return canvas;
}

function openFile(file?: File): void {
  if (!file) return;
  void open(file.name.replace(/\.fstk$/i, ""), async () => {
    checkSignature(new Uint8Array(await file.slice(0, 8).arrayBuffer())); // before loading a film
    return file.slice(0, LARGEST_FILE).arrayBuffer();
  });
}

async function ownFile(): Promise<ArrayBuffer> {
  const binary = atob(page.file.text);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = binary.charCodeAt(at);
  return bytes.buffer;
}

listenToControls(() => screen);
page.open.onclick = page.choose.onclick = () => page.chooser.click();
page.chooser.onchange = () => {
  openFile(page.chooser.files?.[0]);
  page.chooser.value = ""; // so that the same file can be chosen again
};
for (const kind of ["dragover", "dragleave", "drop"] as const) {
  document.addEventListener(kind, (event) => {
    event.preventDefault();
    document.body.classList.toggle("dropping", kind === "dragover");
    if (kind === "drop") openFile(event.dataTransfer?.files[0]);
  });
}
if (page.file.text) void open(page.title.textContent ?? "", ownFile, true);
