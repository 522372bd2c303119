/** The ways in which work begins: files, the example, or a recipe. */

import { batch } from "@preact/signals";
import { engine } from "../engine/engine";
import type { NamedFile } from "../engine/protocol";
import { resetZoom } from "../figure/link";
import { leafOf, rootOf } from "../frame/files";
import { redirected } from "../frame/routing";
import type { Campaign } from "../generated/api";
import { load, run } from "./running";
import * as state from "./state";

/** The generator's waves fill this band, and cross its array within this lag. */
const EXAMPLE: Campaign = {
  example: {},
  correlate: { min_frequency: 0.4, max_frequency: 2, max_lag: 20, window_length: 100, substacks: 2 },
};

function startFrom(files: NamedFile[], campaign: Campaign): void {
  engine.shelve("noise", files);
  batch(() => {
    state.files.value = files;
    state.campaign.value = campaign;
    state.shown.value = {};
    state.focus.value = {};
    state.tab.value = "records";
  });
  resetZoom();
}

async function review(signal: AbortSignal): Promise<string> {
  if (!state.hasData.value) return "Ready";
  await load("records", signal);
  const { view, review } = state.shown.value.records?.found ?? {};
  if (review?.report.questions.length) return "The files raise a question";
  return view?.panels.length ? "Records read. Press Run." : "No records yet";
}

export function addFiles(added: NamedFile[], isSorted = false): Promise<void> {
  engine.cancel();
  return engine.together(async (signal) => {
    if (!isSorted && (await redirected(added, "Noise", signal))) return "Files added";
    const paths = new Set(added.map(({ path }) => path));
    const kept = state.files.value.filter(({ path }) => !paths.has(path));
    startFrom([...kept, ...added], state.ownCampaign.value);
    state.expectedFiles.value = [];
    return review(signal);
  });
}

/** `name` is a file, or a folder with all that is in it. */
export function removeFiles(name: string): Promise<void> {
  engine.cancel();
  const kept = state.files.value.filter(({ path }) => rootOf(path) !== name);
  startFrom(kept, state.campaign.value);
  return engine.together(review);
}

export function startAgain(): void {
  engine.cancel();
  // Leaving the example is no reason to forget the settings for one's own records.
  if (state.isExample.value) startFrom([], state.ownCampaign.value);
  else {
    startFrom([], {});
    state.isInherited.value = false;
  }
}

/** Runs the recipe if it needs no files or they are here; otherwise waits for them. */
export function openRecipe({ files: recorded = [], ...campaign }: Campaign): void {
  const held = new Set(state.files.value.map(({ path }) => leafOf(path)));
  const hasFiles = !campaign.example && recorded.every(({ name }) => held.has(leafOf(name)));
  startFrom(hasFiles ? state.files.value : [], campaign);
  if (!campaign.example) state.isInherited.value = false;
  state.expectedFiles.value = state.hasData.value ? [] : recorded.map(({ name }) => name);
  if (state.hasData.value) run();
}

export const tryExample = () => openRecipe(EXAMPLE);
