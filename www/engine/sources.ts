/** Where a hosted page gets its worker and its modules. The single file has sources.single.ts in place of this. */

import first from "../generated/first/phasefront_bg.wasm?url";
import whole from "../generated/whole/phasefront_bg.wasm?url";
import type { Part } from "./bindings";

/** An address that names another workspace has no use for the first screen's module. */
export const openingPart = (): Part => (new URLSearchParams(location.search).has("view") ? "whole" : "first");

export const whyOneThread = (): string | undefined =>
  self.crossOriginIsolated
    ? undefined
    : "This page is not cross-origin isolated, so the browser gives it no shared memory.";

export const fetchModule = (part: Part) => fetch({ first, whole }[part]);

export const startWorker = () => new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
