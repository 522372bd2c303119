import { expect, type Page } from "@playwright/test";
import { button, downloaded, openSmallExperiment, test } from "./site";

const canvas = (page: Page, panel: string) => page.locator(`[data-panel="${panel}"] canvas`);
const readOut = (page: Page, panel: string) => page.locator(`[data-panel="${panel}"] .read-out span`);

async function valueIn(page: Page, panel: string) {
  return parseFloat((await readOut(page, panel).first().innerText()).replace("−", "-"));
}

test.beforeEach(({ page }) => openSmallExperiment(page));

test("maps share their cursor and zoom, by pointer and by keyboard", async ({ page }) => {
  await canvas(page, "input").hover();
  await expect(readOut(page, "residual").first()).toContainText("m/s");
  const difference = (await valueIn(page, "recovered")) - (await valueIn(page, "input"));
  // The two velocities are each rounded to 0.1 m/s.
  expect(Math.abs((await valueIn(page, "residual")) - difference)).toBeLessThan(0.11);

  await page.mouse.wheel(0, -200);
  await expect(button(page, "Reset zoom")).toHaveCount(3);
  await button(page, "Reset zoom").first().click();
  await expect(button(page, "Reset zoom")).toHaveCount(0);

  await canvas(page, "recovered").press("+");
  await expect(button(page, "Reset zoom")).toHaveCount(3);
  await page.keyboard.press("ArrowLeft");
  const place = await readOut(page, "input").nth(1).innerText();
  await page.keyboard.press("ArrowUp");
  await expect(readOut(page, "input").nth(1)).not.toHaveText(place);
  await page.keyboard.press("0");
  await expect(button(page, "Reset zoom")).toHaveCount(0);
});

test("a figure saves as SVG and PNG", async ({ page }) => {
  const svg = String(await downloaded(page, "Save Residual as SVG"));
  const texts = await page.evaluate((source) => {
    const parsed = new DOMParser().parseFromString(source, "image/svg+xml");
    return [...parsed.querySelectorAll("text, parsererror")].map((text) => text.textContent.trim());
  }, svg);
  expect(texts[0]).toBe("Residual");
  expect(texts).toContain("East (km)");
  const png = await downloaded(page, "Save Residual as PNG");
  expect(png.toString("latin1", 1, 4)).toBe("PNG");
  expect(png.readUInt32BE(16)).toBeGreaterThan(1500);
});

test.describe("on a phone in the dark", () => {
  test.use({ viewport: { width: 360, height: 740 }, deviceScaleFactor: 3, colorScheme: "dark" });

  test("figures fit, are sharp, and follow the theme", async ({ page }) => {
    const measure = () =>
      canvas(page, "input").evaluate((element: HTMLCanvasElement) => ({
        density: element.width / element.clientWidth,
        isDark: (element.getContext("2d")?.getImageData(1, 1, 1, 1).data[0] ?? NaN) < 128,
        overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
      }));
    await expect.poll(measure).toEqual({ density: 3, isDark: true, overflow: 0 });
    await button(page, "Switch to the light theme").click();
    await expect.poll(measure).toEqual({ density: 3, isDark: false, overflow: 0 });
  });
});
