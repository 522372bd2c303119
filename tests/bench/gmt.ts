/** The peer of the map stage: `gmt surface` gridding each source's times. */

import { execFile } from "node:child_process";
import { mkdir, readFile, writeFile } from "node:fs/promises";
import { promisify } from "node:util";

const STEP = 50;
/** One source in this many is timed. */
const SAMPLING = 20;

async function rows(path: string) {
  const [, ...lines] = (await readFile(path, "utf8")).trim().split("\n");
  return lines.map((line) => line.split(","));
}

function region(points: number[][]) {
  const ends = (axis: number) => {
    const values = points.map((point) => point[axis] / STEP);
    return `${Math.floor(Math.min(...values)) * STEP}/${Math.ceil(Math.max(...values)) * STEP}`;
  };
  return `-R${ends(0)}/${ends(1)}`;
}

/** Seconds for every source on `cores`: over the whole array's grid, and over only each source's own window. */
export async function timeGmtSurface(inputs: string, cores: number) {
  const stations = new Map((await rows(`${inputs}/stations.csv`)).map(([name, x, y]) => [name, [+x, +y]]));
  const sampled = [...stations.keys()].filter((_, index) => index % SAMPLING === SAMPLING / 2);
  const gathers = new Map<string, number[][]>(sampled.map((name) => [name, []]));
  for (const [source, receiver, , , time] of await rows(`${inputs}/times.csv`)) {
    gathers.get(source)?.push([...(stations.get(receiver) ?? []), +time]);
    gathers.get(receiver)?.push([...(stations.get(source) ?? []), +time]);
  }
  const cwd = `${inputs}/gmt`;
  await mkdir(cwd, { recursive: true });
  for (const [name, points] of gathers) await writeFile(`${cwd}/${name}.txt`, points.join("\n"));

  const time = async (regionOf: (points: number[][]) => string) => {
    const waiting = [...gathers];
    const work = async () => {
      for (let next = waiting.pop(); next; next = waiting.pop()) {
        const [name, points] = next;
        const options = [regionOf(points), `-I${STEP}`, "-T0.07", `-G${name}.nc`, "-Ve", "--GMT_HISTORY=false"];
        await promisify(execFile)("gmt", ["surface", `${name}.txt`, ...options], { cwd });
      }
    };
    const began = performance.now();
    await Promise.all(Array.from({ length: cores }, work));
    return ((performance.now() - began) / 1000) * (stations.size / gathers.size);
  };
  const whole = region([...stations.values()]);
  return { wholeGrid: await time(() => whole), ownWindow: await time(region) };
}
