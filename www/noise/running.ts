/** Asks the engine for each tab's figures, and for files. */

import { batch } from "@preact/signals";
import { engine } from "../engine/engine";
import { fileInParts } from "../engine/file";
import { resetZoom } from "../figure/link";
import { showWorkspace } from "../frame/navigation";
import type { Campaign, NoiseFocus, NoiseStep } from "../generated/api";
import { openCorrelations } from "../maps/intake";
import { save } from "../ui/download";
import * as state from "./state";

/** A change of settings waits for Run, if correlating last took longer than this. */
const PATIENCE_MS = 10_000;
let correlatingTook = Infinity;

/** The request for figures that is under way, which a newer one replaces. */
let latest: { job: AbortController; tab: state.Tab } | undefined;

const request = (step: NoiseStep, campaign: Campaign, focus: NoiseFocus = {}) =>
  ({ type: "noise", step, campaign, focus }) as const;

export async function load(tab: state.Tab, signal: AbortSignal, campaign = state.campaign.value): Promise<void> {
  const [began, files] = [performance.now(), state.files.value];
  const isNew = tab === "correlations" && campaign !== state.shown.value.correlations?.campaign;
  const found = await engine.run(request(tab, campaign, state.focus.value[tab]), "noise", {
    signal,
    onPreview: (growing) => (state.preview.value = growing),
  });
  batch(() => {
    state.preview.value = undefined;
    if (found && files === state.files.value) state.shown.value = { ...state.shown.value, [tab]: { found, campaign } };
  });
  if (found && isNew) correlatingTook = performance.now() - began;
}

/** Looking at another tab never stops the correlating. */
export function show(tab: state.Tab, campaign?: Campaign): Promise<void> {
  if (latest && (latest.tab !== "correlations" || tab === "correlations")) latest.job.abort();
  const job = new AbortController();
  if (tab === "correlations" || latest?.tab !== "correlations") latest = { job, tab };
  return load(tab, job.signal, campaign).finally(() => {
    if (latest?.job === job) latest = undefined;
  });
}

export function run(): void {
  state.tab.value = "correlations";
  void show("correlations");
}

function refresh(): void {
  const tab = state.tab.value;
  if (!state.hasData.value || state.isCurrent(tab)) return;
  if (tab !== "correlations" || (state.shown.value.correlations && correlatingTook < PATIENCE_MS)) void show(tab);
}

export function showTab(tab: state.Tab): void {
  state.tab.value = tab;
  if (latest?.tab !== tab) refresh();
}

export function change(part: Campaign): void {
  state.campaign.value = { ...state.campaign.value, ...part };
  resetZoom(["gather", "emergence", "beam", "array-response"]);
  refresh();
}

export function resetSettings(): void {
  batch(() => ([state.campaign.value, state.isInherited.value] = [{}, false]));
  refresh();
}

/** Shows another station, component or part of the result that the tab has. */
export function look(change: NoiseFocus): void {
  const tab = state.tab.value;
  state.focus.value = { ...state.focus.value, [tab]: { ...state.focus.value[tab], ...change } };
  void show(tab, state.shown.value[tab]?.campaign);
}

/** A file of the correlations that show. */
function fetchFile(step: NoiseStep, signal: AbortSignal): Promise<File | undefined> {
  const { campaign } = (step !== "downloadExample" && state.shown.value.correlations) || {
    campaign: state.campaign.value,
  };
  return fileInParts(request(step, campaign, state.focus.value.correlations), signal);
}

export const downloadFile = (step: NoiseStep) =>
  engine.together(async (signal) => {
    const file = await fetchFile(step, signal);
    if (file) save(file.name, file);
    return undefined;
  });

/** Makes the stack that shows, with all its components, the data of Maps. */
export const sendToMaps = (goal: "maps" | "dispersion") =>
  engine.together(async (signal) => {
    const file = await fetchFile("downloadStack", signal);
    if (!file) return undefined;
    void openCorrelations(file, goal);
    showWorkspace("Maps");
    return undefined;
  });
