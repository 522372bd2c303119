/** Work in Maps outlasts a reload, a crash, a cancellation and a mistake. */

import { readFileSync } from "node:fs";
import { expect, type Page } from "@playwright/test";
import { button, downloaded, expectState, set, stat, test } from "./site";
import { addFiles, mapFiles, run, showTab, tables, upload } from "./survey";

const mapOf = async (page: Page) => String(await downloaded(page, "Download map (CSV)"));

async function tryExample(page: Page) {
  await page.goto("/?threads=2&view=maps");
  await button(page, "Try an example").click();
  await expectState(page, "done");
}

test("maps, edits and files survive a reload, and the landing view stays Experiment", async ({ page }) => {
  await tryExample(page);
  await showTab(page, "Quality");
  await button(page, "Exclude EX41").click();
  await expectState(page, "done");
  const map = await mapOf(page);

  await page.reload();
  await expectState(page, "done");
  expect(await mapOf(page)).toBe(map);
  await expect(button(page, "Restore EX41")).toBeVisible();
  await expect(page.getByText("earlier settings")).toBeHidden();
  await showTab(page, "Quality");
  await expect(page.locator('[data-panel="record-section"]')).toBeVisible();

  await page.goto("/?threads=2");
  await expect(page.locator('[data-panel="input"]')).toBeVisible();
  await addFiles(page, tables());
  await run(page);
  expect(await stat(page, "velocity")).toBeCloseTo(500, 0);
  await button(page, "Reopen earlier work").click();
  await expectState(page, "done");
  expect(await mapOf(page)).toBe(map);
});

test("a drop that belongs to another workspace leaves the stored maps to come back", async ({ page }) => {
  await mapFiles(page, tables());
  const map = await mapOf(page);
  await page.goto("/?threads=2");
  await addFiles(page, [upload("map.csv", map)]);
  await expect(button(page, "Remove map.csv")).toBeVisible();
  await button(page, "Maps").click();
  await expect(page.locator('[data-panel="velocity"]')).toBeVisible();
  expect(await mapOf(page)).toBe(map);
});

test("a project of version 1 opens, and a damaged one leaves the work alone", async ({ page }) => {
  const project = readFileSync(new URL("../crate/recipe/tests/fixtures/version-1.phasefront", import.meta.url));
  await page.goto("/?threads=2");
  await addFiles(page, [upload("renamed.bin", project)]);
  await expect(button(page, "Restore S00 to S10")).toBeVisible();
  await expectState(page, "done");
  expect(Math.abs((await stat(page, "velocity")) - 600)).toBeLessThan(6);
  const map = await mapOf(page);

  await addFiles(page, [upload("cut.phasefront", project.subarray(0, 9000))]);
  await expect(page.getByRole("alert")).toContainText("cut.phasefront is damaged");
  expect(await mapOf(page)).toBe(map);
  await button(page, "Restore S20").click();
  await expectState(page, "done");
  expect(await mapOf(page)).not.toBe(map);
});

test("a worker that runs out of memory loses neither the files nor the maps", async ({ page, site }) => {
  const limit = `{
    const Memory = WebAssembly.Memory;
    WebAssembly.Memory = function (options) { return new Memory({ ...options, maximum: 1200 }); };
  }`;
  site.rewrite = (path, text) => (/\/worker-/.test(path) ? limit + text : text);
  await mapFiles(page, tables());
  const map = await mapOf(page);
  await set(page, "Grid step", "5");
  await expect(page.getByRole("alert")).toContainText("ran out of memory");
  await expect(page.getByText("earlier settings")).toBeVisible();
  expect(await mapOf(page)).toBe(map);
  await showTab(page, "Import");
  await set(page, "Grid step", "300");
  await expectState(page, "done");
  expect(await mapOf(page)).not.toBe(map);
});

for (const isolated of [true, false]) {
  test(`Cancel keeps the last maps, ${isolated ? "with" : "without"} threads`, async ({ page, site }) => {
    site.isolated = isolated;
    await mapFiles(page, tables());
    const map = await mapOf(page);
    await set(page, "Grid step", "5");
    await button(page, "Cancel").click();
    await expectState(page, "idle");
    await expect(page.getByText("earlier settings")).toBeVisible();
    expect(await mapOf(page)).toBe(map);
  });
}

test("it says so when the browser's storage is too small", async ({ page }) => {
  await page.addInitScript(() => {
    IDBObjectStore.prototype.put = () => {
      throw new DOMException("Full", "QuotaExceededError");
    };
  });
  await mapFiles(page, tables());
  await expect(page.getByText("a reload would lose it")).toContainText("storage is too small");
  expect(String(await downloaded(page, "Save project"))).toContain("PHASEFRONT");
});
