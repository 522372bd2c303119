/** What the pointer does to the experiment: paint its model, remove stations or cables, and move the source. */

import { signal } from "@preact/signals";
import { engine } from "../engine/engine";
import { coalesced } from "../figure/coalesced";
import type { Actions } from "../figure/gestures";
import type { Position } from "../figure/painter";
import type { Edit, Panel, Stroke } from "../generated/api";
import { ModelSettingsFields } from "../generated/settings";
import { change, definition, finished, request, result, running, supersede, tool } from "./state";

/** Unless a width is set, the brush is this many map cells wide. */
const BRUSH_CELLS = 10;
const USUAL_CELL_M = 50;

export const brush = signal<{ sign: -1 | 1; width: number | null }>({ sign: -1, width: null });

/** Metres. */
export function usualBrushWidth(): number {
  return BRUSH_CELLS * (finished.value?.view.choices.find(({ setting }) => setting === "grid")?.value ?? USUAL_CELL_M);
}

export const strokes = () => definition.value.model?.strokes ?? [];
export const setStrokes = (all: Stroke[]) => change({ model: { ...definition.value.model, strokes: all } });

let stroke: Stroke | undefined;

/** Redraws the input model with the stroke so far, as often as the engine can keep up. */
const sketch = coalesced(async () => {
  if (!stroke) return;
  const experiment = { ...definition.value, model: { ...definition.value.model, strokes: [...strokes(), stroke] } };
  const input = (await engine.run(request({ action: "sketch", experiment }), "view"))?.panels[0];
  if (!input || !result.value) return;
  const panels = result.value.view.panels.map((panel) => (panel.id === input.id ? input : panel));
  result.value = { ...result.value, view: { ...result.value.view, panels }, complete: false };
});

function paint(position: Position, phase: "start" | "move" | "end"): void {
  const width = brush.value.width ?? usualBrushWidth();
  // Few points with few digits keep the link short.
  const decimals = Math.max(0, 2 - Math.floor(Math.log10(width)));
  const point = position.map((metres) => Number(metres.toFixed(decimals))) as Position;
  if (phase === "start") {
    supersede();
    running.value = true;
    const contrast = Math.abs(definition.value.model?.contrast ?? ModelSettingsFields.contrast.default);
    stroke = { path: [], width, change: brush.value.sign * contrast };
  }
  if (!stroke) return;
  const last = stroke.path.at(-1);
  const step = last ? Math.hypot(point[0] - last[0], point[1] - last[1]) : Infinity;
  if (step > (phase === "end" ? 0 : width / 3)) stroke = { ...stroke, path: [...stroke.path, point] };
  if (phase === "end") {
    setStrokes([...strokes(), stroke]);
    stroke = undefined;
  } else void sketch();
}

let edits = Promise.resolve();

/** Each click builds on the last, however fast they come. */
function edit(wanted: Edit): void {
  edits = edits.then(async () => {
    const signal = supersede();
    running.value = true;
    const asked = request({ action: "edit", experiment: definition.value, edit: wanted });
    const job = (await engine.run(asked, "recipe", { signal }))?.recipe.job;
    if (signal.aborted) return;
    if (job && "experiment" in job) change(job.experiment);
    else running.value = false;
  });
}

/** Nothing for a panel on which the pointer is free. */
export function toolActions({ id, link }: Panel): Actions | undefined {
  if (!link) return undefined;
  if (tool.value === "paint") return id === "input" ? { onPaint: paint } : undefined;
  if (tool.value === "station") return { onPick: (position) => edit({ toggleStation: position }) };
  if (tool.value === "cable") return { onPick: (position) => edit({ toggleCable: position }) };
  return id === "wavefield" ? { onPick: (position) => edit({ moveSource: position }) } : undefined;
}
