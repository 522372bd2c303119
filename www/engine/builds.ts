/** The two WebAssembly builds, which differ only in that the plain one has no thread pool. */

export type Build = "threaded" | "plain";
export type Bindings = typeof import("../generated/threaded/phasefront");

// Globs, because the quick development build leaves the plain one out.
const bindings = import.meta.glob<Bindings>("../generated/*/phasefront.js");
const addresses = import.meta.glob<string>("../generated/*/*.wasm", { query: "?url", import: "default", eager: true });

const missing = (build: Build) => new Error(`The ${build} build is missing from this site.`);

export async function loadBindings(build: Build): Promise<Bindings> {
  const load = bindings[`../generated/${build}/phasefront.js`];
  if (!load) throw missing(build);
  return load();
}

async function download(build: Build): Promise<WebAssembly.Module> {
  const address = addresses[`../generated/${build}/phasefront_bg.wasm`];
  if (!address) throw missing(build);
  const response = await fetch(address);
  if (!response.ok) throw new Error(`The download failed with status ${response.status}.`);
  // Streaming insists on the media type, which not every static host knows.
  return response.headers.get("Content-Type") === "application/wasm"
    ? WebAssembly.compileStreaming(response)
    : WebAssembly.compile(await response.arrayBuffer());
}

const modules: Partial<Record<Build, Promise<WebAssembly.Module>>> = {};

/** Downloads and compiles a build once, for the workers and the figures alike. */
export function compile(build: Build): Promise<WebAssembly.Module> {
  return (modules[build] ??= download(build).catch((error: unknown) => {
    modules[build] = undefined;
    throw error;
  }));
}
