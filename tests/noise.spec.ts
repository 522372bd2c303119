import { readdirSync } from "node:fs";
import { expect, type Page } from "@playwright/test";
import { button, downloaded, expectState, set, stat, test } from "./site";
import { realData, rowsOf } from "./survey";

const heading = (page: Page, name: string | RegExp) => page.getByRole("heading", { name });

async function showTab(page: Page, name: string, figure: string | RegExp) {
  await page.getByRole("tab", { name }).click();
  await expect(page.locator(".figure:not(.awaited)").getByRole("heading", { name: figure })).toBeVisible();
  await expectState(page, "done");
}

test("generated noise becomes a map within 2% of the truth, with no file saved in between", async ({ page }) => {
  const saved: string[] = [];
  page.on("download", (download) => saved.push(download.suggestedFilename()));
  await page.goto("/?threads=2&view=noise");
  await button(page, "Try generated noise").click();
  // The stack shows while it grows.
  await expect(page.getByText(/over \d+ of 144 windows/)).toBeVisible();
  await expect(heading(page, "Convergence by frequency")).toBeVisible();
  await expectState(page, "done");
  expect(Math.abs((await stat(page, "outgoing")) - 50)).toBeLessThan(10);

  await button(page, "Send to Maps").click();
  await expect(button(page, "Download map (CSV)")).toBeEnabled();
  expect(saved).toEqual([]);
  const cells = rowsOf(await downloaded(page, "Download map (CSV)"));
  const periods = [...new Set(cells.map((cell) => cell.period_s))];
  expect(periods.length).toBeGreaterThan(2);
  for (const period of periods) {
    const errors = cells
      .filter((cell) => cell.period_s === period)
      .map((cell) => cell.velocity_m_s / (450 * period ** 0.3) - 1);
    expect(errors.length).toBeGreaterThan(1000);
    expect(Math.max(...errors.map(Math.abs)), `${period} s`).toBeLessThan(0.02);
  }

  // Noise from behind the virtual source leaves it, and hardly arrives.
  await button(page, "Noise").click();
  await page.getByText("Generator", { exact: true }).click();
  await set(page, "Record length", "0.5");
  await set(page, "One-sided share", "100");
  await button(page, "Run").click();
  await expectState(page, "done");
  expect(await stat(page, "outgoing")).toBeGreaterThan(80);
});

test("real records go from a drop to a gather and a beam", async ({ page }) => {
  const folder = realData("norsar");
  await page.goto("/?threads=2&view=maps");
  await page.getByLabel("Add files").setInputFiles(readdirSync(folder).map((name) => `${folder}/${name}`));
  await expect(heading(page, "What each station has")).toBeVisible();
  await expect(page.locator('[data-stat="stations"]')).toHaveAttribute("data-value", "42");
  await button(page, "Run").click();
  await expect(heading(page, "Convergence by distance")).toBeVisible();
  expect(await stat(page, "pairs")).toBe(861);
  await page.getByLabel("Virtual source").selectOption({ label: "NO.NC602" });
  await expect(heading(page, "ZZ gather of NO.NC602")).toBeVisible();
  await showTab(page, "Spectra", "Spectrogram of the median station");
  await showTab(page, "Beam", /Beam in slowness/);
  // The microseism: Rayleigh waves in the crust, from the Atlantic.
  expect(Math.abs((await stat(page, "beam_velocity")) - 3200)).toBeLessThan(400);
  expect(await stat(page, "beam_azimuth")).toBeGreaterThan(225);
});
