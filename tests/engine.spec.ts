import { expect } from "@playwright/test";
import { button, expectState, openSmallExperiment, set, stat, test } from "./site";

test("without isolation it runs on one thread, says so, and gets the same map", async ({ page, site }) => {
  await openSmallExperiment(page);
  const threaded = [await stat(page, "rms"), await stat(page, "cells")];
  await expect(page.getByText("Running on one thread")).toBeHidden();
  site.isolated = false;
  await openSmallExperiment(page);
  await expect(page.locator("html")).toHaveAttribute("data-threads", "1");
  await expect(page.getByText("Running on one thread")).toContainText("not cross-origin isolated");
  expect([await stat(page, "rms"), await stat(page, "cells")]).toEqual(threaded);
});

test("it falls back when the browser refuses shared memory", async ({ page, site }) => {
  const refuse = `{
    const Memory = WebAssembly.Memory;
    WebAssembly.Memory = function (options) {
      if (options.shared) throw new RangeError("no room");
      return new Memory(options);
    };
  }`;
  site.rewrite = (_, text) => refuse + text;
  await openSmallExperiment(page);
  await expect(page.getByText("Running on one thread")).toContainText("no room");
  await page.locator('[data-panel="input"] canvas').hover();
  await expect(page.locator('[data-panel="input"] .read-out')).toContainText("m/s");
});

for (const isolated of [true, false]) {
  test(`Cancel stops a run, and the next one works, ${isolated ? "with" : "without"} threads`, async ({
    page,
    site,
  }) => {
    site.isolated = isolated;
    await openSmallExperiment(page);
    await set(page, "Virtual sources", "2320");
    await page.locator('[data-stat="sources"]').waitFor({ state: "detached" });
    await button(page, "Cancel").click();
    await expectState(page, "idle");
    await expect(page.getByText("these maps are incomplete")).toBeVisible();
    await set(page, "Virtual sources", "120");
    await expectState(page, "done");
    expect(await stat(page, "sources")).toBeLessThanOrEqual(120);
    // With shared memory the worker, and all that it holds, survives.
    expect(site.requests.filter((path) => /\/worker-/.test(path))).toHaveLength(isolated ? 1 : 2);
  });
}

test("it falls back when a thread of the pool traps", async ({ page, site }) => {
  // Each thread traps inside its first task, while the thread that gave it the task is blocked waiting.
  const trap = `{
    const thrown = new WebAssembly.RuntimeError("unreachable");
    const Channel = BroadcastChannel;
    self.BroadcastChannel = function (name) {
      const channel = new Channel(name);
      const listen = self.addEventListener;
      self.addEventListener = (...listener) => { listen(...listener); throw thrown; };
      return channel;
    };
  }`;
  site.rewrite = (path, text) => (path.includes("workerHelpers") ? trap + text : text);
  await openSmallExperiment(page);
  await expect(page.getByText("Running on one thread")).toContainText("unreachable");
});

test("running out of memory is explained, and the next run works", async ({ page, site }) => {
  const limit = `{
    const Memory = WebAssembly.Memory;
    WebAssembly.Memory = function (options) { return new Memory({ ...options, maximum: 1600 }); };
  }`;
  // 100 MB: enough for the usual grid, but not for one with eleven times the cells.
  site.rewrite = (path, text) => (/\/worker-/.test(path) ? limit + text : text);
  await openSmallExperiment(page);
  await page.getByText("Tomography", { exact: true }).click();
  await set(page, "Grid step", "15");
  await expectState(page, "error");
  await expect(page.getByRole("alert")).toContainText("ran out of memory");
  await button(page, "Reset Grid step to automatic").click();
  await expectState(page, "done");
  await expect(page.locator("html")).toHaveAttribute("data-threads", "2");
});
