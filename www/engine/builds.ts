/** The WebAssembly module, as built for threads and as rewritten for pages that cannot share memory. */

import address from "../generated/threaded/phasefront_bg.wasm?url";

export type Build = "threaded" | "plain";
export type Bindings = typeof import("../generated/threaded/phasefront");

export interface Compiled {
  module: WebAssembly.Module;
  /** The size that the plain build's memory starts with. The threaded build makes its own. */
  pages?: number;
}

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

async function download(build: Build): Promise<Compiled> {
  const response = await fetch(address);
  if (!response.ok) throw new Error(`The download failed with status ${response.status}.`);
  // Streaming insists on the media type, which not every static host knows.
  if (build === "threaded" && response.headers.get("Content-Type") === "application/wasm") {
    return { module: await WebAssembly.compileStreaming(response) };
  }
  const bytes = new Uint8Array(await response.arrayBuffer());
  const pages = build === "plain" ? unshare(bytes) : undefined;
  return { module: await WebAssembly.compile(bytes), pages };
}

const modules: Partial<Record<Build, Promise<Compiled>>> = {};

/** Downloads and compiles a build once, for the workers and the figures alike. */
export function compile(build: Build): Promise<Compiled> {
  return (modules[build] ??= download(build).catch((error: unknown) => {
    modules[build] = undefined;
    throw error;
  }));
}

/** Starts this thread's instance. */
export async function instantiate({ module, pages }: Compiled): Promise<[Bindings, WebAssembly.Memory]> {
  const bindings = await import("../generated/threaded/phasefront");
  const own = pages === undefined ? undefined : new WebAssembly.Memory({ initial: pages });
  const { memory } = await bindings.default({ module_or_path: module, memory: own });
  return [bindings, memory];
}
