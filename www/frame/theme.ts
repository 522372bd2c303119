/** Light or dark: the system's choice, unless the user has made another. */

import { computed, effect, signal } from "@preact/signals";

type Theme = "light" | "dark";

const STORAGE_KEY = "phasefront-theme";

function stored(): Theme | undefined {
  try {
    const value = localStorage.getItem(STORAGE_KEY);
    return value === "light" || value === "dark" ? value : undefined;
  } catch {
    return undefined;
  }
}

const prefersDark = matchMedia("(prefers-color-scheme: dark)");
const systemTheme = (): Theme => (prefersDark.matches ? "dark" : "light");
const system = signal(systemTheme());
prefersDark.addEventListener("change", () => (system.value = systemTheme()));
const chosen = signal(stored());

export const theme = computed(() => chosen.value ?? system.value);
export const otherTheme = computed((): Theme => (theme.value === "dark" ? "light" : "dark"));

effect(() => {
  document.documentElement.dataset.theme = theme.value;
});

/** Toggling back to the system's theme follows the system again. */
export function toggleTheme(): void {
  chosen.value = otherTheme.value === system.value ? undefined : otherTheme.value;
  try {
    localStorage.setItem(STORAGE_KEY, chosen.value ?? "system");
  } catch {
    // Where storage is refused, the choice lasts for this visit.
  }
}
