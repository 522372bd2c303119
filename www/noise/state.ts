/** The records, their settings, and what shows of them. Every request is whole, so a lost worker needs no restoring. */

import { computed, signal } from "@preact/signals";
import type { NamedFile } from "../engine/protocol";
import { kept, warnOfLosing } from "../frame/keeping";
import type { Campaign, NoiseFocus, NoiseView } from "../generated/api";

export type Tab = "records" | "spectra" | "beam" | "correlations";

export interface Shown {
  found: NoiseView;
  /** What it was computed from, which the controls may since have left behind. */
  campaign: Campaign;
}

export const tab = signal<Tab>("records");
export const files = signal<NamedFile[]>([]);
/** The settings for the user's own records, which outlast the example and a reload. */
export const ownCampaign = kept<Campaign>("phasefront-noise-1", {});
export const isInherited = signal(Object.keys(ownCampaign.value).length > 0);
/** What is absent has its default. */
export const campaign = signal(ownCampaign.value);
export const focus = signal<Partial<Record<Tab, NoiseFocus>>>({});
export const shown = signal<Partial<Record<Tab, Shown>>>({});
/** A stack that is still growing. */
export const preview = signal<NoiseView | undefined>(undefined);
/** The files of a recipe that was opened. */
export const expectedFiles = signal<string[]>([]);

export const isExample = computed(() => Boolean(campaign.value.example));
export const hasData = computed(() => isExample.value || files.value.length > 0);

campaign.subscribe((present) => {
  if (!present.example) ownCampaign.value = present;
});

warnOfLosing("the correlations in Noise", () => !isExample.value && Boolean(shown.value.correlations ?? preview.value));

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
