/** The zoom and the cursor, in data coordinates, that linked figures share. */

import { signal, type Signal } from "@preact/signals";
import type { Position, View } from "./painter";

export interface Link {
  view: Signal<View | null>;
  cursor: Signal<Position | null>;
}

const links = new Map<string, Link>();

export function linkNamed(name: string): Link {
  const link = links.get(name) ?? { view: signal(null), cursor: signal(null) };
  links.set(name, link);
  return link;
}

/** For when the figures come to show another place: all of them, or the unlinked panels with these ids. */
export function resetZoom(panels?: string[]): void {
  const chosen = panels?.map((id) => linkNamed(`panel ${id}`)) ?? links.values();
  for (const link of chosen) link.view.value = null;
}
