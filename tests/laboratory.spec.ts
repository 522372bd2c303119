import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { expect, type Page } from "@playwright/test";
import { button, downloaded, expectState, numbers, set, stat, test } from "./site";
import { addFiles, mapFiles, realData, run, tables } from "./survey";

const ROOT = resolve(import.meta.dirname, "..");
/** A painted model with noise, compared by both methods, as the first version wrote it. */
const FIRST_LINK = readFileSync(resolve(ROOT, "crate/recipe/tests/fixtures/link-1.txt"), "utf8").trim();

async function open(page: Page, fragment: string) {
  await page.goto(`/?threads=2#${fragment}`);
  await expectState(page, "done");
}

/** The page's numbers are those of `phasefront run` on its recipe, but for the rounding of the two builds. */
async function expectCommandLineToAgree(page: Page) {
  const [recipe, out] = [test.info().outputPath("recipe.json"), test.info().outputPath("results")];
  writeFileSync(recipe, await downloaded(page, "Download recipe"));
  execFileSync(resolve(ROOT, "target/debug/phasefront"), ["run", recipe, "--out", out], { stdio: "pipe" });
  const [{ stats }] = JSON.parse(readFileSync(`${out}/summary.json`, "utf8")) as { stats: Record<string, number> }[];
  const shown = await numbers(page);
  expect(Object.keys(stats)).toEqual(Object.keys(shown));
  for (const [id, value] of Object.entries(shown)) expect(stats[id], id).toBeCloseTo(value, 2);
}

test("a link gives the same numbers in a fresh profile, and so does its recipe", async ({ page, browser, context }) => {
  await context.grantPermissions(["clipboard-read", "clipboard-write"]);
  await open(page, FIRST_LINK);
  await set(page, "Periods", "0.9");
  await expect(page).not.toHaveURL(new RegExp(FIRST_LINK));
  await expectState(page, "done");
  await button(page, "Copy link").click();
  await button(page, "Link copied").waitFor();
  const address = await page.evaluate(() => navigator.clipboard.readText());
  expect(new URL(address).hash).toBe(new URL(page.url()).hash);

  const fresh = await (await browser.newContext()).newPage();
  await fresh.goto(address.replace("#", "?threads=3#"));
  await expectState(fresh, "done");
  expect(await numbers(fresh)).toEqual(await numbers(page));
  expect(await stat(fresh, "sources")).toBe(24);
  await fresh.context().close();
  await expectCommandLineToAgree(page);
});

test("Back, Forward and a pasted link each bring their experiment", async ({ page }) => {
  const sources = page.locator('[data-state="done"] [data-stat="sources"]');
  await open(page, FIRST_LINK);
  await set(page, "Virtual sources", "12");
  await expect(sources).toHaveAttribute("data-value", "12");
  await page.goBack();
  await expect(sources).toHaveAttribute("data-value", "24");
  await page.goForward();
  await expect(sources).toHaveAttribute("data-value", "12");
  await button(page, "Maps").click();
  await page.evaluate((fragment) => (location.hash = fragment), FIRST_LINK);
  await expect(sources).toHaveAttribute("data-value", "24");
});

test("a damaged, oversized or unknown link says so, and shows no map in its place", async ({ page }) => {
  for (const [fragment, message] of [
    [FIRST_LINK.slice(0, 300), "The link is damaged"],
    [FIRST_LINK + "A".repeat(40_000), "The link is too large"],
    ["experiment=9.AAAA", "Update Phasefront"],
    ["lesson=none", "no lesson"],
  ]) {
    await page.goto(`/?threads=2#${fragment}`);
    await expect(page.getByRole("alert")).toContainText(message);
    await expectState(page, "error");
    await expect(page.locator("[data-panel]")).toHaveCount(0);
  }
});

test("a stroke paints the model, and clicks remove a cable and a station", async ({ page }) => {
  await open(page, "lesson=helmholtz");
  await page.getByLabel("Study", { exact: true }).selectOption("recovery");
  await page.getByLabel("Model", { exact: true }).selectOption("painted");
  const input = page.locator('[data-panel="input"]');
  await expect(input).toContainText("are at 400 m/s");
  await expectState(page, "done");
  const { x = 0, y = 0, width = 0, height = 0 } = (await input.locator("canvas").boundingBox()) ?? {};
  await page.mouse.move(x + 0.35 * width, y + 0.45 * height);
  await page.mouse.down();
  await page.mouse.move(x + 0.75 * width, y + 0.5 * height, { steps: 8 });
  await expect(input, "the stroke shows before it ends").toContainText("between 380 and 400 m/s");
  await page.mouse.up();
  await expect(button(page, "Download recipe")).toBeEnabled();
  expect(await stat(page, "correlation")).toBeGreaterThan(0.9);

  await page.locator("summary", { hasText: "Array" }).click();
  for (const noun of ["cables", "stations"]) {
    const [address, pairs] = [page.url(), await stat(page, "pairs")];
    await button(page, `Remove ${noun}`).click();
    await input.locator("canvas").click();
    await expect(page).not.toHaveURL(address);
    await expect(button(page, "Download recipe")).toBeEnabled();
    expect(await stat(page, "pairs")).not.toBe(pairs);
  }
  const recipe = JSON.parse(String(await downloaded(page, "Download recipe"))) as unknown;
  expect(recipe).toMatchObject({
    job: { experiment: { array: { removed_cables: [expect.any(Number)], removed_stations: [expect.any(String)] } } },
  });
});

test("a real map is tested with its own pairs, and the test runs without its files", async ({ page }) => {
  await page.goto("/?threads=2&view=maps");
  await addFiles(page, realData("feidong/correlations-sac.zip"));
  await run(page);
  const real = await numbers(page);
  await button(page, "Test this result").click();
  await page.locator('[data-state="done"] [data-panel="residual"]').waitFor();
  expect(await numbers(page)).toMatchObject({ pairs: real.pairs, sources: real.sources });
  await expectCommandLineToAgree(page);
  const tested = await numbers(page);
  await page.reload();
  await expectState(page, "done");
  expect(await numbers(page)).toEqual(tested);
});

test("a station table alone becomes the array", async ({ page }) => {
  await page.goto("/?threads=2&view=maps");
  await addFiles(page, [tables()[1]]);
  await button(page, "Test these stations").click();
  await expect(page.locator('[data-state="done"] [data-stat="sources"]')).toHaveAttribute("data-value", "49");
  expect(await stat(page, "correlation")).toBeGreaterThan(0.8);
});

test("the report of a map opens on its own, with its figures, checksums and names as text", async ({ page }) => {
  const name = "<img src=x>";
  await mapFiles(page, tables({ 24: name }, { 24: 0.5 }));
  const figures = await page.locator("[data-panel]").count();
  await page.setContent(String(await downloaded(page, "Report (HTML)")));
  await expect(page.locator(".warning")).toContainText(name);
  await expect(page.getByRole("row", { name: /^times\.csv [0-9a-f]{64}$/ })).toBeVisible();
  const widths = await page.locator("img").evaluateAll((all: HTMLImageElement[]) => all.map((one) => one.naturalWidth));
  expect(widths).toEqual(Array(figures).fill(440));
});
