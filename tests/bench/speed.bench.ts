/** The first screen and the eikonal maps. It measures and never judges: no row fails for being slow. */

import { statSync } from "node:fs";
import type { Page } from "@playwright/test";
import { LESSONS } from "../../www/experiment/lessons";
import { button, stat, test } from "../site";
import { timeGmtSurface } from "./gmt";
import { CORES, finished, INPUTS, peakMemory, phasefront, report, seconds, when } from "./support";

/** A map looks like its model from about this correlation on. */
const RECOGNISABLE = 0.6;

// Chromium is busy for a moment after it opens a window. A user's browser is already open, though its cache is cold too.
test.beforeEach(async ({ page }) => {
  await page.addInitScript(() => {
    const record = (entry: PerformanceEntry) => (document.documentElement.dataset.blocked += `,${entry.duration}`);
    new PerformanceObserver((list) => list.getEntries().forEach(record)).observe({ type: "longtask" });
  });
  await page.waitForTimeout(2000);
});

/** The browser reports only tasks of 50 ms or more. */
async function longestTask(page: Page) {
  const tasks = (await page.locator("html").getAttribute("data-blocked"))?.split(",").slice(1).map(Number) ?? [];
  return `main thread blocked for ${tasks.length > 0 ? `${Math.max(...tasks)} ms at most` : "under 50 ms"}`;
}

/** Seconds from adding the files to the finished maps, with nothing stored from before. */
async function map(page: Page, files: string[], threads = CORES) {
  await page.goto("/icon.svg");
  await page.evaluate(() => new Promise((done) => (indexedDB.deleteDatabase("phasefront-maps").onsuccess = done)));
  await page.goto(`/?threads=${threads}&view=maps`);
  const began = await when(page, "main");
  await page.getByLabel("Add files").setInputFiles(files.map((name) => `${INPUTS}/${name}`));
  await button(page, "Run").click();
  return (await finished(page)) - began;
}

test("landing page", async ({ page }) => {
  await page.goto("/", { waitUntil: "commit" });
  const browser = await when(page, '[data-stat="correlation"]', RECOGNISABLE);
  const note = `finished after ${seconds(await finished(page))}; ${await longestTask(page)}`;
  report({ workload: "First screen: a recognisable checkerboard", browser, memory: await peakMemory(page), note });
});

test("lessons", async ({ browser, baseURL }) => {
  const [first, last]: number[][] = [[], []];
  for (const { id } of LESSONS) {
    const page = await browser.newPage({ serviceWorkers: "block", viewport: { width: 1366, height: 768 } });
    await page.waitForTimeout(2000);
    await page.goto(`${baseURL}/#lesson=${id}`, { waitUntil: "commit" });
    first.push(await when(page, "[data-stat][data-value]"));
    last.push(await finished(page));
    await page.close();
  }
  const note = `all finished after ${seconds(Math.max(...last))} at most`;
  report({
    workload: `Slowest first result of ${LESSONS.length} lessons in Experiment`,
    browser: Math.max(...first),
    note,
  });
});

test("map job", async ({ page }) => {
  const files = ["stations.csv", "times.csv"];
  const browser = await map(page, files);
  const [memory, blocked, pairs] = [await peakMemory(page), await longestTask(page), await stat(page, "pairs")];
  const workload = `Valhall-like map: ${await stat(page, "sources")} sources, ${pairs} times from a table`;
  const oneThread = await map(page, files, 1);
  await page.close();
  const native = phasefront(["map", ...files, "--out", "map.csv"]).seconds;
  const { wholeGrid, ownWindow } = await timeGmtSurface(INPUTS, CORES);
  const note = `${blocked}; GMT on each source's own window takes ${seconds(ownWindow)}`;
  report({
    workload,
    browser,
    native,
    oneThread,
    memory,
    peer: { name: "`gmt surface`", seconds: wholeGrid, against: "browser" },
    note,
  });
});

test("ten times the stations", async ({ page }) => {
  const measure = async (name: string) => {
    const time = await map(page, [`${name}-stations.csv`, `${name}-times.csv`]);
    return { time, sources: await stat(page, "sources"), pairs: await stat(page, "pairs") };
  };
  const small = await measure("small");
  const memory = await peakMemory(page);
  const large = await measure("large");
  report({
    workload: `Map at 0.5 s: ${small.sources} sources, ${small.pairs} times`,
    browser: small.time,
    memory,
    growth: large.time / small.time,
    note: `${large.sources} sources at the same density have ${(large.pairs / small.pairs).toFixed(1)} times the pairs`,
  });
});

test("survey", async ({ page }) => {
  const tenth = await map(page, ["tenth.sgy"]);
  const browser = await map(page, ["whole.sgy"]);
  const periods = await page.locator('[aria-label="Period shown"] button').count();
  const [memory, blocked] = [await peakMemory(page), await longestTask(page)];
  await page.getByRole("tab", { name: "Import" }).click();
  const size = `${(statSync(`${INPUTS}/whole.sgy`).size / 1e9).toFixed(1)} GB`;
  const workload = `SEG-Y to maps at ${periods} periods: ${await stat(page, "correlations")} pairs, ${size}`;
  report({
    workload,
    browser,
    memory,
    growth: browser / tenth,
    note: `growth is from a tenth of the pairs; ${blocked}`,
  });
});
