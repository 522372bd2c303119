/** A second instance of the WebAssembly, on the main thread, so that figures respond while the worker is busy. */

import { signal } from "@preact/signals";
import { compile, loadBindings, type Bindings, type Build } from "../engine/builds";

export type { Options, Picture, Placement, Position, Rect, View } from "../generated/threaded/phasefront";

/** Undefined until it has loaded. */
export const painter = signal<Bindings | undefined>(undefined);

async function instantiate(build: Build): Promise<void> {
  const [bindings, module] = await Promise.all([loadBindings(build), compile(build)]);
  await bindings.default({ module_or_path: module });
  painter.value = bindings;
}

const plain = () => instantiate("plain");
// If neither build loads, the engine fails too, and tells the user.
(self.crossOriginIsolated ? instantiate("threaded").catch(plain) : plain()).catch(console.error);
