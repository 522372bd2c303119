/** The forward solver, and the whole inversion of Tomar et al. (2017), against disba. */

import { expect } from "@playwright/test";
import { button, expectState, set, stat, test } from "../site";
import {
  CORES,
  finished,
  INPUTS,
  median,
  peakMemory,
  phasefront,
  python,
  repeated,
  report,
  seconds,
  when,
} from "./support";

/** `DEPTH_COLUMNS` makes a smaller job, for a trial. */
const [COLUMNS, ROWS] = [Number(process.env.DEPTH_COLUMNS ?? 150), 97];
const MODELS_PER_CELL = 25_000;

test("forward solver", async () => {
  const periods = Array.from({ length: 15_000 }, (_, step) => (0.5 + step / 10_000).toFixed(4)).join();
  const turns = await repeated(() => ({
    peer: JSON.parse(python("depth.py", ["forward", periods], 1).printed) as { phase: number; group: number },
    own: phasefront(["forward", "depth-model.csv", "--periods", periods, "--out", "depth-curves.csv"], 1),
  }));
  const [{ peer }, { own }] = [median(turns, (turn) => turn.peer.phase), median(turns, (turn) => turn.own.seconds)];
  report({
    workload: "Scholte phase and group velocity, 14 layers, 15,000 periods, one core",
    native: own.seconds,
    peer: { name: "disba", seconds: peer.phase, against: "native" },
    memory: own.memory,
    note: `Ours includes starting and writing the file. disba's time is for phase velocities alone; its group velocities took ${seconds(peer.group)} more.`,
  });
});

test("3-D inversion", async ({ page }) => {
  const made = python("depth.py", ["maps", String(COLUMNS), String(ROWS)], 1);
  const { evaluation } = JSON.parse(made.printed) as { evaluation: number };
  await page.goto("/?view=depth");
  await expectState(page, "done");
  await page.getByLabel("Add files").setInputFiles(`${INPUTS}/depth-maps.csv`);
  await set(page, "Water depth", "70");
  await page.getByLabel("Radial anisotropy", { exact: true }).check();
  await page.getByText("Layering").click();
  await set(page, "Base depth", "600");
  await set(page, "Anisotropy boundary", "220");
  await page.getByLabel("Channel layer", { exact: true }).check();
  await button(page, "Run").click();
  const began = await when(page, 'html[data-state="running"]');
  const browser = (await finished(page)) - began;
  const cells = await stat(page, "cells");
  expect(cells).toBe(COLUMNS * ROWS);
  report({
    workload: `Depth inversion of ${cells.toLocaleString("en")} cells, 18 velocities each, with and without a channel`,
    browser,
    peer: { name: "disba", seconds: (evaluation * MODELS_PER_CELL * cells) / CORES, against: "browser" },
    memory: await peakMemory(page),
    note:
      `disba took ${(1e3 * evaluation).toFixed(2)} ms a model, scaled to 25,000 a cell on every core. ` +
      `The maps have 1% noise, and the RMS misfit is ${(await stat(page, "rms")).toFixed(2)}%.`,
  });
});
