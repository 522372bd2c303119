import { expect } from "@playwright/test";
import { LESSONS } from "../www/experiment/lessons";
import { button, expectState, numbers, stat, test } from "./site";

type Numbers = Record<string, number>;

/** What each lesson's words claim, of its own result and of the one that it suggests next. */
const CLAIMS: Record<string, (own: Numbers, further: Numbers) => boolean[]> = {
  wavefront: (own, waves) => [own.single_rms < 1, waves.single_rms > own.single_rms],
  stack: (own, smoothed) => [own.single_rms > 10, own.single_rms / own.rms > 6, smoothed.single_rms < own.single_rms],
  eikonal: (own, short) => [own.helmholtz_rms < own.eikonal_rms / 4, short.difference_rms < own.difference_rms / 4],
  helmholtz: (own, close) => [own.helmholtz_rms > 0.95 * own.eikonal_rms, close.helmholtz_rms < close.eikonal_rms / 2],
  artefacts: (own, automatic) => [own.best_rms < own.rms / 3, own.best_rms > 0.5, automatic.rms < 0.01],
  checkerboard: (own, turned) => [own.resolved_size === 700, turned.resolved_size > own.resolved_size],
  anisotropy: (own, ring) => [own.two_psi > 1, own.elliptical < own.two_psi / 4, ring.two_psi_direction_error < 10],
  rays: (own, weak) => [own.straight_rms > 4 * own.eikonal_rms, weak.straight_rms < own.straight_rms / 10],
};

for (const lesson of LESSONS) {
  test(`the lesson "${lesson.title}" shows what it says`, async ({ page }) => {
    await page.goto(`/?threads=2#lesson=${lesson.id}`);
    await expectState(page, "done");
    const [own, card] = [await numbers(page), page.getByRole("region", { name: lesson.title })];
    await expect(page.locator(".notice.warning")).toHaveCount(0);
    await card.getByLabel(lesson.answers[(lesson.right + 1) % lesson.answers.length]).check();
    await expect(card.getByRole("status")).toContainText("Not quite");
    await card.getByLabel(lesson.answers[lesson.right]).check();
    await expect(card.getByRole("status")).toContainText(/^Yes\. .*\d (m|%)/);
    await expect(card.getByRole("status")).not.toContainText("–");

    await button(page, `Try ${lesson.further.label}`).click();
    await expect(page).toHaveURL(new RegExp(`#experiment=.*&lesson=${lesson.id}$`));
    await expectState(page, "done");
    const further = await numbers(page);
    expect(CLAIMS[lesson.id](own, further), JSON.stringify({ own, further })).not.toContain(false);
  });
}

test("one click uses the best tension", async ({ page }) => {
  await page.goto("/?threads=2#lesson=artefacts");
  await expectState(page, "done");
  const [tension, promised] = [await stat(page, "best_tension"), await stat(page, "best_rms")];
  await button(page, `Use tension ${tension}`).click();
  await page.locator('[data-state="done"] [data-panel="recovered"]').waitFor();
  expect(await stat(page, "rms")).toBe(promised);
});

test("the wave moves, pauses, and starts still for someone who wants less motion", async ({ page }) => {
  const canvas = page.locator('[data-panel="wavefield"] canvas');
  const picture = () => canvas.evaluate((element: HTMLCanvasElement) => element.toDataURL());
  await page.emulateMedia({ reducedMotion: "reduce" });
  await page.goto("/?threads=2#lesson=wavefront");
  await expectState(page, "done");
  const still = await picture();
  await page.waitForTimeout(500);
  expect(await picture()).toBe(still);
  await button(page, "Play").click();
  await expect.poll(picture).not.toBe(still);
  await button(page, "Pause").click();

  await canvas.click();
  await expect(page.locator('[data-panel="wavefield"] h2')).not.toContainText("S0305");
});
