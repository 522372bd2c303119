/** The site on a plain static host, offline, through an update, and as one file. */

import { copyFileSync, readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { expect, type Page } from "@playwright/test";
import { unzipSync } from "fflate";
import { button, downloaded, expectState, set, stat, test } from "./site";
import { addFiles, run, tables } from "./survey";

test.use({ serviceWorkers: "allow" });

const built = (name: string) => new URL(`../dist/${name}`, import.meta.url);
const mapOf = async (page: Page) => String(await downloaded(page, "Download map (CSV)"));

function addressesAsked(page: Page) {
  const addresses: string[] = [];
  page.context().on("request", (request) => addresses.push(request.url()));
  return () => addresses.filter((address) => !/^(blob|data):/.test(address));
}

test("a host with no headers gives threads, works offline, and updates without losing work", async ({
  page,
  site,
  baseURL,
}) => {
  Object.assign(site, { isolated: false, folder: "/some/folder" });
  const asked = addressesAsked(page);
  await page.goto("/some/folder/?threads=2");
  await expectState(page, "done");
  await expect(page.locator("html")).toHaveAttribute("data-threads", "2");
  expect(await stat(page, "correlation")).toBeGreaterThan(0.7);
  await expect(page.getByText("Works offline")).toBeVisible();
  const session = await page.context().newCDPSession(page);
  const { installabilityErrors } = await session.send("Page.getInstallabilityErrors");
  expect(installabilityErrors.filter(({ errorId }) => errorId !== "in-incognito")).toEqual([]);

  // Maps needs the module that the first visit never used.
  site.isDown = true;
  await page.goto("/some/folder/?threads=2&view=maps");
  await addFiles(page, tables());
  await run(page);
  await expect(page.locator("html")).toHaveAttribute("data-threads", "2");
  const map = await mapOf(page);

  site.isDown = false;
  site.title = "Next";
  site.rewrite = (path, text) => (path.endsWith("/sw.js") ? text.replace(/"version":"\w+"/, '"version":"next"') : text);
  await page.evaluate(async () => void (await (await navigator.serviceWorker.ready).update()));
  await expect(button(page, "Reload to update")).toBeVisible();
  await expect(page).toHaveTitle("Phasefront");
  site.isDown = true;
  await Promise.all([page.waitForEvent("load"), button(page, "Reload to update").click()]);
  await expectState(page, "done");
  await expect(page).toHaveTitle("Next");
  expect(await mapOf(page)).toBe(map);
  expect(asked().filter((address) => !address.startsWith(`${baseURL}/some/folder/`))).toEqual([]);
});

test("a service worker that cannot isolate the page costs one reload, and then one thread is used", async ({
  page,
  site,
}) => {
  site.isolated = false;
  site.rewrite = (path, text) => (path === "/sw.js" ? text.replace("Cross-Origin-Opener-Policy", "X-Unknown") : text);
  let loads = 0;
  page.on("request", (request) => (loads += Number(request.isNavigationRequest())));
  await page.goto("/?view=maps");
  await addFiles(page, tables());
  await expect(page.getByText("Running on one thread")).toBeVisible();
  expect(loads).toBe(2);
});

test("the first screen downloads under 1.5 MB compressed", async ({ page, site }) => {
  await page.goto("/?threads=2");
  await expectState(page, "done");
  const sizes = [...new Set(site.requests)].map((path) => gzipSync(readFileSync(built(path.slice(1)))).length);
  expect(sizes.reduce((sum, size) => sum + size)).toBeLessThan(1.5e6);
});

test("the single file works from a disk, alone", async ({ page }) => {
  const copy = test.info().outputPath("on a stick.html");
  copyFileSync(built("phasefront.html"), copy);
  const asked = addressesAsked(page);
  await page.goto(pathToFileURL(copy).href);
  await expectState(page, "done");
  await expect(page.locator("html")).toHaveAttribute("data-threads", "1");
  expect(await stat(page, "correlation")).toBeGreaterThan(0.7);
  await page.locator('[data-panel="recovered"] canvas').hover();
  await expect(page.locator('[data-panel="recovered"] .read-out')).toContainText("m/s");
  await addFiles(page, tables());
  await run(page);
  expect(await stat(page, "velocity")).toBeCloseTo(500, 0);
  const map = await mapOf(page);
  // Cancelling replaces the worker.
  await set(page, "Grid step", "5");
  await button(page, "Cancel").click();
  await expectState(page, "idle");
  expect(await mapOf(page)).toBe(map);
  expect(asked()).toEqual([pathToFileURL(copy).href]);
});

test("the zip holds the site and its licences", () => {
  const files = unzipSync(readFileSync(built("phasefront-site.zip")));
  const offline = /"files":(\[.*?\])/.exec(readFileSync(built("sw.js"), "utf8"))?.[1] ?? "";
  for (const name of [...JSON.parse(offline), "sw.js", "phasefront.html"]) {
    expect(readFileSync(built(name)).equals(files[`phasefront/${name}`]), name).toBe(true);
  }
  expect(Object.keys(files)).toContain("phasefront/LICENSE-MIT");
});
