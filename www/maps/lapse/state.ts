/** The two sets of files of a time lapse, and their comparison. */

import { batch, computed, signal } from "@preact/signals";
import { engine } from "../../engine/engine";
import type { NamedFile } from "../../engine/protocol";
import { resetZoom } from "../../figure/link";
import { warnOfLosing } from "../../frame/keeping";
import type { Survey, TimeLapse, TimeLapseResult, View } from "../../generated/api";
import { download } from "../../ui/download";
import { survey, tab } from "../state";

export type Epoch = "before" | "after";

export const sets = signal<Record<Epoch, NamedFile[]>>({ before: [], after: [] });
export const hasBothSets = computed(() => sets.value.before.length > 0 && sets.value.after.length > 0);
/** With the settings that it was made with. It goes when the files change. */
export const compared = signal<{ view: View; survey: Survey } | undefined>(undefined);
/** A recipe that waits for its files. */
export const awaited = signal<TimeLapse | undefined>(undefined);

warnOfLosing("the time lapse", () => sets.value.before.length + sets.value.after.length > 0);

export function setFiles(epoch: Epoch, files: NamedFile[]): void {
  engine.shelve(epoch, files);
  batch(() => ([sets.value, compared.value] = [{ ...sets.value, [epoch]: files }, undefined]));
  resetZoom();
}

/** Every map that the page saves is called map.csv, so a name that is taken gets a number and replaces nothing. */
export function addTo(epoch: Epoch, added: NamedFile[]): void {
  const held = new Map(sets.value[epoch].map((named) => [named.path, named]));
  const isSame = (first: File | undefined, second: File) =>
    first?.size === second.size && first.lastModified === second.lastModified;
  const fresh = added.filter(({ path, file }) => !isSame(held.get(path)?.file, file));
  const renamed = (path: string, copy: number) => (copy > 1 ? path.replace(/^[^/.]*/, `$& (${copy})`) : path);
  const isTaken = (copy: number) => fresh.some(({ path }) => held.has(renamed(path, copy)));
  let copy = 1;
  while (isTaken(copy)) copy++;
  setFiles(epoch, [...held.values(), ...fresh.map(({ path, file }) => ({ path: renamed(path, copy), file }))]);
}

/** With `settings` that are not new, it only shows another period. */
export async function compare(settings: Survey, period = compared.value?.view.period): Promise<void> {
  const files = sets.value;
  const view = await engine.run({ type: "timeLapse", survey: settings, period, wanted: "view" }, "view");
  if (view && sets.value === files) compared.value = { view, survey: settings };
}

export async function saveResult(wanted: TimeLapseResult): Promise<void> {
  const file = await engine.run({ type: "timeLapse", survey: compared.value?.survey ?? {}, wanted }, "download");
  if (file) download(file);
}

export function openTimeLapseRecipe(recipe: TimeLapse): void {
  batch(() => ([survey.value, awaited.value, tab.value] = [recipe.survey ?? {}, recipe, "lapse"]));
}
