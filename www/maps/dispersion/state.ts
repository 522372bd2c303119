/** The settings and corrections of the Dispersion view, and the curves that follow from them. */

import { batch, computed, effect, signal } from "@preact/signals";
import { resetZoom } from "../../figure/link";
import { kept } from "../../frame/keeping";
import { shownWorkspace } from "../../frame/navigation";
import type { Correction, CurvePicking, DispersionSettings, Reply, Tool } from "../../generated/api";
import { downloadFile, run } from "../running";
import { ask, expectedFiles, files, inTurn, survey, tab } from "../state";

export type Picked = Extract<Reply, { type: "dispersion" }>;

interface Work {
  /** A sample of the files that it was done on. It lapses once any is gone. */
  witnesses?: string[];
  periods: number[];
  dispersion: DispersionSettings;
  /** For each component and patch. */
  corrections: Partial<Record<string, Correction[]>>;
}

const FRESH: Work = { periods: [], dispersion: {}, corrections: {} };
const MOST_WITNESSES = 32;
const IMAGES = ["slant-stack", "curves", "frequency-wavenumber", "binned-gather"];

const stored = kept("phasefront-dispersion-1", FRESH);
const marks = computed(() => files.value.map(({ path, file }) => `${path} ${file.size}`));

export const work = computed(() => {
  const { witnesses = [] } = stored.value;
  return witnesses.every((witness) => marks.value.includes(witness)) ? stored.value : FRESH;
});
export const picked = signal<Picked | undefined>(undefined);
export const tool = signal<Tool>("ridge");
/** The mode that corrections apply to. */
export const mode = signal(0);

/** With none chosen, the files' only component or ZZ is used, which is the same throughout. */
const component = computed(() => survey.value.import?.component ?? "ZZ");
const subject = computed(() => `${component.value} ${work.value.dispersion.patch ?? ""}`.trim());
export const corrections = computed(() => work.value.corrections[subject.value] ?? []);

export const picking = computed<CurvePicking>(() => {
  const [{ periods, dispersion }, { import: reading, exclusions }] = [work.value, survey.value];
  return { periods, dispersion, corrections: corrections.value, import: reading ?? {}, exclusions: exclusions ?? {} };
});

export function revise(part: Partial<Work>): void {
  const stride = Math.ceil(marks.value.length / MOST_WITNESSES);
  const witnesses = marks.value.filter((_, index, all) => index % stride === 0 || index === all.length - 1);
  stored.value = { ...work.value, witnesses, ...part };
}

export const setCorrections = (list: Correction[]) =>
  revise({ corrections: { ...work.value.corrections, [subject.value]: list } });

export function correct(period_s: number, velocity_m_s: number): void {
  if (!(period_s > 0 && velocity_m_s > 0)) return;
  setCorrections([...corrections.value, { tool: tool.value, mode: mode.value, period_s, velocity_m_s }]);
}

export const refresh = () =>
  inTurn(async (signal) => {
    const asked = picking.value;
    const reply = await ask({ action: "dispersion", picking: asked }, "dispersion", { signal });
    if (reply?.component !== picked.value?.component) resetZoom(IMAGES);
    // After a failure, the last curves would pass for those of the new settings.
    picked.value = reply;
    return undefined;
  });

const question = computed(() => JSON.stringify(picking.value));
const isShown = computed(() => shownWorkspace.value === "maps" && tab.value === "dispersion");
let answered: [unknown, string] | undefined;

effect(() => {
  const asked: [unknown, string] = [files.value, question.value];
  if (!isShown.value || files.value.length === 0) return;
  if (answered?.[0] !== asked[0]) picked.value = undefined;
  else if (answered?.[1] === asked[1] && picked.peek()) return;
  answered = asked;
  queueMicrotask(() => void refresh());
});

export function openDispersionRecipe({ import: reading = {}, exclusions = {}, ...recipe }: CurvePicking): void {
  batch(() => {
    survey.value = { ...survey.value, import: reading, exclusions };
    revise({ periods: recipe.periods ?? [], dispersion: recipe.dispersion ?? {} });
    setCorrections(recipe.corrections ?? []);
    if (files.value.length === 0) expectedFiles.value = recipe.files ?? [];
    tab.value = "dispersion";
  });
}

/** The curves that show, as the CSV that Depth reads; nothing if that fails or is cancelled. */
export async function curvesFile(): Promise<File | undefined> {
  const table = await ask({ action: "downloadCurves", picking: picking.value }, "download");
  return table && new File([table.bytes], `curves-${picked.value?.component ?? ""}.csv`, { type: table.media_type });
}

export const downloadRecipe = () => downloadFile({ action: "downloadCurvesRecipe", picking: picking.value });

/** Maps one mode, steered by the curves as they show. Periods at which it has no curve are dropped. */
export function mapMode(wanted: number): void {
  const [guides, { general, modes }] = [picked.value?.guides ?? [], survey.value];
  const known = guides.find((guide) => guide.mode === wanted)?.points.map(([period]) => period) ?? [];
  const periods = general?.periods?.filter((period) => period >= Math.min(...known) && period <= Math.max(...known));
  tab.value = "maps";
  const chosen = { general: { ...general, periods: periods ?? [] }, modes: { ...modes, mode: wanted, guides } };
  survey.value = { ...survey.value, ...chosen };
  void run();
}
