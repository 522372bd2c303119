/** The Depth workspace's files, settings and results. */

import { batch, signal } from "@preact/signals";
import { engine } from "../engine/engine";
import type { NamedFile } from "../engine/protocol";
import { coalesced } from "../figure/coalesced";
import { linkNamed, resetZoom } from "../figure/link";
import { kept, warnOfLosing } from "../frame/keeping";
import type { DepthLook, DepthRequest, DepthSettings, DepthView, Holding, Request, Sounding } from "../generated/api";
import { download } from "../ui/download";

/** An inversion of the curves of one place, or of maps. */
export type Kind = "profile" | "volume";

export interface Result {
  shown: DepthView;
  /** What it was computed from, which the controls may since have left behind. */
  sounding: Sounding;
  files: NamedFile[];
}

export const tab = signal<"model" | Kind>("model");
export const files = signal<NamedFile[]>([]);
/** What each of `files` holds. */
export const holdings = signal<Holding[]>([]);
/** Why files that were added could not be used, or what a recipe still needs. */
export const fileNotes = signal<string[]>([]);
export const isTeaching = signal(false);

function inversion(kind: Kind) {
  const ownSettings = kept<DepthSettings>(`phasefront-depth-${kind}-1`, {});
  return {
    /** Absent until there is something to invert. */
    sounding: signal<Sounding | undefined>(undefined),
    /** The one for the user's own files, kept while an example is shown. */
    setAside: signal<Sounding | undefined>(undefined),
    /** Its settings, which outlast a reload. */
    ownSettings,
    isInherited: signal(Object.keys(ownSettings.value).length > 0),
    result: signal<Result | undefined>(undefined),
    look: signal<DepthLook>({}),
    running: signal<AbortController | undefined>(undefined),
  };
}

export const inversions = { profile: inversion("profile"), volume: inversion("volume") };

export const request = (action: DepthRequest): Request => ({ type: "depth", ...action });

export const kindOf = ({ source }: Sounding): Kind =>
  source === "maps" || source === "synthetic" ? "volume" : "profile";

export const isOwnData = (sounding?: Sounding) => sounding?.source === "maps" || sounding?.source === "curves";

for (const { sounding, ownSettings } of Object.values(inversions)) {
  sounding.subscribe((present) => {
    if (isOwnData(present)) ownSettings.value = present?.inversion ?? {};
  });
}

warnOfLosing("the inversion in Depth", () =>
  Object.values(inversions).some(
    ({ sounding, result, running }) => isOwnData(sounding.value) && Boolean(result.value ?? running.value),
  ),
);

for (const kind of ["profile", "volume"] as const) {
  engine.onRestart((next) => {
    const asked = "request" in next && next.request.type === "depth" ? next.request : undefined;
    if (asked?.action === "run") return kindOf(asked.sounding) === kind ? [] : undefined;
    if (!asked || !("volume" in asked) || asked.volume !== (kind === "volume")) return undefined;
    const last = inversions[kind].result.value;
    if (!last) return [];
    const again = { request: request({ action: "run", sounding: last.sounding, look: {} }) };
    return [{ shelf: "depth", files: last.files }, again, { shelf: "depth", files: files.value }];
  });
}

function forgetZoom(shown: DepthView): void {
  resetZoom(shown.view.panels.map(({ id }) => id));
  for (const link of ["depth maps", "depth sections"]) linkNamed(link).view.value = null;
}

/** Replaces any run of the same kind that is in progress. */
export async function run(kind: Kind): Promise<void> {
  const { sounding: asked, result, look, running } = inversions[kind];
  const [sounding, used, job] = [asked.value, files.value, new AbortController()];
  if (!sounding) return;
  running.value?.abort();
  running.value = job;
  const shown = await engine.run(request({ action: "run", sounding, look: look.value }), "depth", {
    signal: job.signal,
  });
  batch(() => {
    if (shown) {
      forgetZoom(shown);
      result.value = { shown, sounding, files: used };
    }
    if (running.value === job) running.value = undefined;
  });
}

/** Shows another inversion altogether, not yet run. */
export function adopt(sounding: Sounding): Kind {
  const kind = kindOf(sounding);
  const own = inversions[kind];
  own.running.value?.abort();
  batch(() => {
    if (isOwnData(own.sounding.value)) own.setAside.value = own.sounding.value;
    own.sounding.value = sounding;
    own.look.value = { section: sounding.section ?? [] };
    own.result.value = undefined;
    isTeaching.value = false;
    tab.value = kind;
  });
  // On a phone, whatever asked for it lies below the figures.
  scrollTo(0, 0);
  return kind;
}

const redrawing = (kind: Kind) =>
  coalesced(async () => {
    const { result, look } = inversions[kind];
    const shown = await engine.run(request({ action: "show", volume: kind === "volume", look: look.value }), "depth");
    if (shown && result.value) result.value = { ...result.value, shown };
  });

const redraw = { profile: redrawing("profile"), volume: redrawing("volume") };

export function changeLook(kind: Kind, part: DepthLook): void {
  const { look } = inversions[kind];
  look.value = { ...look.value, ...part };
  if (part.pair) resetZoom(["trade-off"]);
  if (part.section ?? part.field) linkNamed("depth sections").view.value = null;
  void redraw[kind]();
}

export async function save(action: DepthRequest): Promise<void> {
  const file = await engine.run(request(action), "download");
  if (file) download(file);
}
