/** A second instance of the WebAssembly, on the main thread, so that figures respond while the worker is busy. */

import { signal } from "@preact/signals";
import { instantiate, type Bindings } from "../engine/bindings";
import { compile, type Build } from "../engine/builds";
import { openingPart, whyOneThread } from "../engine/sources";

export type { Options, Picture, Placement, Position, Rect, View } from "../generated/first/phasefront";

/** Undefined until it has loaded. */
export const painter = signal<Bindings | undefined>(undefined);
/** Why it could not load, if so. */
export const painterFailure = signal<unknown>(undefined);

async function start(build: Build): Promise<void> {
  [painter.value] = await instantiate(await compile(openingPart(), build));
}

export function startPainter(): void {
  const plain = () => start("plain");
  (whyOneThread() ? plain() : start("threaded").catch(plain)).catch((error: unknown) => (painterFailure.value = error));
}
