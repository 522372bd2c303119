/** What the tests of the Maps workspace share. */

import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { expect, type Page } from "@playwright/test";
import { button, expectState, test } from "./site";

const ROOT = resolve(import.meta.dirname, "..");

/** The path of a file of the test data. Skips the test if that is absent. */
export function realData(name: string): string {
  const path = resolve(ROOT, process.env.PHASEFRONT_DATA ?? "../shared/data", name);
  test.skip(!existsSync(path), `there is no test data at ${path}`);
  return path;
}

/** The text of the file that the command line writes. */
export function commandLine(...call: string[]): string {
  const out = test.info().outputPath("command-line.csv");
  execFileSync(resolve(ROOT, "target/debug/phasefront"), [...call, "--out", out], { stdio: "pipe" });
  return readFileSync(out, "utf8");
}

export type Upload = { name: string; mimeType: string; buffer: Buffer };

export const upload = (name: string, content: string | Buffer): Upload => ({
  name,
  mimeType: "application/octet-stream",
  buffer: Buffer.from(content),
});

export const addFiles = (page: Page, files: string | Upload[]) => page.getByLabel("Add files").setInputFiles(files);

export async function run(page: Page) {
  await button(page, "Run").click();
  await expectState(page, "done");
}

export async function showTab(page: Page, name: string) {
  await page.getByRole("tab", { name }).click();
  await expect(page.locator("html")).not.toHaveAttribute("data-state", "running");
}

export function rowsOf(csv: Buffer | string): Record<string, number>[] {
  const [header, ...rows] = String(csv)
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  return rows.map((row) => Object.fromEntries(header.map((name, column) => [name, Number(row[column])])));
}

export const mean = (values: number[]) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** Times at 500 m/s and 1 s between 49 stations 400 m apart. `names` renames some, and `late` delays some (s). */
export function tables(names: Record<number, string> = {}, late: Record<number, number> = {}): [Upload, Upload] {
  const stations = Array.from({ length: 49 }, (_, index) => ({
    name: `"${(names[index] ?? `S${index}`).replaceAll('"', '""')}"`,
    x: 400 * (index % 7),
    y: 400 * Math.floor(index / 7),
    delay: late[index] ?? 0,
  }));
  const times = stations.flatMap((a, index) =>
    stations
      .slice(index + 1)
      .map((b) => `${a.name},${b.name},1,${Math.hypot(a.x - b.x, a.y - b.y) / 500 + a.delay + b.delay}`),
  );
  return [
    upload("times.csv", ["source,receiver,period_s,time_s", ...times].join("\n")),
    upload("stations.csv", ["name,x_m,y_m", ...stations.map(({ name, x, y }) => `${name},${x},${y}`)].join("\n")),
  ];
}

/** Opens Maps, and maps these files. */
export async function mapFiles(page: Page, files: Upload[]) {
  await page.goto("/?threads=2&view=maps");
  await addFiles(page, files);
  await run(page);
}
