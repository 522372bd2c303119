/** The experiment that is set up, and the result that shows. */

import { signal } from "@preact/signals";
import { engine } from "../engine/engine";
import { resetZoom } from "../figure/link";
import type { Experiment, ExperimentRequest, Request, View } from "../generated/api";
import { openMapsRecipe } from "../maps/intake";
import { download } from "../ui/download";

export interface Result {
  view: View;
  /** What it was computed from, which the controls may since have left behind. */
  experiment: Experiment;
  /** False for a map that is still filling in, or was stopped. */
  complete: boolean;
}

/** What is absent has its default. */
export const definition = signal<Experiment>({ general: { periods: [1] } });
export const result = signal<Result | undefined>(undefined);
/** The last run that finished: the one that the session holds. */
export const finished = signal<Result | undefined>(undefined);
export const running = signal(false);

const request = (action: ExperimentRequest): Request => ({ type: "experiment", ...action });

engine.onRestart((next) => {
  if (!("request" in next) || next.request.type !== "experiment") return undefined;
  const last = next.request.action === "run" ? undefined : finished.value;
  return last ? [{ request: request({ action: "run", experiment: last.experiment }) }] : [];
});

let currentRun: AbortController | undefined;

/** Replaces any run in progress. */
export async function run(): Promise<void> {
  currentRun?.abort();
  const thisRun = (currentRun = new AbortController());
  const experiment = definition.value;
  const show = (view: View, complete: boolean) => {
    if (result.value?.experiment.array !== experiment.array) resetZoom();
    result.value = { view, experiment, complete };
  };
  running.value = true;
  const view = await engine.run(request({ action: "run", experiment, period: finished.value?.view.period }), "view", {
    signal: thisRun.signal,
    onPreview: (preview) => show(preview, false),
  });
  if (view) {
    show(view, true);
    finished.value = result.value;
  }
  if (currentRun === thisRun) running.value = false;
}

export function change(part: Experiment): void {
  definition.value = { ...definition.value, ...part };
  void run();
}

/** Far more than a recipe with the greatest number of stations takes. */
const LARGEST_RECIPE_BYTES = 50e6;

export const mayBeRecipe = (file: File) => /\.json$/i.test(file.name) && file.size <= LARGEST_RECIPE_BYTES;

export async function openRecipe(file: File): Promise<void> {
  currentRun?.abort();
  // A file that cannot be read is then refused as an empty one is.
  const text = await file.text().catch(() => "");
  const reply = await engine.run({ type: "readRecipe", text }, "recipe");
  if (!reply) return;
  if (!("experiment" in reply.recipe.job)) {
    await openMapsRecipe(reply.recipe.job.maps);
    return;
  }
  definition.value = reply.recipe.job.experiment;
  await run();
}

export async function showPeriod(period: number): Promise<void> {
  const view = await engine.run(request({ action: "show", period }), "view");
  if (view && finished.value) result.value = finished.value = { ...finished.value, view };
}

export async function save(action: ExperimentRequest): Promise<void> {
  const file = await engine.run(request(action), "download");
  if (file) download(file);
}
