import { expect, type Page } from "@playwright/test";
import { button, downloaded, expectState, openSmallExperiment, set, stat, test } from "./site";

/** The shares of a figure's pixels that are clearly red, and clearly blue. */
const redAndBlue = (page: Page, panel: string) =>
  page.locator(`[data-panel="${panel}"] canvas`).evaluate((canvas: HTMLCanvasElement) => {
    const pixels = canvas.getContext("2d")?.getImageData(0, 0, canvas.width, canvas.height).data ?? [];
    let [red, blue] = [0, 0];
    for (let index = 0; index < pixels.length; index += 4) {
      if (pixels[index] > pixels[index + 2] + 60) red++;
      if (pixels[index + 2] > pixels[index] + 60) blue++;
    }
    return [red, blue].map((count) => (4 * count) / pixels.length);
  });

test("the page opens on a checkerboard that fills in on threads", async ({ page, site, baseURL }) => {
  const problems: string[] = [];
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("request", (request) => request.url().startsWith(`${baseURL}/`) || problems.push(request.url()));
  await page.goto("/?threads=2");
  await page.locator('[data-state="running"] [data-panel="recovered"]').waitFor();
  await expectState(page, "done");
  await expect(page.locator("html")).toHaveAttribute("data-threads", "2");
  expect(await stat(page, "correlation")).toBeGreaterThan(0.74);
  expect(await stat(page, "rms")).toBeLessThan(7);
  // The colour bar alone has under 1% of each.
  expect(Math.min(...(await redAndBlue(page, "recovered")))).toBeGreaterThan(0.02);
  expect(Number(await page.locator("html").getAttribute("data-memory-bytes"))).toBeGreaterThan(1e6);
  expect(site.requests.filter((path) => path.endsWith(".wasm"))).toHaveLength(1);
  expect(problems).toEqual([]);
});

test("a setting shows its automatic value, refuses a bad one, and resets", async ({ page }) => {
  await openSmallExperiment(page);
  await page.getByText("Tomography", { exact: true }).click();
  const tension = page.getByLabel("Tension", { exact: true });
  await expect(tension).toHaveAttribute("placeholder", /\d/);
  await expect(tension).toHaveAccessibleDescription(/Automatic: \w/);
  const automatic = await stat(page, "rms");

  await set(page, "Tension", "7");
  await expect(page.getByRole("alert")).toContainText("to 0.999");
  await button(page, "Run").click();
  await expect(tension).toBeFocused();

  await set(page, "Tension", "0.9");
  await expectState(page, "done");
  expect(await stat(page, "rms")).not.toBe(automatic);
  await button(page, "Reset Tension to automatic").click();
  await expectState(page, "done");
  expect(await stat(page, "rms")).toBe(automatic);
});

test("a refused experiment says why, and marks the maps as old", async ({ page }) => {
  await openSmallExperiment(page);
  await set(page, "Periods", "-1");
  await expectState(page, "error");
  await expect(page.getByRole("alert")).toContainText("-1 s");
  await expect(page.getByText("These maps are from earlier settings.")).toBeVisible();
});

test("a saved recipe gives the same result when it is added again", async ({ page }) => {
  await openSmallExperiment(page);
  await set(page, "Virtual sources", "50");
  await page.locator('[data-stat="sources"][data-value="50"]').waitFor();
  const [buffer, rms] = [await downloaded(page, "Download recipe"), await stat(page, "rms")];
  await page.goto("/");
  await page.getByLabel("Add files").setInputFiles({ name: "recipe.json", mimeType: "application/json", buffer });
  await expect(page.getByLabel("Virtual sources", { exact: true })).toHaveValue("50");
  await expectState(page, "done");
  expect(await stat(page, "rms")).toBe(rms);
});

test("the downloaded map has the cells and the error that the page shows", async ({ page }) => {
  await openSmallExperiment(page);
  const lines = String(await downloaded(page, "Download map (CSV)"))
    .trim()
    .split(/\r?\n/);
  const [header, ...rows] = lines.map((line) => line.split(","));
  const [found, truth] = ["velocity_m_s", "true_m_s"].map((name) => header.indexOf(name));
  const squares = rows.reduce((sum, row) => sum + (Number(row[found]) - Number(row[truth])) ** 2, 0);
  expect(rows).toHaveLength(await stat(page, "cells"));
  expect(Math.sqrt(squares / rows.length)).toBeCloseTo(await stat(page, "rms"), 2);
});
