/** What the benchmarks share: the page's clock and memory, timed commands, and the rows of the table. */

import { spawnSync } from "node:child_process";
import { appendFileSync, existsSync, mkdirSync, readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { resolve } from "node:path";
import { expect, type Page } from "@playwright/test";

const ROOT = resolve(import.meta.dirname, "../..");
/** Where benchmarks keep what they generate. */
export const INPUTS = resolve(ROOT, "target/bench");
export const CORES = availableParallelism();
export const PHASEFRONT = process.env.PHASEFRONT_COMMAND ?? resolve(ROOT, "target/release/phasefront");
mkdirSync(INPUTS, { recursive: true });

/** One workload. Times are wall seconds on every core, unless the name says otherwise. */
export interface Row {
  workload: string;
  browser?: number;
  native?: number;
  /** The same as `browser`, or as `native` if there is none, on one thread. */
  oneThread?: number;
  /** `against` says which of ours it is compared with. */
  peer?: { name: string; seconds: number; against: "browser" | "native" };
  /** Peak bytes: of the page's process, or of the command if there is no page. */
  memory?: number;
  /** How many times longer ten times the size takes. */
  growth?: number;
  note?: string;
  /** The share of the processor time that a virtual machine's host withheld meanwhile. */
  stolen?: number;
}

export const ROWS = `${INPUTS}/rows.jsonl`;

/** The processor seconds that this machine has worked for, and those that its host has withheld. Zero outside Linux. */
export function processorTime() {
  const line = existsSync("/proc/stat") ? readFileSync("/proc/stat", "utf8").split("\n")[0] : "";
  const [, user = 0, nice = 0, system = 0, , , , , stolen = 0] = line.split(/ +/).map(Number);
  return { worked: (user + nice + system) / 100, stolen: stolen / 100 };
}

let earlier = processorTime();

export function report(row: Row) {
  const now = processorTime();
  const [worked, stolen] = [now.worked - earlier.worked, now.stolen - earlier.stolen];
  earlier = now;
  appendFileSync(ROWS, `${JSON.stringify({ ...row, stolen: stolen / (worked + stolen) })}\n`);
}

export const seconds = (value: number) => `${Number(value.toPrecision(value < 1 ? 2 : 3))} s`;

/** Short runs vary by a fifth, so they are made five times, and any that are compared take turns. */
export async function repeated<Run>(run: () => Run | Promise<Run>) {
  const runs: Run[] = [];
  while (runs.length < 5) runs.push(await run());
  return runs;
}

export const median = <Run>(runs: Run[], time: (run: Run) => number) =>
  runs.toSorted((a, b) => time(a) - time(b))[Math.floor(runs.length / 2)];

/** The page's own clock (s since it was opened) when `selector` first matches, and its value is at least `least`. */
export async function when(page: Page, selector: string, least?: number) {
  const matched = await page.waitForFunction(
    ({ selector, least }) => {
      const element = document.querySelector<HTMLElement>(selector);
      const isReady = element && (least === undefined || Number(element.dataset.value) >= least);
      return isReady && performance.now() / 1000;
    },
    { selector, least },
    { polling: 50, timeout: 0 },
  );
  return Number(await matched.jsonValue());
}

/** The page's clock when its job has ended well. */
export async function finished(page: Page) {
  const time = await when(page, 'html:is([data-state="done"], [data-state="error"])');
  expect(await page.getByRole("alert").allTextContents()).toEqual([]);
  return time;
}

/** Bytes: on Linux the most that the page's whole process has held, and elsewhere the WebAssembly memory. */
export async function peakMemory(page: Page) {
  const session = await page.context().browser()?.newBrowserCDPSession();
  const { processInfo = [] } = (await session?.send("SystemInfo.getProcessInfo")) ?? {};
  const peaks = processInfo
    .filter(({ type, id }) => type === "renderer" && existsSync(`/proc/${id}/status`))
    .map(({ id }) => 1024 * Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${id}/status`, "utf8"))?.[1]));
  return peaks.length > 0 ? Math.max(...peaks) : Number(await page.locator("html").getAttribute("data-memory-bytes"));
}

const PYTHON = process.env.PHASEFRONT_PYTHON ?? "python3";

/** Runs a command in `INPUTS`, and gives its wall time, its peak memory and what it printed. */
function timed(command: string[], threads: number) {
  const env = { ...process.env, RAYON_NUM_THREADS: String(threads), OMP_NUM_THREADS: String(threads) };
  const ran = spawnSync(PYTHON, [resolve(import.meta.dirname, "timed.py"), ...command], { cwd: INPUTS, env });
  expect(ran.status, String(ran.stderr)).toBe(0);
  return JSON.parse(String(ran.stdout)) as { seconds: number; memory: number; printed: string };
}

export const phasefront = (parameters: string[], threads = CORES) => timed([PHASEFRONT, ...parameters], threads);

/** A script in this folder. */
export const python = (script: string, parameters: string[] = [], threads = CORES) =>
  timed([PYTHON, resolve(import.meta.dirname, script), ...parameters], threads);
