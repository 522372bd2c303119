/** The WebAssembly modules, as built for threads and as rewritten for pages that cannot share memory. */

import type { Compiled, Part } from "./bindings";
import { fetchModule } from "./sources";

export type Build = "threaded" | "plain";

/** The import named "memory", of kind memory, with the flags "shared" and "has a maximum". */
const SHARED_MEMORY = [6, ...new TextEncoder().encode("memory"), 2, 3];

/**
 * Makes the module import an ordinary memory of unlimited size, and returns the pages that it starts with.
 * Atomic instructions are valid on such a memory, so one thread can run the same code and nothing is built twice.
 */
function unshare(bytes: Uint8Array): number {
  const found = bytes.findIndex((_, start) => SHARED_MEMORY.every((byte, index) => bytes[start + index] === byte));
  if (found < 0) throw new Error("The download is damaged.");
  const flags = found + SHARED_MEMORY.length - 1;
  // The minimum and maximum follow, seven bits to a byte, with the top bit set on all but the last of each.
  const endOf = (start: number) => start + bytes.subarray(start).findIndex((byte) => byte < 0x80) + 1;
  const minimumEnd = endOf(flags + 1);
  const end = endOf(minimumEnd);
  const pages = bytes.subarray(flags + 1, minimumEnd).reduceRight((sum, byte) => sum * 0x80 + (byte % 0x80), 0);
  // Padding the minimum over the maximum's bytes keeps every length in the module as it was.
  bytes[flags] = 0;
  bytes[minimumEnd - 1] = (bytes[minimumEnd - 1] ?? 0) | 0x80;
  bytes.fill(0x80, minimumEnd, end - 1).fill(0, end - 1, end);
  return pages;
}

async function download(part: Part, build: Build): Promise<Compiled> {
  const response = await fetchModule(part);
  if (!response.ok) throw new Error(`The download failed with status ${response.status}.`);
  // Streaming insists on the media type, which not every static host knows.
  if (build === "threaded" && response.headers.get("Content-Type") === "application/wasm") {
    return { part, module: await WebAssembly.compileStreaming(response) };
  }
  const bytes = new Uint8Array(await response.arrayBuffer());
  const pages = build === "plain" ? unshare(bytes) : undefined;
  return { part, module: await WebAssembly.compile(bytes), pages };
}

const modules: Partial<Record<`${Part} ${Build}`, Promise<Compiled>>> = {};

/** Downloads and compiles a module once, for the workers and the figures alike. */
export function compile(part: Part, build: Build): Promise<Compiled> {
  return (modules[`${part} ${build}`] ??= download(part, build).catch((error: unknown) => {
    modules[`${part} ${build}`] = undefined;
    throw error;
  }));
}
