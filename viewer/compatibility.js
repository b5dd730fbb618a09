// Checks what the viewer needs against MDN's data, for the oldest browsers that it supports.

import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";

const data = createRequire(import.meta.url)("@mdn/browser-compat-data");
const OLDEST = { safari_ios: 16.4, safari: 16.4, chrome: 111, chrome_android: 111, firefox: 121 };

/** Besides the calls on WebGL, which are found in the source. Of a list, one is enough. */
const NEEDED = [
  ["api.EXT_color_buffer_half_float", "api.EXT_color_buffer_float"],
  "api.Blob.arrayBuffer",
  "api.createImageBitmap",
  "api.createImageBitmap.options_resizeWidth_parameter",
  "api.createImageBitmap.options_resizeHeight_parameter",
  "api.DecompressionStream.DecompressionStream.deflate",
  "api.Element.animate",
  "api.Element.replaceChildren",
  "api.Element.setPointerCapture",
  "api.HTMLAnchorElement.download",
  "api.HTMLCanvasElement.getContext.webgl2_context",
  "api.HTMLCanvasElement.toBlob.type_parameter_jpeg",
  "api.HTMLCanvasElement.webglcontextrestored_event",
  "api.OffscreenCanvas.getContext.2d_context",
  "api.ReadableStream.pipeThrough",
  "api.ResizeObserver",
  "css.at-rules.media.pointer",
  "css.properties.appearance",
  "css.properties.aspect-ratio",
  "css.properties.inset",
  "css.properties.scale",
  "css.properties.touch-action.none",
  "css.selectors.focus-visible",
  "css.selectors.has",
  "css.types.length.viewport_percentage_units_dynamic",
  "javascript.builtins.Array.at",
  "javascript.builtins.BigInt64Array",
];

function has(path, browser) {
  const entry = path.split(".").reduce((node, key) => node?.[key], data);
  if (!entry) throw new Error(`${path} is not in the data`);
  return [entry.__compat.support[browser]]
    .flat()
    .some(
      ({ version_added: since, version_removed, flags, prefix }) =>
        since &&
        !version_removed &&
        !flags &&
        !prefix &&
        Number.parseFloat(since.replace("≤", "")) <= OLDEST[browser],
    );
}

const folder = new URL("src/render/", import.meta.url);
const source = readdirSync(folder)
  .filter((name) => name.endsWith(".ts"))
  .map((name) => readFileSync(new URL(name, folder), "utf8"))
  .join("");
const found = (pattern) => [...new Set([...source.matchAll(pattern)].map(([, name]) => name))];
const calls = found(/\bgl\.(\w+)\(/g).map((name) => `api.WebGL2RenderingContext.${name}`);
const faults = found(/getExtension\("(\w+)"/g)
  .filter((name) => !NEEDED.flat().includes(`api.${name}`))
  .map((name) => `${name} is used but not listed`);
for (const need of [...NEEDED, ...calls]) {
  for (const browser of Object.keys(OLDEST)) {
    if (![need].flat().some((path) => has(path, browser))) faults.push(`${browser} lacks ${need}`);
  }
}
console.log(faults.join("\n") || `${NEEDED.length + calls.length} features are in every browser`);
process.exitCode = faults.length ? 1 : 0;
