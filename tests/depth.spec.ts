/** The Depth workspace: a model to drag, curves and maps to invert. */

import { expect, type Page } from "@playwright/test";
import { button, downloaded, expectState, set, stat, test } from "./site";

const file = (name: string, text: string) => ({ name, mimeType: "text/csv", buffer: Buffer.from(text) });

async function open(page: Page) {
  await page.goto("/?view=depth&threads=2");
  await expect(page.locator('[data-panel="phase"]')).toBeVisible();
  await expectState(page, "done");
}

test("the curves follow a dragged or typed model, and the lesson quotes its own run", async ({ page }) => {
  await open(page);
  const before = await stat(page, "phase_velocity");
  const box = await page.locator('[data-panel="profile"] canvas').boundingBox();
  if (!box) throw new Error("The profile is not drawn.");
  await page.mouse.move(box.x + 0.5 * box.width, box.y + 0.22 * box.height);
  await page.mouse.down();
  await page.mouse.move(box.x + 0.75 * box.width, box.y + 0.22 * box.height, { steps: 3 });
  await expect.poll(() => stat(page, "phase_velocity")).toBeGreaterThan(before + 20);
  await page.mouse.up();
  await set(page, "Vsv of layer 2", "5000");
  await expect(page.getByRole("alert")).toContainText("Layer 2 has Vp");
  await button(page, "Soft sediment").click();
  await expect.poll(() => stat(page, "phase_velocity")).toBe(before);

  await page.getByRole("button", { name: /^Lesson/ }).click();
  await page.getByLabel("Below 600 m", { exact: true }).check();
  await expect(page.locator(".guide")).toContainText(/shrinks from ±\d+ to ±\d+/, { timeout: 60_000 });
  expect(await stat(page, "deep_spread")).toBeLessThan(0.7 * (await stat(page, "deep_spread_without_overtones")));
});

test("maps add up, can be removed, and become a volume", async ({ page }) => {
  const maps = (wave: string, base: number) => {
    const row = (period: number, cell: number) =>
      [period, 100 * (cell % 4), 100 * Math.floor(cell / 4), base + 100 * period + 4 * (cell % 4), wave].join();
    const rows = [0.7, 1, 1.3, 1.6].flatMap((period) => Array.from({ length: 12 }, (_, cell) => row(period, cell)));
    return file("map.csv", ["period_s,x_m,y_m,velocity_m_s,wave", ...rows].join("\n"));
  };
  await open(page);
  for (const [index, added] of [maps("rayleigh", 340), maps("love", 380), maps("love", 1380)].entries()) {
    await page.getByLabel("Add files").setInputFiles(added);
    await expect(page.getByRole("button", { name: /^Remove map/ })).toHaveCount(index + 1);
  }
  await button(page, "Run").click();
  await expect(page.getByRole("alert")).toContainText("two maps of the Love fundamental");
  await button(page, "Remove map-3.csv").click();
  await set(page, "Water depth", "70");
  await page.getByText("Misfit and search").click();
  await set(page, "Models", "500");
  await page.getByLabel("Lateral constraints").check();
  await button(page, "Run").click();
  await expect(page.locator('[data-panel="section-independent"]')).toBeVisible({ timeout: 60_000 });
  expect([await stat(page, "cells"), (await stat(page, "rms")) < 3]).toEqual([12, true]);
  await button(page, "Pseudo-P").click();
  await expect(page.locator('[data-panel="slice"] h2')).toHaveText(/^Pseudo-P velocity at [\d.]+ s/);
  expect(String(await downloaded(page, "Download NetCDF"))).toMatch(/^CDF/);
  const recipe = String(await downloaded(page, "Download recipe"));
  expect(recipe.match(/"name": "[^"]+"/g)).toEqual(['"name": "map.csv"', '"name": "map-2.csv"']);
});
