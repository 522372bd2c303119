/** Imports, runs and looks at the survey. */

import { batch } from "@preact/signals";
import { resetZoom } from "../figure/link";
import { openInDepth } from "../depth/intake";
import { fileInParts } from "../engine/file";
import type { Exclusions, Focus, MapsRequest, Survey } from "../generated/api";
import { save } from "../ui/download";
import { autosave } from "./autosave";
import * as state from "./state";
import { ask, inTurn } from "./state";

/** A change that needs the correlations measured again waits for Run, if that last took longer than this. */
const PATIENCE_MS = 10_000;
let measuringTook = 0;

/** The review of the present files and settings; nothing if that was cancelled or failed, or there are no files. */
export async function importFiles(signal: AbortSignal): Promise<state.Review | undefined> {
  if (state.files.value.length === 0) return undefined;
  const review = await ask({ action: "import", settings: state.survey.value.import ?? {} }, "import", { signal });
  state.review.value = review;
  return review;
}

/** What the status bar says after an import. */
export function nextStep(review: state.Review | undefined): string {
  if (!review) return "Ready";
  if (review.report.questions.length > 0) return "The files raise a question";
  return review.report.correlations + review.report.travel_times > 0 ? "Files read. Press Run." : "Nothing to map yet";
}

const showImport = () => inTurn(async (signal) => nextStep(await importFiles(signal)));

const fetchFile = (action: MapsRequest, signal: AbortSignal) => fileInParts(state.task(action).request, signal);

export const downloadFile = (action: MapsRequest) =>
  inTurn(async (signal) => {
    const file = await fetchFile(action, signal);
    if (file) save(file.name, file);
    return state.finished.value ? undefined : "Downloaded";
  });

/** Adds the maps of every period to those that Depth holds. */
export const sendToDepth = () =>
  inTurn(async (signal) => {
    const file = await fetchFile({ action: "downloadMap", format: "csv" }, signal);
    if (file) void openInDepth([{ path: file.name, file }]);
    return undefined;
  });

/** A project of the session's latest picks, with their maps if it holds those of `survey`. */
async function writeProject(survey: Survey, signal: AbortSignal) {
  state.measurements.value ??= await fetchFile({ action: "projectMeasurements" }, signal);
  const [measurements, work] = [state.measurements.value, await fetchFile({ action: "projectWork", survey }, signal)];
  return measurements && work && [measurements, work];
}

export const downloadProject = () =>
  inTurn(async (signal) => {
    const last = state.finished.value;
    const project = last ? (last.project ?? (await writeProject(last.survey, signal))) : state.unmapped.value;
    if (project) save("project.phasefront", new Blob(project));
    return last ? undefined : "Downloaded";
  });

/** Whether the session now holds the picks of `survey`. New ones are saved at once, so that no crash can lose them. */
async function measure(survey: Survey, signal: AbortSignal): Promise<boolean> {
  const began = performance.now();
  const measured = await ask({ action: "measure", survey }, "measured", { signal });
  if (!measured?.is_new) return measured !== undefined;
  measuringTook = performance.now() - began;
  state.measurements.value = state.inspection.value = undefined;
  state.unmapped.value = await writeProject(survey, signal);
  void autosave();
  return true;
}

/** Fails the job, and shows the review, if it leaves a question open. */
async function checkFiles(signal: AbortSignal): Promise<void> {
  const review = state.review.value ?? (state.isMeasured.value ? undefined : await importFiles(signal));
  const question = review?.report.questions[0];
  if (question) {
    state.tab.value = "import";
    throw new Error("The files leave a question open. Answer it below, and press Run again.");
  }
  if (state.expectedFiles.value.length === 0) return;
  const compared = await ask({ action: "compareFiles", files: state.expectedFiles.value }, "done", { signal });
  if (compared) [state.fileWarnings.value, state.expectedFiles.value] = [compared.warnings, []];
}

export async function runNow(signal: AbortSignal): Promise<undefined> {
  if (signal.aborted) return;
  if (!state.hasData.value) throw new Error("There is nothing to map yet. Add files, or try the example.");
  await checkFiles(signal);
  if (state.tab.value === "import" && !(signal.aborted as boolean)) state.tab.value = "maps";
  const [survey, last] = [state.survey.value, state.finished.value];
  if (last?.survey === survey && last.project && !state.unmapped.value) return;
  if (!(await measure(survey, signal))) {
    if (!state.isMeasured.value) state.tab.value = "import";
    return;
  }
  const view = await ask({ action: "run", survey, period: last?.view.period }, "view", {
    signal,
    onPreview: (growing) => (state.preview.value = growing),
  });
  batch(() => {
    state.preview.value = undefined;
    if (view) state.finished.value = { view, survey };
  });
  if (!view) return;
  const focus = present();
  if (state.tab.value === "quality") await inspectNow(focus, signal);
  else state.inspection.value = undefined;
  const project = await writeProject(survey, signal);
  if (!project) return;
  batch(() => ([state.finished.value, state.unmapped.value] = [{ view, survey, project }, undefined]));
  await autosave();
}

export async function run(): Promise<void> {
  state.runs.value++;
  await inTurn(runNow);
  state.runs.value--;
}

/** Runs again at once if there are maps and it will not take long. */
export function change(part: Survey): void {
  const before = state.survey.value;
  // Curves that were picked on one component do not steer another's filter.
  const isUnguided = part.import && before.modes && part.import.component !== before.import?.component;
  state.survey.value = { ...before, ...(isUnguided && { modes: { ...before.modes, guides: [] } }), ...part };
  void autosave();
  if (part.import) {
    state.review.value = undefined;
    void showImport();
  }
  // The mode filter heeds the exclusions, so with one they need the correlations measured again.
  const isFiltered = typeof before.modes?.mode === "number" || Boolean(before.modes?.stack_radius);
  const isMappingOnly = part.exclusions ? !isFiltered : part.map && part.map.keep_faulty === before.map?.keep_faulty;
  const isElsewhere = state.tab.value === "dispersion" || state.tab.value === "lapse";
  const isWatching = !isElsewhere && (!part.import || state.tab.value !== "import");
  if (state.finished.value && isWatching && (isMappingOnly || measuringTook < PATIENCE_MS)) void run();
}

export function exclude(exclusions: Exclusions): void {
  state.history.value = [...state.history.value, state.survey.value.exclusions ?? {}];
  change({ exclusions });
}

export function undo(): void {
  const exclusions = state.history.value.at(-1);
  state.history.value = state.history.value.slice(0, -1);
  if (exclusions) change({ exclusions });
}

function present(): Focus {
  const shown = state.inspection.value;
  return {
    period: shown?.period ?? state.finished.value?.view.period,
    station: shown?.station,
    partner: shown?.partner,
  };
}

async function inspectNow(focus: Focus, signal: AbortSignal): Promise<void> {
  const inspection = await ask({ action: "quality", focus }, "quality", { signal });
  if (inspection) state.inspection.value = inspection;
}

/** Looks at another period, station or pair; the rest of the focus stays. */
export const inspect = (focus: Focus) =>
  inTurn(async (signal) => {
    if (focus.station) resetZoom(["record-section", "delays"]);
    resetZoom(["frequency-time"]);
    if (state.isMeasured.value) await inspectNow({ ...present(), ...focus }, signal);
    return state.finished.value ? undefined : "Ready";
  });

export const showPeriod = (period: number) =>
  inTurn(async (signal) => {
    const view = state.finished.value && (await ask({ action: "show", period }, "view", { signal }));
    if (view && state.finished.value) state.finished.value = { ...state.finished.value, view };
    void autosave();
    return undefined;
  });

/** The maps and the quality view show one period between them. */
export function showTab(tab: typeof state.tab.value): void {
  const [mapped, inspected] = [state.finished.value?.view.period, state.inspection.value?.period];
  const wasInspecting = state.tab.value === "quality";
  state.tab.value = tab;
  if (tab === "import" && !state.review.value && state.files.value.length > 0) void showImport();
  if (tab === "quality" && (inspected === undefined || (mapped ?? inspected) !== inspected)) {
    void inspect({ period: mapped });
  }
  if (wasInspecting && tab !== "quality" && inspected && mapped && inspected !== mapped) void showPeriod(inspected);
}
