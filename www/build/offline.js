// Writes sw.js beside the built site, with the list of its files and a version that changes with any of them.

import { createHash } from "node:crypto";
import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join, sep } from "node:path";
import { transformWithOxc } from "vite";

export const offline = () => ({
  name: "offline",
  apply: "build",
  async writeBundle({ dir }) {
    const isFile = (name) => statSync(join(dir, name)).isFile();
    const names = readdirSync(dir, { recursive: true }).filter(isFile).sort();
    const hash = names.reduce((hash, name) => hash.update(readFileSync(join(dir, name))), createHash("sha256"));
    const release = { version: hash.digest("hex").slice(0, 16), files: names.map((name) => name.replaceAll(sep, "/")) };
    const source = join(import.meta.dirname, "../service/worker.ts");
    const { code } = await transformWithOxc(readFileSync(source, "utf8"), "worker.ts", { sourceType: "script" });
    writeFileSync(join(dir, "sw.js"), `const RELEASE = ${JSON.stringify(release)};\n${code}`);
  },
});
