import { expect, type Page } from "@playwright/test";
import { button, downloaded, expectState, stat, test } from "./site";
import { mean, rowsOf, run, showTab, upload } from "./survey";

const panel = (page: Page, id: string) => page.locator(`[data-panel="${id}"]`);

test("the example's curve is picked, corrected by keyboard, kept, mapped and cut", async ({ page }) => {
  await page.goto("/?threads=2&view=maps");
  await button(page, "Try an example").click();
  await expectState(page, "done");
  await showTab(page, "Dispersion");
  await expect(panel(page, "slant-stack")).toContainText("Mode 0 is picked");
  const errors = rowsOf(await downloaded(page, "Download curves (CSV)"))
    .filter(({ period_s }) => period_s >= 0.6 && period_s <= 1.6)
    .map(({ period_s, velocity_m_s }) => Math.abs(velocity_m_s / (700 * period_s ** 0.15) - 1));
  expect(errors.length).toBeGreaterThan(8);
  // The ground varies by 8% and paths sample it unevenly, so the curve is held only to the model's own RMS variation.
  expect(Math.max(...errors)).toBeLessThan(0.04);

  await button(page, "Mode 1").click();
  await button(page, "Place pick").click();
  await page.mouse.move(0, 0);
  await panel(page, "slant-stack").locator("canvas").press("Enter");
  await expect.poll(() => stat(page, "modes")).toBe(2);
  await page.reload();
  await expectState(page, "done");
  await showTab(page, "Dispersion");
  await expect.poll(() => stat(page, "modes")).toBe(2);
  await button(page, "Undo").first().click();
  await expect.poll(() => stat(page, "modes")).toBe(1);

  await button(page, "Map mode 0").click();
  await expectState(page, "done");
  await expect(page.getByText("The filter follows your curves")).toBeAttached();
  await button(page, "1 s").click();
  await expect.poll(async () => Math.abs((await stat(page, "velocity")) / 700 - 1)).toBeLessThan(0.01);

  await button(page, "Cube and sections").click();
  const summary = panel(page, "section").locator(".figure-caption p").first();
  await expect(summary).toContainText("From A");
  const before = await summary.innerText();
  await panel(page, "cube-slice")
    .locator("canvas")
    .click({ position: { x: 150, y: 150 } });
  await panel(page, "cube-slice")
    .locator("canvas")
    .click({ position: { x: 250, y: 260 } });
  await expect(summary).not.toHaveText(before);
  expect((await downloaded(page, "Cube (NetCDF)")).subarray(0, 3).toString()).toBe("CDF");
});

test("two sets of maps that are all called map.csv give their change", async ({ page }) => {
  await page.goto("/?threads=2&view=maps");
  await button(page, "Compare two surveys").click();
  const sets = { before: [400, 400.25, 399.75], after: [404, 404.25, 403.75] };
  for (const [epoch, velocities] of Object.entries(sets)) {
    for (const velocity of velocities) {
      const rows = Array.from(
        { length: 25 },
        (_, cell) => `1,${50 * (cell % 5)},${50 * Math.floor(cell / 5)},${velocity}`,
      );
      const table = ["period_s,x_m,y_m,velocity_m_s", ...rows].join("\n");
      await page.getByLabel(`Files ${epoch}`).setInputFiles(upload("map.csv", table));
    }
  }
  await run(page);
  expect(await stat(page, "significant")).toBe(100);
  const cells = rowsOf(await downloaded(page, "Download change (CSV)"));
  expect([cells.length, mean(cells.map((cell) => cell.change_m_s))]).toEqual([25, 4]);
});
