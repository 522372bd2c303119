/** What a release left in the browser's storage opens in every later one. Never edit a version's fixture. */

import { readFileSync } from "node:fs";
import { expect } from "@playwright/test";
import { button, downloaded, expectState, stat, test } from "./site";
import { addFiles, rowsOf, showTab, upload } from "./survey";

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

const SETTINGS_1 = {
  "phasefront-noise-1": { correlate: { max_lag: 37 } },
  "phasefront-depth-profile-1": { water_depth: 12 },
  "phasefront-depth-volume-1": { water_depth: 34 },
  "phasefront-depth-model-1": {
    model: {
      own: {
        layers: [
          { thickness: 56, vp: 900, vsv: 400, vsh: 400, density: 1800 },
          { thickness: 0, vp: 2000, vsv: 1000, vsh: 1000, density: 2100 },
        ],
        spherical: false,
      },
    },
    forward: { modes: [0], periods: [0.2, 0.5] },
    showsValhall: false,
  },
};

test("the settings of Noise and Depth of version 1 come back, and unkept work is warned of", async ({ page }) => {
  await page.goto("/icon.svg");
  await page.evaluate((stored) => {
    for (const [key, value] of Object.entries(stored)) localStorage.setItem(key, JSON.stringify(value));
  }, SETTINGS_1);
  const expectValue = (label: string, value: string) =>
    expect(page.getByLabel(label, { exact: true })).toHaveValue(value);
  await page.goto("/?threads=2&view=depth");
  await expectValue("Thickness of layer 1", "56");
  await expectState(page, "done");
  await addFiles(page, [upload("curve.csv", "wave,mode,period_s,velocity_m_s\nrayleigh,0,1,400\nrayleigh,0,2,500")]);
  await expectValue("Water depth", "12");
  await addFiles(page, [upload("map.csv", "period_s,x_m,y_m,velocity_m_s\n1,0,0,400\n1,100,0,400\n1,0,100,400")]);
  await expectValue("Water depth", "34");
  await button(page, "Noise").click();
  await expectValue("Longest lag", "37");
  await button(page, "Use the defaults").click();
  expect(await page.evaluate(() => localStorage.getItem("phasefront-noise-1"))).toBe("{}");

  const mayLeave = () => page.evaluate(() => dispatchEvent(new Event("beforeunload", { cancelable: true })));
  expect(await mayLeave()).toBe(true);
  await button(page, "Maps").click();
  await button(page, "Compare two surveys").click();
  await page.getByLabel("Files before").setInputFiles(upload("map.csv", ""));
  expect(await mayLeave()).toBe(false);
});
