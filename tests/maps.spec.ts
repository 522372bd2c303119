import { expect } from "@playwright/test";
import { button, downloaded, expectState, set, stat, test } from "./site";
import { addFiles, commandLine, mapFiles, mean, realData, rowsOf, run, showTab, tables, upload } from "./survey";

test("real correlations give the command line's maps, with Run pressed during the import", async ({ page }) => {
  const zip = realData("feidong/correlations-sac.zip");
  await page.goto("/?threads=2");
  await addFiles(page, zip);
  await run(page);
  // No wait: "done" must mean that the maps are there.
  expect(await button(page, "Download map (CSV)").isEnabled()).toBe(true);
  await expect(page.locator("html")).toHaveAttribute("data-threads", "2");
  const cells = rowsOf(await downloaded(page, "Download map (CSV)"));
  // At 3 s the survey is known to have about 2.2 km/s west of a north-north-east boundary, and 3.1 km/s east of it.
  const eastOfBoundary = (cell: Record<string, number>) => cell.x_m - 0.5 * cell.y_m + 11_000;
  const strip = (east: number) =>
    cells.filter((cell) => cell.period_s === 3 && Math.abs(eastOfBoundary(cell) - east) < 5000);
  const velocity = (east: number) => mean(strip(east).map((cell) => cell.velocity_m_s));
  expect(Math.abs(velocity(-10_000) / 2200 - 1)).toBeLessThan(0.1);
  expect(Math.abs(velocity(10_000) / 3100 - 1)).toBeLessThan(0.1);

  const native = rowsOf(commandLine("map", zip));
  const place = (cell: Record<string, number>) => [cell.period_s, cell.x_m, cell.y_m, cell.count].join();
  expect(cells.map(place)).toEqual(native.map(place));
  // The two builds' Fourier transforms round differently.
  const gaps = cells.map((cell, index) => Math.abs(cell.velocity_m_s - native[index].velocity_m_s));
  expect(Math.max(...gaps)).toBeLessThan(0.1);

  await showTab(page, "Import");
  await expect(page.getByLabel("Skipped").locator("summary")).toHaveText(/and 70 more like it. It is all zeros/);
});

test("the example recovers its model, shows its waveforms, and downloads as a zip", async ({ page }) => {
  await page.goto("/?threads=2");
  await button(page, "Maps").click();
  await button(page, "Try an example").click();
  await expectState(page, "done");
  const errors = rowsOf(await downloaded(page, "Download map (CSV)")).map((cell) => {
    const pattern = Math.cos((Math.PI * cell.x_m) / 2000) * Math.cos((Math.PI * cell.y_m) / 2000);
    return cell.velocity_m_s / (700 * cell.period_s ** 0.15) - 1 - 0.08 * pattern;
  });
  // A flat map would be 4% off.
  expect(Math.sqrt(mean(errors.map((error) => error ** 2)))).toBeLessThan(0.015);
  expect(String(await downloaded(page, "Download the example (zip)"))).toContain("correlations/EX01_EX02.ZZ.sac");

  await showTab(page, "Quality");
  await button(page, "EX01").first().click();
  await page.getByLabel("Pairs of EX01", { exact: true }).getByRole("button", { name: "EX05", exact: true }).click();
  await expect(page.locator('[data-panel="frequency-time"]')).toContainText(/EX01 to EX05.*the phase time is/);
  await page.locator('[data-panel="record-section"] canvas').click({ position: { x: 170, y: 60 } });
  await expect(page.locator('[data-panel="frequency-time"] h2')).not.toContainText("EX05");
});

test("a bad file is named and skipped, and a station table can come later", async ({ page }) => {
  const [times, stations] = tables();
  await page.goto("/?threads=2");
  await addFiles(page, [times, upload("broken.sac", Buffer.alloc(700, 0xfe))]);
  await expectState(page, "idle");
  await expect(page.getByLabel("Skipped")).toContainText("no coordinates for station");
  await button(page, "Run").click();
  await expectState(page, "error");
  await addFiles(page, [stations]);
  await expectState(page, "idle");
  await expect(page.getByLabel("Skipped").getByRole("listitem")).toHaveText(/^broken.sac /);
  await run(page);
  expect(await stat(page, "velocity")).toBeCloseTo(500, 0);
});

test("files can be dropped on the landing view", async ({ page }) => {
  await page.goto("/?threads=2");
  await page.locator('[data-panel="input"]').waitFor();
  await page.evaluate(
    (files) => {
      const dataTransfer = new DataTransfer();
      for (const [name, text] of files) dataTransfer.items.add(new File([text], name));
      document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
    },
    tables().map(({ name, buffer }) => [name, String(buffer)]),
  );
  await expect(page.getByText("Files read. Press Run.")).toBeVisible();
  await expectState(page, "idle");
  expect(await stat(page, "stations")).toBe(49);
  await expect(page.locator('[data-panel="stations"]')).toBeVisible();
});

test("an ambiguous file raises a question, and an empty map says why", async ({ page }) => {
  const [times, stations] = tables();
  await page.goto("/?threads=2&view=maps");
  const undated = String(times.buffer).replace("period_s,", "").replaceAll('",1,', '",');
  await addFiles(page, [upload("times.csv", undated), stations]);
  await button(page, "Run").click();
  await expect(page.getByRole("alert")).toContainText("question");
  const answer = page.getByLabel("Results").getByLabel("Period of the table", { exact: true });
  await answer.fill("1");
  await answer.press("Enter");
  await run(page);
  await expect(page.getByText("Phase velocity at 1 s")).toBeVisible();

  await page.getByText("Tomography", { exact: true }).click();
  await set(page, "Sources per cell", "1000");
  await expect(page.getByText("No cell is resolved")).toContainText("too few sources (see “Sources per cell”)");
});

test("a flagged station heads the ranking; exclusions match the command line's, and undo", async ({ page }) => {
  await mapFiles(page, tables({}, { 24: 1 }));
  const pairs = await stat(page, "pairs");
  await showTab(page, "Quality");
  await expect(page.getByLabel("Stations, worst first").locator("tbody").first()).toContainText(
    /S24.*whole cycle late/,
  );
  await button(page, "Exclude S10").click();
  await button(page, "S0").first().click();
  await button(page, "Exclude S0 to S5").click();
  await expectState(page, "done");
  await expect(page.locator('[data-panel="rejections"]')).toContainText("49 excluded");

  const project = test.info().outputPath("saved.phasefront");
  const [download] = await Promise.all([page.waitForEvent("download"), button(page, "Save project").click()]);
  await download.saveAs(project);
  expect(commandLine("measure", project).match(/,excluded/g)).toHaveLength(49);
  expect(commandLine("map", project)).toBe(String(await downloaded(page, "Download map (CSV)")));

  await button(page, "Undo").click();
  await button(page, "Undo").click();
  await expectState(page, "done");
  expect(await stat(page, "pairs")).toBe(pairs);
});

test("a recipe opens again, before or after its files, and notices if they differ", async ({ page }) => {
  await mapFiles(page, tables());
  await set(page, "Grid step", "250");
  await expectState(page, "done");
  const cells = await stat(page, "cells");
  await page.getByText("Export", { exact: true }).click();
  const recipe = upload("recipe.json", await downloaded(page, "Recipe"));

  await page.goto("/?threads=2");
  await addFiles(page, [recipe]);
  await expect(page.getByText("The recipe's settings are in place")).toContainText("times.csv");
  await addFiles(page, tables());
  await run(page);
  expect(await stat(page, "cells")).toBe(cells);
  await expect(page.getByText("has changed")).toBeHidden();

  await button(page, "Start again").click();
  await addFiles(page, [recipe, ...tables({}, { 3: 0.01 })]);
  await expect(page.getByText("has changed")).toContainText("times.csv");
  await expect(page.getByLabel("Grid step", { exact: true })).toHaveValue("250");
});

test("names with markup or a formula stay text in the page, SVG, CSV and the report", async ({ page }) => {
  const [markup, formula] = ['<img src=x onerror="document.title=1">&amp;', "=1+1"];
  await mapFiles(page, [...tables({ 24: markup, 8: formula }, { 24: 1 }), upload("<b id=bold>.txt", "nothing")]);
  await expect(page.getByText("flagged and left out")).toContainText(markup);
  await showTab(page, "Import");
  await expect(page.getByLabel("Skipped")).toContainText("<b id=bold>.txt");
  await expect(page.locator("#bold")).toHaveCount(0);
  await showTab(page, "Quality");
  await button(page, markup).first().click();
  await button(page, `Exclude ${markup}`).click();
  await expectState(page, "done");
  await expect(page.locator('[data-panel="delays"] h2')).toHaveText(`Times at ${markup}`);
  await expect(page.locator("main img")).toHaveCount(0);
  await expect(page).toHaveTitle("Phasefront");

  const svg = String(await downloaded(page, "Save Station residuals at 1 s as SVG"));
  const parsed = await page.evaluate((text) => {
    const picture = new DOMParser().parseFromString(text, "image/svg+xml");
    return { strays: picture.querySelectorAll("img, parsererror").length, text: picture.documentElement.textContent };
  }, svg);
  expect(parsed).toEqual({ strays: 0, text: expect.stringContaining(markup) });

  await page.getByText("Export", { exact: true }).click();
  for (const name of ["Times (CSV)", "Stations (CSV)"]) {
    const csv = String(await downloaded(page, name));
    expect(csv).toContain(`'${formula},`);
    expect(csv).not.toMatch(/(^|,)"?=/m);
    expect(csv).toContain(`"${markup.replaceAll('"', '""')}",`);
  }

  await button(page, `Restore ${markup}`).first().click();
  await button(page, `Exclude ${formula}`).click();
  await expectState(page, "done");
  const report = String(await downloaded(page, "Report (HTML)"));
  await page.setContent(report);
  await expect(page.locator("body")).toContainText(`${markup} (a whole cycle late)`);
  await expect(page.locator("[onerror], #bold")).toHaveCount(0);
});

test("a single pair gives no map, but shows its measurement and its doubts", async ({ page }) => {
  await page.goto("/?threads=2&view=maps");
  await addFiles(page, realData("formats/ciei-aftan/COR_TA.M14A_TA.M17A.SAC"));
  await button(page, "Run").click();
  await expect(page.getByRole("alert")).toContainText("at least 5 stations");
  await showTab(page, "Quality");
  await expect(page.locator('[data-panel="frequency-time"]')).toContainText("the phase time is");
  await expect(page.getByText("With so few pairs")).toBeVisible();
});
