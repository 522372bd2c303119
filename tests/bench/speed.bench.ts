/** The table of docs/performance.md. It measures and never judges: no row fails for being slow. */

import { existsSync, readFileSync, statSync } from "node:fs";
import { availableParallelism, cpus } from "node:os";
import { resolve } from "node:path";
import { expect, type Page } from "@playwright/test";
import { LESSONS } from "../../www/experiment/lessons";
import { button, stat, test } from "../site";
import { timeGmtSurface } from "./gmt";

const INPUTS = resolve(import.meta.dirname, "../../target/bench");
const CORES = availableParallelism();
/** A map looks like its model from about this correlation on. */
const RECOGNISABLE = 0.6;

const rows: string[] = [];
const report = (workload: string, result: string) => rows.push(`| ${workload} | ${result} |`);
const seconds = (value: number) => `${value.toFixed(value < 100 ? 1 : 0)} s`;

// Chromium is busy for a moment after it opens a window. A user's browser is already open, though its cache is cold too.
test.beforeEach(({ page }) => page.waitForTimeout(2000));

test.afterAll(({ browser }) => {
  const machine = `Chromium ${browser.version()} on ${CORES} cores of ${cpus()[0].model}`;
  console.log(["", machine, "", "| Workload | Result |", "| --- | --- |", ...rows].join("\n"));
});

/** The page's own clock (s since it was opened) when `selector` first matches, and its value is at least `least`. */
async function when(page: Page, selector: string, least?: number) {
  const matched = await page.waitForFunction(
    ({ selector, least }) => {
      const element = document.querySelector<HTMLElement>(selector);
      const isReady = element && (least === undefined || Number(element.dataset.value) >= least);
      return isReady && performance.now() / 1000;
    },
    { selector, least },
    { polling: 50, timeout: 0 },
  );
  return Number(await matched.jsonValue());
}

async function finished(page: Page) {
  const time = await when(page, 'html:is([data-state="done"], [data-state="error"])');
  expect(await page.getByRole("alert").allTextContents()).toEqual([]);
  return time;
}

/** The WebAssembly memory, and on Linux the most that the page's whole process has held. */
async function peakMemory(page: Page) {
  const gigabytes = (bytes: number) => `${(bytes / 1e9).toFixed(2)} GB`;
  const wasm = `${gigabytes(Number(await page.locator("html").getAttribute("data-memory-bytes")))} of WebAssembly memory`;
  const session = await page.context().browser()?.newBrowserCDPSession();
  const { processInfo = [] } = (await session?.send("SystemInfo.getProcessInfo")) ?? {};
  const peaks = processInfo
    .filter(({ type, id }) => type === "renderer" && existsSync(`/proc/${id}/status`))
    .map(({ id }) => 1024 * Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${id}/status`, "utf8"))?.[1]));
  return peaks.length > 0 ? `${wasm}, ${gigabytes(Math.max(...peaks))} in the whole process` : wasm;
}

/** Seconds from adding the files to the finished maps. */
async function map(page: Page, files: string[], threads = CORES) {
  await page.goto(`/?threads=${threads}&view=maps`);
  const began = await when(page, "html");
  await page.getByLabel("Add files").setInputFiles(files.map((name) => `${INPUTS}/${name}`));
  await button(page, "Run").click();
  return (await finished(page)) - began;
}

test("landing page", async ({ page }) => {
  await page.goto("/", { waitUntil: "commit" });
  const first = await when(page, '[data-stat="correlation"]', RECOGNISABLE);
  const last = await finished(page);
  report("Landing page", `a recognisable checkerboard after ${seconds(first)}, finished after ${seconds(last)}`);
});

for (const { id } of LESSONS) {
  test(`lesson ${id}`, async ({ page }) => {
    await page.goto(`/#lesson=${id}`, { waitUntil: "commit" });
    const first = await when(page, "[data-stat][data-value]");
    const last = await finished(page);
    report(`Lesson \`${id}\``, `first result after ${seconds(first)}, finished after ${seconds(last)}`);
  });
}

test("map job", async ({ page }) => {
  const ours = await map(page, ["stations.csv", "times.csv"]);
  const job = `Valhall-like map: ${await stat(page, "sources")} sources, ${await stat(page, "pairs")} times from a table`;
  report(job, `${seconds(ours)}; ${await peakMemory(page)}`);
  await page.close();
  const { wholeGrid, ownWindow } = await timeGmtSurface(INPUTS, CORES);
  const compared = (theirs: number) => `${seconds(theirs)}, ${(theirs / ours).toFixed(1)} times as long`;
  report("`gmt surface`, each source on the whole grid", compared(wholeGrid));
  report("`gmt surface`, each source on its own window", compared(ownWindow));
});

for (const name of ["tenth", "whole"]) {
  test(`survey ${name}`, async ({ page }) => {
    const time = await map(page, [`${name}.sgy`]);
    const [periods, memory] = [
      await page.locator('[aria-label="Period shown"] button').count(),
      await peakMemory(page),
    ];
    await page.getByRole("tab", { name: "Import" }).click();
    const pairs = await stat(page, "correlations");
    const size = `${(statSync(`${INPUTS}/${name}.sgy`).size / 1e9).toFixed(2)} GB`;
    report(
      `SEG-Y to maps at ${periods} periods: ${await stat(page, "stations")} stations, ${pairs} pairs, ${size}`,
      `${seconds(time)}, ${((1e6 * time) / pairs).toFixed(0)} µs a pair; ${memory}`,
    );
  });
}
