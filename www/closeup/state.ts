/** What the user has clicked on a result map, and what lies behind it. */

import { signal } from "@preact/signals";
import { engine } from "../engine/engine";
import type { Actions } from "../figure/gestures";
import { linkNamed } from "../figure/link";
import type { Closeup, Panel, Probe } from "../generated/api";

type Workspace = "experiment" | "maps";

export interface Opened {
  workspace: Workspace;
  probe: Probe;
  /** The last answer; it stays while the next is made. */
  closeup?: Closeup;
}

export const opened = signal<Opened | undefined>(undefined);

let current: AbortController | undefined;

export async function look(workspace: Workspace, probe: Probe): Promise<void> {
  current?.abort();
  const job = (current = new AbortController());
  opened.value = { ...opened.value, workspace, probe };
  const closeup = await engine.run({ type: workspace, action: "closeup", ...probe }, "closeup", { signal: job.signal });
  if (job !== current || !opened.peek()) return;
  linkNamed("source").view.value = null;
  // After a failure the page says why, and the dialog would hide it.
  opened.value = closeup && { workspace, probe, closeup };
}

export function close(): void {
  current?.abort();
  opened.value = undefined;
}

/** Makes a click on a map open its station or cell. With no `period` there is no finished map to look into. */
export function lookOnClick(workspace: Workspace, period: number | undefined, { link }: Panel): Actions {
  return link && period !== undefined ? { onPick: (position) => void look(workspace, { position, period }) } : {};
}
