/** Which workspace takes a drop of files, or a recipe. */

import type { ComponentType } from "preact";
import { engine } from "../engine/engine";
import type { NamedFile } from "../engine/protocol";
import type { Job } from "../generated/api";
import { isNamedAsProject } from "./files";
import { showWorkspace } from "./navigation";

export interface Workspace {
  title: string;
  /** Mounted only while it shows, so state that should last belongs in signals outside it. */
  View: ComponentType;
  /** Returns whether it takes these files. With `isSorted` they are known to be its own: see `redirected`. */
  takeFiles: (files: NamedFile[], isSorted: boolean) => boolean;
  /** Returns whether this job of a recipe is its own, and opens it if so. */
  takeJob?: (job: Job) => boolean;
}

let workspaces: Workspace[] = [];

export const register = (all: Workspace[]) => (workspaces = all);

const named = (name: string | null) => workspaces.find(({ title }) => title.toLowerCase() === name);

/** Offers files to the landing workspace, to the one that shows, and then to Maps. The taker comes into view at once. */
export function offerFiles(files: NamedFile[], shown: Workspace): void {
  // Only Maps opens a project.
  const first = files.some(isNamedAsProject) ? [] : [workspaces[0], shown];
  const taker = [...first, named("maps")].find((workspace) => workspace?.takeFiles(files, false));
  if (taker) showWorkspace(taker.title);
}

/** Looks into files that the workspace `title` was given, and hands them on if they are plainly another's. */
export async function redirected(files: NamedFile[], title: string, signal?: AbortSignal): Promise<boolean> {
  const step = Math.ceil(files.length / 16);
  engine.shelve(
    "arrivals",
    files.filter((_, index) => index % step === 0),
  );
  const sorted = await engine.run({ type: "sort" }, "sorted", { signal });
  if (!sorted) return true;
  const owner = named(sorted.workspace ?? null);
  if (!owner || owner.title === title) return false;
  owner.takeFiles(files, true);
  showWorkspace(owner.title);
  return true;
}

export function openJob(job: Job): void {
  const taker = workspaces.find((workspace) => workspace.takeJob?.(job));
  if (taker) showWorkspace(taker.title);
}
