/** The experiment that is set up, and the result that shows. */

import { batch, signal } from "@preact/signals";
import { engine } from "../engine/engine";
import { resetZoom } from "../figure/link";
import type { Experiment, ExperimentRequest, Request, View } from "../generated/api";
import { download } from "../ui/download";

export interface Result {
  view: View;
  /** What it was computed from, which the controls may since have left behind. */
  experiment: Experiment;
  /** False for a map that is still filling in, or was stopped. */
  complete: boolean;
}

export const LANDING: Experiment = { general: { periods: [1] }, map: { sources: 120 } };

/** What is absent has its default. */
export const definition = signal(LANDING);
export const result = signal<Result | undefined>(undefined);
/** The last run that finished: the one that the session holds. */
export const finished = signal<Result | undefined>(undefined);
export const running = signal(false);
/** What the pointer does on a map. With none, a click is free for inspecting. */
export const tool = signal<"paint" | "station" | "cable" | undefined>(undefined);

/** Whether the session holds the result that shows. */
export const isSaveable = () => !running.value && result.value?.complete === true;

export const request = (action: ExperimentRequest): Request => ({ type: "experiment", ...action });

engine.onRestart((next) => {
  if (!("request" in next) || next.request.type !== "experiment") return undefined;
  const { action } = next.request;
  if (action === "sketch" || action === "edit") return undefined;
  const last = action === "run" ? undefined : finished.value;
  return last ? [{ request: request({ action: "run", experiment: last.experiment }) }] : [];
});

let current: AbortController | undefined;

/** Stops the run in progress, or the opening of a link, and gives the signal of whatever takes its place. */
export function supersede(): AbortSignal {
  current?.abort();
  running.value = false;
  return (current = new AbortController()).signal;
}

/** What decides where the stations lie, and so whether a zoom still makes sense. */
const ground = ({ array, stations }: Experiment) =>
  [array?.layout ?? "valhall", array?.aperture, stations?.length].join();

/** Replaces any run in progress. */
export async function run(): Promise<void> {
  const [signal, experiment] = [supersede(), definition.value];
  const show = (view: View, complete: boolean) => {
    if (result.value && ground(result.value.experiment) !== ground(experiment)) resetZoom();
    result.value = { view, experiment, complete };
  };
  running.value = true;
  const view = await engine.run(request({ action: "run", experiment, period: finished.value?.view.period }), "view", {
    signal,
    onPreview: (preview) => show(preview, false),
  });
  batch(() => {
    if (view) {
      show(view, true);
      finished.value = result.value;
    }
    if (!signal.aborted) running.value = false;
  });
}

export function change(part: Experiment): void {
  definition.value = { ...definition.value, ...part };
  void run();
}

/** Runs another experiment altogether. */
export function start(experiment: Experiment): void {
  tool.value = undefined;
  resetZoom();
  // On a phone, whatever asked for it lies below the figures.
  scrollTo(0, 0);
  definition.value = experiment;
  void run();
}

export async function showPeriod(period: number): Promise<void> {
  const view = await engine.run(request({ action: "show", period }), "view");
  if (view && finished.value) result.value = finished.value = { ...finished.value, view };
}

export async function save(action: ExperimentRequest): Promise<void> {
  const file = await engine.run(request(action), "download");
  if (file) download(file);
}

export const statOf = (view: View | undefined, id: string) => view?.stats.find((stat) => stat.id === id);
