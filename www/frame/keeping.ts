/** What outlasts a reload, and the warning about what does not. */

import { computed, effect, signal, type Signal } from "@preact/signals";

function read<Value extends object>(key: string, fresh: Value): Value {
  try {
    return { ...fresh, ...(JSON.parse(localStorage.getItem(key) ?? "{}") as Partial<Value>) };
  } catch {
    return fresh;
  }
}

/** A signal whose value the browser keeps. `key` ends in the version of what is stored. */
export function kept<Value extends object>(key: string, fresh: Value): Signal<Value> {
  const held = signal(read(key, fresh));
  const opening = held.peek();
  held.subscribe((value) => {
    try {
      // Merely opening the page must not undo what another tab stores.
      if (value !== opening) localStorage.setItem(key, JSON.stringify(value));
    } catch {
      // Where storage is refused, the value lasts for this visit.
    }
  });
  return held;
}

const watched = signal<[string, () => boolean][]>([]);

/** Has the browser ask before the page is left while `isAtRisk`. `work` names it, as in "the records in Noise". */
export function warnOfLosing(work: string, isAtRisk: () => boolean): void {
  watched.value = [...watched.peek(), [work, isAtRisk]];
}

/** The user's own work that a reload would lose now. Examples never count, since one press brings them back. */
export const unkeptWork = computed(() => watched.value.filter(([, isAtRisk]) => isAtRisk()).map(([work]) => work));

const ask = (event: BeforeUnloadEvent) => event.preventDefault();

// A listener that was always there would keep the page out of Firefox's cache for Back.
effect(() => {
  if (unkeptWork.value.length > 0) addEventListener("beforeunload", ask);
  else removeEventListener("beforeunload", ask);
});
