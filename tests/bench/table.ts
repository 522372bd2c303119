/** Prints the rows that the benchmarks reported as the table of docs/performance.md. */

import { readFileSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { CORES, ROWS, seconds, type Row } from "./support";

const COLUMNS = [
  "Workload",
  "Browser",
  "Native",
  "One thread",
  "Peer",
  "Ratio",
  "Peak memory",
  "Ten times the size",
  "Note",
];

const times = (ratio: number) => `${ratio < 10 ? ratio.toFixed(2) : Number(ratio.toPrecision(3))}×`;

function cells(row: Row): (string | number | undefined)[] {
  const { workload, browser, native, oneThread, peer, memory, growth, note, stolen = 0 } = row;
  return [
    workload,
    browser && seconds(browser),
    native && seconds(native),
    oneThread && `${seconds(oneThread)} (${times(oneThread / (browser ?? native ?? NaN))})`,
    peer && `${peer.name}: ${seconds(peer.seconds)}`,
    peer && `${times(peer.seconds / (row[peer.against] ?? NaN))} (${peer.against})`,
    memory && `${(memory / 1e9).toFixed(2)} GB`,
    growth && times(growth),
    [note, stolen > 0.05 && `the host withheld ${(100 * stolen).toFixed(0)}% of the time`].filter(Boolean).join("; "),
  ];
}

/** Playwright calls this before the benchmarks, and what it returns after them. */
export default function begin() {
  writeFileSync(ROWS, "");
  return () => {
    const rows = readFileSync(ROWS, "utf8").split("\n").filter(Boolean);
    const lines = [COLUMNS, COLUMNS.map(() => "---"), ...rows.map((line) => cells(JSON.parse(line)))];
    const table = lines.map((line) => `| ${line.map((cell) => cell ?? "").join(" | ")} |`);
    console.log(["", `${CORES} cores of ${cpus()[0].model}`, "", ...table].join("\n"));
  };
}
