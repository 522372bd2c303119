/** Saves the work after each change, and tells the user how much of it would survive a reload. */

import { signal } from "@preact/signals";
import { messageOf } from "../engine/engine";
import { files, finished, isExample, survey, unmapped } from "./state";
import { store, type Before, type Saved } from "./storage";

/** The browser copies files to store them, which beyond this takes longer than adding them again. */
const MOST_FILE_BYTES = 300e6;
const MOST_FILES = 20_000;
const NO_FILES: Saved["files"] = [];

export type Storage = { kept: "all" | "results" } | { kept: "nothing"; cause: string };

export const storage = signal<Storage | undefined>(undefined);
export const hasEarlierWork = signal(false);

export function storageFailed(error: unknown): void {
  const isFull = error instanceof DOMException && error.name === "QuotaExceededError";
  storage.value = { kept: "nothing", cause: isFull ? "its storage is too small" : messageOf(error).replace(/\.$/, "") };
}

/** Never fails: a failure shows in `storage`. */
export async function autosave(before: Before = "overwrite"): Promise<void> {
  const last = finished.value;
  const saved: Saved = {
    survey: survey.value,
    files: files.value,
    isExample: isExample.value,
    finished: last?.project && { survey: last.survey, period: last.view.period, project: last.project },
    unmapped: unmapped.value,
  };
  const bytes = saved.files.reduce((sum, { file }) => sum + file.size, 0);
  const fits = bytes <= MOST_FILE_BYTES && saved.files.length <= MOST_FILES;
  const lean = { ...saved, files: NO_FILES };
  const attempts: [Saved, Before][] = [
    [fits ? saved : lean, before],
    [lean, before],
    [lean, "discard"],
  ];
  let failure: unknown;
  for (const [attempt, fate] of attempts) {
    try {
      hasEarlierWork.value = await store(attempt, fate);
      storage.value = { kept: attempt.files.length === saved.files.length ? "all" : "results" };
      return;
    } catch (error) {
      failure = error;
    }
  }
  storageFailed(failure);
}
