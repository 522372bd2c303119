/** Starting a thread's instance of a WebAssembly module. */

/** The first screen's small module, or the one with everything. */
export type Part = "first" | "whole";
export type Bindings = typeof import("../generated/first/phasefront");

export interface Compiled {
  part: Part;
  module: WebAssembly.Module;
  /** The size that the plain build's memory starts with. The threaded build makes its own. */
  pages?: number;
}

export async function instantiate({ part, module, pages }: Compiled): Promise<[Bindings, WebAssembly.Memory]> {
  const bindings: Bindings = await (part === "first"
    ? import("../generated/first/phasefront")
    : import("../generated/whole/phasefront"));
  const own = pages === undefined ? undefined : new WebAssembly.Memory({ initial: pages });
  const { memory } = await bindings.default({ module_or_path: module, memory: own });
  return [bindings, memory];
}
