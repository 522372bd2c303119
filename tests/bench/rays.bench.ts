/** A million picks on 90 by 110 cells, against NumPy and SciPy's LSQR. */

import { mkdirSync, writeFileSync } from "node:fs";
import { expect } from "@playwright/test";
import { button, set, stat, test } from "../site";
import { CORES, finished, INPUTS, peakMemory, phasefront, python, report, when } from "./support";

const PICKS = Number(process.env.PHASEFRONT_BENCH_PICKS ?? 1e6);
const FOLDER = `${INPUTS}/rays`;
const GRID = { origin: { x: -100, y: -100 }, step: 100, columns: 90, rows: 110 };
const SMOOTHING = 600;
/** With this, LSQR comes within 0.1 m/s RMS of the exact solution, which is not as near as Phasefront does. */
const TOLERANCE = 1e-4;

/** Noisy times through a checkerboard of 5%, between stations 1.5 to 6 km apart, as in de Ridder (2014). */
function writeSurvey() {
  let state = 1;
  const random = () => (state = (state * 48271) % 2147483647) / 2147483647;
  const stations = [[0, 0], [8700, 10700], ...Array.from({ length: 2000 }, () => [8700 * random(), 10700 * random()])];
  const rays: { line: string; ray: string }[] = [];
  for (const [source, [x, y]] of stations.entries()) {
    for (let receiver = source + 1; receiver < stations.length; receiver++) {
      const [toX, toY] = stations[receiver];
      const distance = Math.hypot(toX - x, toY - y);
      if (distance < 1500 || distance > 6000) continue;
      const wave = (sign: number) => {
        const [first, last] = [x + sign * y, toX + sign * toY].map((metres) => (2 * Math.PI * metres) / 2000);
        return (Math.sin(last) - Math.sin(first)) / (last - first);
      };
      const time = ((distance / 350) * (1 + 0.025 * (wave(1) + wave(-1))) + 0.2 * (random() - 0.5)).toFixed(4);
      rays.push({ line: `S${source},S${receiver},1,${time}`, ray: [x, y, toX, toY, time].join() });
    }
  }
  const some = (count: number) =>
    Array.from({ length: count }, (_, index) => rays[Math.floor((index * rays.length) / count)]);
  expect(rays.length).toBeGreaterThanOrEqual(PICKS);
  mkdirSync(FOLDER, { recursive: true });
  const write = (name: string, lines: string[]) => writeFileSync(`${FOLDER}/${name}`, `${lines.join("\n")}\n`);
  write("stations.csv", ["name,x_m,y_m", ...stations.map((place, index) => `S${index},${place.join()}`)]);
  for (const [name, count] of [
    ["times.csv", PICKS],
    ["tenth.csv", PICKS / 10],
  ] as const) {
    write(name, ["source,receiver,period_s,group_time_s", ...some(count).map(({ line }) => line)]);
  }
  write(
    "rays.csv",
    some(PICKS / 10).map(({ ray }) => ray),
  );
  write("problem.json", [JSON.stringify({ grid: GRID, smoothing: SMOOTHING, tolerance: TOLERANCE })]);
}

test("straight rays", async ({ page }) => {
  writeSurvey();
  await page.goto(`/?threads=${CORES}&view=maps`);
  await page.getByLabel("Velocity to map").selectOption("group");
  await set(page, "Grid step", String(GRID.step));
  await page.getByLabel("Add files").setInputFiles([`${FOLDER}/stations.csv`, `${FOLDER}/times.csv`]);
  await when(page, '[data-stat="travel times"]');
  const began = await when(page, "html");
  await button(page, "Run").click();
  const browser = (await finished(page)) - began;
  expect(await stat(page, "pairs")).toBe(0.975 * PICKS);
  const memory = await peakMemory(page);
  await page.close();

  const command = (times: string) => [
    "group",
    `rays/${times}`,
    "rays/stations.csv",
    "--grid",
    "100",
    "--out",
    "rays/map.csv",
  ];
  const [native, tenth] = ["times.csv", "tenth.csv"].map((times) => phasefront(command(times)).seconds);
  const peer = JSON.parse(python("../python/straight_rays.py", [FOLDER]).printed) as Record<string, number>;
  report({
    workload: `Straight rays: ${PICKS.toLocaleString("en")} picks on 90 × 110 cells`,
    browser,
    native,
    memory,
    growth: native / tenth,
    peer: { name: "NumPy and SciPy's LSQR", seconds: 10 * (peer.building + 2 * peer.solving), against: "browser" },
    note:
      "Ours includes both passes, the L-curve, the checkerboard and the uncertainty. The peer builds the matrix and " +
      "solves twice, as two passes need, and is timed on a tenth of the picks and scaled. Only the command reads files.",
  });
});
