// Folds the page, its styles, its worker and its WebAssembly into phasefront.html.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";

const own = (path) => join(import.meta.dirname, "..", path);

/** For the page and its worker: the sources of the single file, and no code for what it never does. */
export const singleSources = () => ({
  name: "single-sources",
  enforce: "pre",
  resolveId: (id) => (id.endsWith("/sources") ? own("engine/sources.single.ts") : undefined),
  load(id) {
    if (id.endsWith("/workerHelpers.js")) return "export function startWorkers() {}";
    return id.endsWith("/generated/first/phasefront.js") ? "export {};" : undefined;
  },
});

function fold(_, bundle) {
  const files = Object.values(bundle);
  const { source: page } = bundle["index.html"];
  const { code } = files.find(({ isEntry }) => isEntry);
  const { source: styles } = files.find(({ fileName }) => fileName.endsWith(".css"));
  const module = gzipSync(readFileSync(own("generated/whole/phasefront_bg.wasm"))).toString("base64");
  const inside = [
    `<style>${styles}</style>`,
    `<script type="application/gzip" id="module">${module}</script>`,
    // In a script, "</script" and "<!--" would end or change the element.
    `<script type="module">${code.replace(/<(?=\/script|!--)/gi, "\\x3c")}</script>`,
  ];
  const source = page
    .replace(/<script.*<\/script>|<link rel="(stylesheet|manifest)".*>/g, "")
    .replace(
      /(?<=<link rel="icon" href=")[^"]*/,
      () => `data:image/svg+xml;base64,${readFileSync(own("../public/icon.svg"), "base64")}`,
    )
    .replace("</head>", () => `${inside.join("\n")}\n</head>`);
  for (const name of Object.keys(bundle)) delete bundle[name];
  this.emitFile({ type: "asset", fileName: "phasefront.html", source });
}

export const singleFile = () => ({
  name: "single-file",
  enforce: "post",
  // Last of all, since Vite fills in its dynamic imports in this same hook.
  generateBundle: { order: "post", handler: fold },
});
