// Packs files and folders into a zip, inside a folder `phasefront`: zip.js ARCHIVE [FILE | FOLDER | NAME=FOLDER]...

import console from "node:console";
import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { basename, join, posix, sep } from "node:path";
import process from "node:process";
import { zipSync } from "fflate";

const UNIX = 3;
const [archive, ...contents] = process.argv.slice(2);

/** Pairs of a name in the archive and a path. */
function filesOf(content) {
  const [path, name = ""] = content.split("=").reverse();
  if (statSync(path).isFile()) return [[basename(path), path]];
  const inside = readdirSync(path, { recursive: true }).filter((file) => statSync(join(path, file)).isFile());
  return inside.map((file) => [posix.join(name, file.replaceAll(sep, "/")), join(path, file)]);
}

// The mode keeps a program executable.
const entry = ([name, path]) => [
  `phasefront/${name}`,
  [readFileSync(path), { os: UNIX, attrs: statSync(path).mode << 16 }],
];
writeFileSync(archive, zipSync(Object.fromEntries(contents.flatMap(filesOf).map(entry))));
console.log(`Wrote ${archive}`);
