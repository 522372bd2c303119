/** What a release left in the browser's storage opens in every later one. Never edit a version's fixture. */

import { readFileSync } from "node:fs";
import { expect } from "@playwright/test";
import { button, downloaded, expectState, stat, test } from "./site";
import { rowsOf, showTab } from "./survey";

const SURVEY = {
  general: { periods: [0.8, 1] },
  map: { grid: 200 },
  exclusions: { exclude_stations: ["S20"], exclude_pairs: [["S00", "S10"]] },
};
const VERSION_1 = {
  survey: SURVEY,
  isExample: false,
  files: "files",
  finished: { survey: SURVEY, period: 1, project: ["measurements", "work"] },
};

test("browser storage of version 1 opens with its maps and edits", async ({ page }) => {
  const project = readFileSync(new URL("../crate/recipe/tests/fixtures/version-1.phasefront", import.meta.url));
  const cut = project.indexOf("WORK");
  await page.goto("/icon.svg");
  await page.evaluate(
    ({ record, measurements, work }) =>
      new Promise<void>((resolve) => {
        const request = indexedDB.open("phasefront-maps", 1);
        request.onupgradeneeded = () => {
          request.result.createObjectStore("records").put(record, "current");
          const parts = request.result.createObjectStore("parts");
          parts.put([], "files");
          parts.put(new Blob([Uint8Array.from(measurements)]), "measurements");
          parts.put(new Blob([Uint8Array.from(work)]), "work");
        };
        request.onsuccess = () => resolve(request.result.close());
      }),
    { record: VERSION_1, measurements: [...project.subarray(0, cut)], work: [...project.subarray(cut)] },
  );
  await page.goto("/?threads=2&view=maps");
  await expect(button(page, "Restore S00 to S10")).toBeVisible();
  await expectState(page, "done");
  expect(Math.abs((await stat(page, "velocity")) - 600)).toBeLessThan(6);
});

const DISPERSION_1 = {
  witnesses: [],
  periods: [0.8, 1],
  dispersion: { reach: 12 },
  corrections: { ZZ: [0.8, 1].map((period_s) => ({ tool: "point", mode: 1, period_s, velocity_m_s: 1200 })) },
};

test("dispersion picks of version 1 come back", async ({ page }) => {
  await page.addInitScript(
    (work) => localStorage.setItem("phasefront-dispersion-1", work),
    JSON.stringify(DISPERSION_1),
  );
  await page.goto("/?threads=2&view=maps");
  await button(page, "Try an example").click();
  await expectState(page, "done");
  await showTab(page, "Dispersion");
  const overtone = rowsOf(await downloaded(page, "Download curves (CSV)")).filter(({ mode }) => mode === 1);
  expect(overtone.map((row) => [row.period_s, Math.round(row.velocity_m_s)])).toEqual([
    [0.8, 1200],
    [1, 1200],
  ]);
});
