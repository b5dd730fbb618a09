// Builds the page and the library that the Python package ships. With --check it only compares.

import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

process.chdir(fileURLToPath(new URL(".", import.meta.url)));
const OUTPUT = "../engine/outputs/page";
const read = (path) => readFileSync(path, "utf8");
const sha256 = (text, encoding) => createHash("sha256").update(text).digest(encoding);

/** Brings each shader in as text on one line, which they allow since none has a directive. */
const shaders = {
  name: "shaders",
  setup: (builder) =>
    builder.onLoad({ filter: /\.(glsl|vert|frag)$/ }, ({ path }) => ({
      contents: read(path)
        .replace(/\/\/.*/g, "")
        .replace(/\s+/g, " "),
      loader: "text",
    })),
};

async function bundle(entry) {
  const { outputFiles } = await build({
    entryPoints: [entry],
    bundle: true,
    minify: true,
    lineLimit: 200,
    target: ["safari16.4", "chrome111", "firefox121"],
    plugins: [shaders],
    legalComments: "none", // the whole notice goes in below
    write: false,
  });
  return outputFiles[0].text;
}

/** Lets a test see that the build is stale, without Node. tests/viewer/test_build.py mirrors it. */
function sourcesDigest() {
  const own = readdirSync("src", { recursive: true }).map(
    (name) => `src/${name.replaceAll("\\", "/")}`,
  );
  const paths = [...own.filter((path) => statSync(path).isFile()), "build.js", "package-lock.json"];
  return sha256(
    paths
      .sort()
      .map((path) => `${path}\n${read(path)}`)
      .join(""),
    "hex",
  );
}

const licence = read("node_modules/@noble/hashes/LICENSE");
const notice = `/*! The focalfmt viewer. Its SHA-256 is from @noble/hashes:\n\n${licence}*/\n`;
const script = notice + (await bundle("src/page/main.ts"));
const style = await bundle("src/page/page.css");
const parts = {
  script,
  style,
  "script-hash": `sha256-${sha256(script, "base64")}`,
  "style-hash": `sha256-${sha256(style, "base64")}`,
  sources: sourcesDigest(),
};
const built = {
  "viewer.html": read("src/page/page.html").replace(/\[\[([a-z-]+)]]/g, (_, name) => parts[name]),
  "focalfmt.js": notice + (await bundle("src/library.ts")),
};

for (const [name, text] of Object.entries(built)) {
  const path = `${OUTPUT}/${name}`;
  if (!process.argv.includes("--check")) writeFileSync(path, text);
  else if (!existsSync(path) || read(path) !== text) {
    console.error(`${name} is stale: run make viewer`);
    process.exitCode = 1;
  }
}
