import { expect } from "@playwright/test";
import { button, downloaded, expectState, set, stat, test } from "./site";
import { mean, rowsOf } from "./survey";

test("the example gives anisotropy and then group velocity, whose smoothing is chosen and survives a reload", async ({
  page,
}) => {
  await page.goto("/?threads=2&view=maps");
  await button(page, "Try an example").click();
  await expectState(page, "done");
  await set(page, "Periods", "1");
  await page.getByLabel("Anisotropy", { exact: true }).selectOption("2psi");
  await expect(page.locator('[data-panel="one-psi"]')).toBeAttached();
  // The example is isotropic.
  expect(await stat(page, "anisotropy")).toBeLessThan(2);

  await page.getByLabel("Velocity to map").selectOption("group");
  await button(page, "Run").click();
  await expect(page.locator('[data-panel="velocity"] h2')).toContainText("Group velocity");
  await expectState(page, "done");
  const table = await downloaded(page, "Download map (CSV)");
  expect(String(table)).toMatch(/,rayleigh,0,group\n$/);
  const ratios = rowsOf(table).map((cell) => cell.velocity_m_s / ((700 / 1.15) * cell.period_s ** 0.15));
  expect(Math.abs(mean(ratios) - 1)).toBeLessThan(0.02);

  const automatic = await stat(page, "misfit");
  const smoothest = page.getByRole("group", { name: "Smoothings of the L-curve" }).getByRole("button").last();
  await smoothest.click();
  await expect.poll(() => stat(page, "misfit")).toBeGreaterThan(1.5 * automatic);
  await expectState(page, "done");
  const chosen = await stat(page, "misfit");
  await page.reload();
  await expect(page.locator('[data-panel="l-curve"]')).toBeAttached();
  await expect(page.locator('[data-panel="velocity"] h2')).toContainText("Group velocity");
  expect(await stat(page, "misfit")).toBe(chosen);
});
