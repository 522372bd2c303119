import { expect, type Page } from "@playwright/test";
import { button, expectState, test } from "./site";

const titles = (page: Page) => page.getByRole("dialog").locator(".figure h2");

test("a click on an experiment's map follows a source through every step, and shows a cell", async ({ page }) => {
  await page.goto("/?threads=2");
  await expectState(page, "done");
  await page.locator('[data-panel="recovered"] canvas').click();
  await button(page, "Nearest source").click();
  await expect(page.getByRole("dialog", { name: /^Virtual source C\d+-\d+ at 1 s/ })).toBeVisible();
  await expect(titles(page)).toHaveText([/Gather/, /Spectral phase/, /Time against distance/]);
  await expect(page.locator('[data-panel="source-distance"]')).toContainText(/slope gives (39|40)\d m\/s/);
  await button(page, "2. Interpolate").click();
  await expect(titles(page)).toHaveText([/Measured times/, /Masked/, /Final/]);
  await button(page, "4. Correct").click();
  await expect(titles(page)).toHaveText([/Amplitudes/, /Amplitude term/, /Helmholtz/]);

  await button(page, "This cell").click();
  await expect(page.locator('[data-panel="cell-azimuth"]')).toContainText(/\d+ sources kept/);
  await page.keyboard.press("Escape");
  await expect(page.getByRole("dialog")).toBeHidden();
});

test("in Maps, the gather is the survey's own and a cell has a dispersion curve", async ({ page }) => {
  await page.goto("/?threads=2&view=maps");
  await button(page, "Try an example").click();
  await expectState(page, "done");
  await page.locator('[data-panel="velocity"] canvas').click();
  await button(page, "Nearest source").click();
  await expect(page.getByRole("dialog", { name: /^Virtual source EX\d+/ })).toBeVisible();
  await expect(page.locator('[data-panel="source-gather"]')).toContainText("folded correlations");
  await button(page, "This cell").click();
  await expect(page.locator('[data-panel="cell-dispersion"]')).toContainText(/From \d+ m\/s at/);
});
