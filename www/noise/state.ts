/** The records, their settings, and what shows of them. Every request is whole, so a lost worker needs no restoring. */

import { computed, signal } from "@preact/signals";
import type { NamedFile } from "../engine/protocol";
import type { Campaign, NoiseFocus, NoiseView } from "../generated/api";

export type Tab = "records" | "spectra" | "beam" | "correlations";

export interface Shown {
  found: NoiseView;
  /** What it was computed from, which the controls may since have left behind. */
  campaign: Campaign;
}

export const tab = signal<Tab>("records");
export const files = signal<NamedFile[]>([]);
/** What is absent has its default. */
export const campaign = signal<Campaign>({});
export const focus = signal<Partial<Record<Tab, NoiseFocus>>>({});
export const shown = signal<Partial<Record<Tab, Shown>>>({});
/** A stack that is still growing. */
export const preview = signal<NoiseView | undefined>(undefined);
/** The files of a recipe that was opened. */
export const expectedFiles = signal<string[]>([]);

export const isExample = computed(() => Boolean(campaign.value.example));
export const hasData = computed(() => isExample.value || files.value.length > 0);

const DEPENDS_ON: Record<Tab, (keyof Campaign)[]> = {
  records: [],
  spectra: ["beam"],
  beam: ["beam"],
  correlations: ["correlate"],
};

/** Whether a tab shows the answer to the present settings. */
export function isCurrent(name: Tab): boolean {
  const earlier = shown.value[name]?.campaign;
  const parts = ["example", "import", "sensors", ...DEPENDS_ON[name]] as const;
  return earlier !== undefined && parts.every((part) => earlier[part] === campaign.value[part]);
}
