/** A second instance of the WebAssembly, on the main thread, so that figures respond while the worker is busy. */

import { signal } from "@preact/signals";
import { compile, instantiate, type Bindings, type Build } from "../engine/builds";

export type { Options, Picture, Placement, Position, Rect, View } from "../generated/threaded/phasefront";

/** Undefined until it has loaded. */
export const painter = signal<Bindings | undefined>(undefined);

async function start(build: Build): Promise<void> {
  [painter.value] = await instantiate(await compile(build));
}

const plain = () => start("plain");
// If neither build loads, the engine fails too, and tells the user.
(self.crossOriginIsolated ? start("threaded").catch(plain) : plain()).catch(console.error);
