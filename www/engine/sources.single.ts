/** The worker and the module of phasefront.html, which holds them itself: a page from a disk may fetch nothing. */

import type { Part } from "./bindings";
import InlineWorker from "./worker.ts?worker&inline";

export const openingPart = (): Part => "whole";

export const whyOneThread = (): string | undefined =>
  "Browsers give a page that is opened from a file no shared memory.";

export async function fetchModule(): Promise<Response> {
  const packed = await fetch(`data:application/gzip;base64,${document.getElementById("module")?.textContent ?? ""}`);
  return new Response(packed.body?.pipeThrough(new DecompressionStream("gzip")));
}

export const startWorker = () => new InlineWorker();
