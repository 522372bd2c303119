/** Continuous records to correlations, beside SciPy. */

import { readdirSync, rmSync } from "node:fs";
import { expect } from "@playwright/test";
import { button, set, test } from "../site";
import { CORES, finished, INPUTS, median, peakMemory, phasefront, python, repeated, report, when } from "./support";

/** As noise.py has them. */
const SETTINGS = [
  ["max-lag", "Longest lag", "30"],
  ["min-frequency", "Lowest frequency", "0.2"],
  ["max-frequency", "Highest frequency", "2"],
  ["window-length", "Window", "300"],
] as const;
const FLAGS = SETTINGS.flatMap(([flag, , value]) => [`--${flag}`, value]);

const remove = (folder: string) => rmSync(`${INPUTS}/${folder}`, { recursive: true, force: true });
const megabytes = (bytes: number) => `${(bytes / 1e6).toFixed(0)} MB`;

function correlate(records: string, threads = CORES) {
  remove("noise-ours");
  return phasefront(["correlate", records, ...FLAGS, "--out", "noise-ours"], threads);
}

test("correlation", async ({ page }) => {
  const [short, long] = ["12", "120"].map((hours) => {
    python("noise.py", ["write", "noise-long", "10", hours]);
    return correlate("noise-long");
  });
  remove("noise-long");

  python("noise.py", ["write", "noise-records", "100", "6"]);
  const oneThread = correlate("noise-records", 1);
  const turns = await repeated(() => {
    remove("noise-peer");
    return [correlate("noise-records"), python("noise.py", ["correlate", "noise-records", "noise-peer"])];
  });
  const [native, peer] = [0, 1].map((side) => median(turns, (turn) => turn[side].seconds)[side]);
  const difference = Number(python("noise.py", ["compare", "noise-peer", "noise-ours"]).printed);
  expect(difference).toBeLessThan(0.01);

  await page.goto(`/?threads=${CORES}&view=noise`);
  await page.getByText("Processing", { exact: true }).click();
  for (const [, label, value] of SETTINGS) await set(page, label, value);
  const folder = `${INPUTS}/noise-records`;
  const began = await when(page, "html");
  await page.getByLabel("Add files").setInputFiles(readdirSync(folder).map((name) => `${folder}/${name}`));
  await button(page, "Run").click();
  await when(page, '[data-stat="pairs"]');
  report({
    workload: "Correlate 100 stations over 6 h of Steim 2 miniSEED at 50 Hz",
    browser: (await finished(page)) - began,
    native: native.seconds,
    peer: { name: "SciPy and ObsPy", seconds: peer.seconds, against: "native" },
    memory: await peakMemory(page),
    growth: long.seconds / short.seconds,
    note:
      `Natively ${oneThread.seconds.toFixed(1)} s on one thread, and ${megabytes(native.memory)}. The two results differ by ` +
      `${(100 * difference).toFixed(2)}%. Growth is for 10 stations, from 12 h in ${megabytes(short.memory)} to 120 h in ` +
      `${megabytes(long.memory)}.`,
  });
});
