/** The model that the user drags or types, and its figures. */

import { signal } from "@preact/signals";
import { engine } from "../engine/engine";
import { coalesced } from "../figure/coalesced";
import type { Actions } from "../figure/gestures";
import { resetZoom } from "../figure/link";
import { kept } from "../frame/keeping";
import type { DepthSource, DepthView, Drag, ForwardSettings, LayeredModel, StartingModel } from "../generated/api";
import { request, tab } from "./state";

interface Stored {
  model: StartingModel;
  forward: ForwardSettings;
  showsValhall: boolean;
}

const stored = kept<Stored>("phasefront-depth-model-1", {
  model: "valhall",
  forward: { modes: [0, 1] },
  showsValhall: true,
});

export const model = signal(stored.value.model);
export const forward = signal(stored.value.forward);
export const showsSeismograms = signal(false);
/** The curves drawn beside the model's. The user's own do not outlast a reload. */
export const observed = signal<DepthSource | undefined>(stored.value.showsValhall ? "valhall" : undefined);
export const explored = signal<DepthView | undefined>(undefined);

/** Only what the engine has accepted is stored, or every later visit would begin with a refusal. */
function store(accepted: Stored): void {
  if (JSON.stringify(accepted) !== JSON.stringify(stored.value)) stored.value = accepted;
}

/** What was typed stays in the table even if the engine refuses it, so that it can be corrected. */
export function currentModel(): LayeredModel | undefined {
  return typeof model.value === "object" ? model.value.own : (explored.value?.model ?? undefined);
}

/** The engine applies it to the model as it was when the press began. */
let drag: (Drag & { isOver: boolean }) | undefined;

export const explore = coalesced(async () => {
  const [asked, dragged] = [model.value, drag];
  const present = { model: asked, forward: forward.value, showsValhall: observed.value === "valhall" };
  const shown = await engine.run(
    request({
      action: "explore",
      model: asked,
      settings: forward.value,
      drag: dragged,
      seismograms: showsSeismograms.value,
      observed: observed.value,
    }),
    "depth",
  );
  if (shown) {
    explored.value = shown;
    store(present);
  }
  if (!dragged?.isOver) return;
  if (drag === dragged) drag = undefined;
  if (shown?.model && model.value === asked) change({ own: shown.model });
});

export function change(changed: StartingModel): void {
  model.value = changed;
  void explore();
}

/** Shows another model altogether, at periods that suit it or `curves`. */
export function openModel(opened: StartingModel, curves?: DepthSource): void {
  const { wave = "rayleigh", modes = [0] } = forward.value;
  forward.value = { wave, modes, periods: opened === "noSediment" ? [0.55, 2.5] : [] };
  observed.value = curves;
  tab.value = "model";
  resetZoom(explored.value?.view.panels.map(({ id }) => id) ?? []);
  change(opened);
}

export const dragging: Actions = {
  onPaint(position, phase) {
    const from = phase === "start" ? position : drag?.from;
    if (!from) return;
    drag = { from, to: position, isOver: phase === "end" };
    // A press may yet become the drag of an interface, so it changes nothing until it moves or ends.
    if (phase !== "start") void explore();
  },
};
