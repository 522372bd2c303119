/** Every workspace passes axe-core, work flows from one to the next, and memory stays flat. */

import { AxeBuilder } from "@axe-core/playwright";
import { expect, type Page } from "@playwright/test";
import { button, expectState, set, stat, test } from "./site";

async function expectAccessible(page: Page, panel: string) {
  await expect(page.locator(`[data-panel="${panel}"]`)).toBeVisible();
  await expect(page.locator("html")).not.toHaveAttribute("data-state", "running");
  for (const colorScheme of ["dark", "light"] as const) {
    await page.emulateMedia({ colorScheme });
    await expect(page.locator("html")).toHaveAttribute("data-theme", colorScheme);
    await page.evaluate(() => Promise.all(document.getAnimations().map(({ finished }) => finished)));
    const { violations } = await new AxeBuilder({ page })
      .setLegacyMode()
      .options({ resultTypes: ["violations"] })
      .analyze();
    const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
    const found = serious.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html.slice(0, 160)}`));
    expect.soft(found, `${panel}, ${colorScheme}`).toEqual([]);
  }
}

test("noise becomes curves, maps and a model with no serious fault of accessibility on the way", async ({ page }) => {
  await page.emulateMedia({ reducedMotion: "reduce" });
  await page.goto("/?threads=2");
  await expectAccessible(page, "input");

  await button(page, "Noise").click();
  await button(page, "Try generated noise").click();
  await expectAccessible(page, "emergence");
  await button(page, "Pick dispersion curves").click();
  await expectAccessible(page, "slant-stack");
  await button(page, "Map mode 0").click();
  await expectAccessible(page, "velocity");

  await button(page, "Send to Depth").click();
  await expect(page.getByRole("button", { name: "Remove map.csv" })).toBeVisible();
  await page.getByRole("tab", { name: "Model" }).click();
  await expectAccessible(page, "profile");
  await button(page, "Maps").click();
  await page.getByRole("tab", { name: "Dispersion" }).click();
  await button(page, "Send to Depth").click();
  await expect(page.getByRole("button", { name: /^Remove curves/ })).toBeVisible();
  await page.getByText("Misfit and search").click();
  await set(page, "Models", "500");
  await button(page, "Run").click();
  await expect(page.locator('[data-stat="rms"]')).toBeVisible();
  await expectState(page, "done");
  expect(await stat(page, "rms")).toBeLessThan(2);
});

test("fifty runs and cancellations in a row leave memory flat", async ({ page }) => {
  await page.addInitScript(() => {
    // The main thread's memory, in which figures are drawn.
    const Memory = WebAssembly.Memory;
    WebAssembly.Memory = function (options: WebAssembly.MemoryDescriptor) {
      return (Object.assign(self, { drawing: new Memory(options) }) as { drawing: WebAssembly.Memory }).drawing;
    } as unknown as typeof Memory;
    self.Worker = class extends Worker {
      constructor(...parameters: ConstructorParameters<typeof Worker>) {
        super(...parameters);
        this.addEventListener("message", ({ data }) => Object.assign(self, { last: data }));
      }
    };
  });
  await page.goto("/?threads=2");
  await page.getByLabel("Array", { exact: true }).first().selectOption("regular");
  // The engine's memory never shrinks. A whole run takes it as far as a cancelled one could, however late that stops.
  await set(page, "Virtual sources", "900");
  await expect.poll(() => stat(page, "sources")).toBe(900);
  await set(page, "Virtual sources", "21");
  await expect.poll(() => stat(page, "sources")).toBe(21);
  const session = await page.context().newCDPSession(page);
  const held = async () => {
    await session.send("HeapProfiler.collectGarbage");
    const { usedSize, backingStorageSize } = await session.send("Runtime.getHeapUsage");
    const drawing = await page.evaluate("drawing.buffer.byteLength");
    const engine = await page.locator("html").getAttribute("data-memory-bytes");
    return [usedSize, backingStorageSize, drawing, engine, await page.evaluate("last.heldBytes")].map(Number);
  };
  const rounds = async (count: number) => {
    for (let round = 0; round < count; round++) {
      await set(page, "Virtual sources", "900");
      // From within the page, at the first preview, since a quick machine would finish before a click arrived.
      await page.waitForFunction(() => {
        if (document.querySelector('[data-stat="sources"]')) return false;
        document.querySelector<HTMLElement>(".status button")?.click();
        return true;
      });
      await expectState(page, "idle");
      await set(page, "Virtual sources", String(20 + (round % 2)));
      await expectState(page, "done");
    }
    return held();
  };
  const [early, late] = [await rounds(6), await rounds(20)];
  // A leak of one map in each run would be over this.
  late.forEach((bytes, index) => expect(bytes - early[index], `${early} to ${late}`).toBeLessThan(2e6));
  expect(late[4] - early[4]).toBeLessThan(1e5);
});
