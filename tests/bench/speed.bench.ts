/** The first screen and the eikonal maps. It measures and never judges: no row fails for being slow. */

import { statSync } from "node:fs";
import type { Browser, Page } from "@playwright/test";
import { LESSONS } from "../../www/experiment/lessons";
import { button, stat, test } from "../site";
import { timeGmtSurface } from "./gmt";
import {
  CORES,
  finished,
  INPUTS,
  median,
  peakMemory,
  phasefront,
  processorTime,
  repeated,
  report,
  seconds,
  when,
} from "./support";

/** A map looks like its model from about this correlation on. */
const RECOGNISABLE = 0.6;

/** Milliseconds, or zero: the browser reports only tasks of 50 ms or more. */
async function longestTask(page: Page) {
  const tasks = (await page.locator("html").getAttribute("data-blocked"))?.split(",").slice(1).map(Number) ?? [];
  return Math.max(0, ...tasks);
}

/** A page in a profile of its own, so that it has nothing stored, cached or compiled. */
async function freshPage(browser: Browser, baseURL: string | undefined) {
  const page = await browser.newPage({ baseURL, serviceWorkers: "block", viewport: { width: 1366, height: 768 } });
  await page.addInitScript(() => {
    const record = (entry: PerformanceEntry) => (document.documentElement.dataset.blocked += `,${entry.duration}`);
    new PerformanceObserver((list) => list.getEntries().forEach(record)).observe({ type: "longtask" });
  });
  // Chromium is busy for a moment after it opens a window. A user's browser is already open.
  await page.waitForTimeout(2000);
  return page;
}

/** From adding the files to the finished maps. The caller closes the page. */
async function map(browser: Browser, baseURL: string | undefined, files: string[]) {
  const page = await freshPage(browser, baseURL);
  await page.goto("/?view=maps");
  await when(page, "html[data-threads]");
  // Nobody picks files in less.
  await page.waitForTimeout(1000);
  await page.evaluate(() => (document.documentElement.dataset.blocked = ""));
  const [began, { worked }] = [await when(page, "main"), processorTime()];
  await page.getByLabel("Add files").setInputFiles(files.map((name) => `${INPUTS}/${name}`));
  await button(page, "Run").click();
  const time = (await finished(page)) - began;
  const busyCores = (processorTime().worked - worked) / time;
  const [memory, blocked] = [await peakMemory(page), await longestTask(page)];
  return {
    page,
    time,
    busyCores,
    memory,
    blocked,
    sources: await stat(page, "sources"),
    pairs: await stat(page, "pairs"),
  };
}

const closed = async <Run extends { page: Page }>(run: Run) => (await run.page.close(), run);

const blockage = (runs: { blocked: number }[]) => {
  const longest = Math.max(...runs.map(({ blocked }) => blocked));
  return `main thread blocked for ${longest > 0 ? `${longest} ms at most` : "under 50 ms"}`;
};

test("landing page", async ({ browser, baseURL }) => {
  const runs = await repeated(async () => {
    const page = await freshPage(browser, baseURL);
    await page.goto("/", { waitUntil: "commit" });
    const [time, end] = [await when(page, '[data-stat="correlation"]', RECOGNISABLE), await finished(page)];
    return closed({ page, time, end, memory: await peakMemory(page), blocked: await longestTask(page) });
  });
  const { time, end, memory } = median(runs, (run) => run.time);
  const note = `finished after ${seconds(end)}; ${blockage(runs)}`;
  report({ workload: "First screen: a recognisable checkerboard", browser: time, memory, note });
});

test("lessons", async ({ browser, baseURL }) => {
  const [first, last]: number[][] = [[], []];
  for (const { id } of LESSONS) {
    const page = await freshPage(browser, baseURL);
    await page.goto(`/#lesson=${id}`, { waitUntil: "commit" });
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

test("map job", async ({ browser, baseURL, site }) => {
  const files = ["stations.csv", "times.csv"];
  const run = async (isolated: boolean) => {
    // Without isolation there is no pool, so all of the work is on one thread.
    site.isolated = isolated;
    return closed(await map(browser, baseURL, files));
  };
  const turns = await repeated(async () => [await run(true), await run(false)]);
  const [all, one] = [0, 1].map((side) => median(turns, (turn) => turn[side].time)[side]);
  const command = (threads: number) => phasefront(["map", ...files, "--out", "map.csv"], threads).seconds;
  const commands = await repeated(() => [command(CORES), command(1)]);
  const [native, nativeOne] = [0, 1].map((side) => median(commands, (turn) => turn[side])[side]);
  const { wholeGrid, ownWindow } = await timeGmtSurface(INPUTS, CORES);
  report({
    workload: `Valhall-like map: ${all.sources} sources, ${all.pairs} times from a table`,
    browser: all.time,
    native,
    oneThread: one.time,
    memory: all.memory,
    peer: { name: "`gmt surface`", seconds: wholeGrid, against: "browser" },
    note:
      `${blockage(turns.flat())}; ${all.busyCores.toFixed(2)} cores busy, and ${one.busyCores.toFixed(2)} on one thread; ` +
      `natively ${seconds(nativeOne)} on one thread; ` +
      `GMT on each source's own window takes ${seconds(ownWindow)}`,
  });
});

test("ten times the stations", async ({ browser, baseURL }) => {
  const run = async (name: string) =>
    closed(await map(browser, baseURL, [`${name}-stations.csv`, `${name}-times.csv`]));
  const turns = await repeated(async () => [await run("small"), await run("large")]);
  const [small, large] = [0, 1].map((side) => median(turns, (turn) => turn[side].time)[side]);
  report({
    workload: `Map at 0.5 s: ${small.sources} sources, ${small.pairs} times`,
    browser: small.time,
    memory: small.memory,
    growth: large.time / small.time,
    note: `${large.sources} sources at the same density have ${(large.pairs / small.pairs).toFixed(1)} times the pairs`,
  });
});

test("survey", async ({ browser, baseURL }) => {
  const tenth = await closed(await map(browser, baseURL, ["tenth.sgy"]));
  const whole = await map(browser, baseURL, ["whole.sgy"]);
  const { page, time, memory } = whole;
  const periods = await page.locator('[aria-label="Period shown"] button').count();
  await page.getByRole("tab", { name: "Import" }).click();
  const size = `${(statSync(`${INPUTS}/whole.sgy`).size / 1e9).toFixed(1)} GB`;
  const workload = `SEG-Y to maps at ${periods} periods: ${await stat(page, "correlations")} pairs, ${size}`;
  const note = `growth is from a tenth of the pairs; ${blockage([whole])}`;
  report({ workload, browser: time, memory, growth: time / tenth.time, note });
  await page.close();
});
