import { mkdirSync, writeFileSync } from "node:fs";
import { expect } from "@playwright/test";
import { expectState, stat, test } from "./site";
import { run, tables } from "./survey";

function nestedFolder() {
  const [folder, [times, stations]] = [test.info().outputPath("survey"), tables()];
  mkdirSync(`${folder}/deep/er`, { recursive: true });
  writeFileSync(`${folder}/deep/er/${times.name}`, times.buffer);
  writeFileSync(`${folder}/${stations.name}`, stations.buffer);
  return folder;
}

for (const way of ["picked", "dropped"]) {
  test(`a nested folder can be ${way}`, async ({ page, context }) => {
    await page.goto("/?threads=2&view=maps");
    const picker = page.getByLabel("Add folder");
    await picker.waitFor({ state: "attached" });
    if (way === "picked") await picker.setInputFiles(nestedFolder());
    else {
      const session = await context.newCDPSession(page);
      const drag = { x: 700, y: 400, data: { items: [], files: [nestedFolder()], dragOperationsMask: 1 } };
      // The page listens for drags from its first frame on.
      await page.evaluate(() => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve, 100))));
      for (const type of ["dragEnter", "dragOver", "drop"] as const) {
        await session.send("Input.dispatchDragEvent", { type, ...drag });
      }
    }
    await expect(page.locator('[data-stat="stations"]')).toHaveAttribute("data-value", "49");
    await expectState(page, "idle");
    await run(page);
    expect(await stat(page, "velocity")).toBeCloseTo(500, 0);
  });
}
