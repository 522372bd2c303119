/** Which workspace shows. The address says so, as `?view=maps`, so that a reload comes back to it. */

import { signal } from "@preact/signals";

const LANDING = "experiment";
const KNOWN = [LANDING, "maps", "noise", "depth"];
const asked = new URLSearchParams(location.search).get("view");

/** Its title, in lower case. */
export const shownWorkspace = signal(KNOWN.find((name) => name === asked) ?? LANDING);

export function showWorkspace(title: string): void {
  const [name, address] = [title.toLowerCase(), new URL(location.href)];
  if (name === LANDING) address.searchParams.delete("view");
  else address.searchParams.set("view", name);
  history.replaceState(null, "", address);
  shownWorkspace.value = name;
}

/** Calls `start` once, when the workspace first comes into view. */
export function whenShown(title: string, start: () => void): void {
  let started = false;
  shownWorkspace.subscribe((name) => {
    if (started || name !== title.toLowerCase()) return;
    started = true;
    start();
  });
}
