/** The user's files, settings and results, and how a worker's session is brought into line with them. */

import { computed, signal } from "@preact/signals";
import { engine, type JobOptions, type Restorer } from "../engine/engine";
import type { NamedFile, Task } from "../engine/protocol";
import type { Exclusions, FileRecord, MapsRequest, Reply, Survey, View } from "../generated/api";
import type { Project } from "./storage";

export type Review = Extract<Reply, { type: "import" }>;
export type Inspection = Extract<Reply, { type: "quality" }>;

export interface Result {
  view: View;
  /** What it was computed from, which the controls may since have left behind. */
  survey: Survey;
  /** Absent until it has been written. */
  project?: Project;
}

export const tab = signal<"import" | "maps" | "quality" | "dispersion" | "lapse">("import");
export const files = signal<NamedFile[]>([]);
export const isExample = signal(false);
/** What is absent has its default. */
export const survey = signal<Survey>({});
/** The exclusions before each change, for Undo. */
export const history = signal<Exclusions[]>([]);
/** The files of a recipe that was opened. */
export const expectedFiles = signal<FileRecord[]>([]);
/** Why the files are not those of the recipe. */
export const fileWarnings = signal<string[]>([]);

export const review = signal<Review | undefined>(undefined);
/** The last run that finished: the one that the session holds. */
export const finished = signal<Result | undefined>(undefined);
/** A map that is still filling in. */
export const preview = signal<View | undefined>(undefined);
/** Measurements that have no maps, because mapping them is under way, failed or was cancelled. */
export const unmapped = signal<Project | undefined>(undefined);
/** The first part of a project of the session's latest picks, once it has been written. */
export const measurements = signal<Blob | undefined>(undefined);
export const inspection = signal<Inspection | undefined>(undefined);
/** How many runs are under way or waiting. */
export const runs = signal(0);

export const isMeasured = computed(() => (finished.value ?? unmapped.value) !== undefined);
export const hasData = computed(() => files.value.length > 0 || isMeasured.value);

/** Why the maps are not the answer to the settings beside them, if they are not. */
export function caveat(isBusy: boolean): string | undefined {
  if (isBusy) return undefined;
  if (!finished.value)
    return isMeasured.value ? "The times have not been mapped." : "There are no maps yet. Press Run.";
  return finished.value.survey === survey.value ? undefined : "These results are from earlier settings. Press Run.";
}

export const task = (action: MapsRequest) => ({ request: { type: "maps" as const, ...action } });

export const ask = <Type extends Reply["type"]>(action: MapsRequest, expected: Type, options?: JobOptions<Type>) =>
  engine.run(task(action).request, expected, options);

/** The tasks that give a session these files and projects, and nothing else. The last project has the latest picks. */
export function loading(held: NamedFile[], projects: (Project | undefined)[]): Task[] {
  const named = projects.flatMap((parts, index) =>
    parts ? [{ path: `The saved work (${index + 1})`, file: new File(parts, "project") }] : [],
  );
  const opening = named.map(({ path }) => task({ action: "openProject", name: path }));
  return [task({ action: "clear" }), { files: [...held, ...named] }, ...opening];
}

/** What the session should hold, where that differs from what shows: while saved work is being brought back. */
export const arriving = signal<Task[] | undefined>(undefined);

const restore: Restorer = (next) => {
  if (arriving.value) return arriving.value;
  if (!hasData.value && "request" in next && next.request.type !== "maps") return undefined;
  const last = finished.value;
  const tasks = loading(files.value, [last?.project, unmapped.value]);
  return last && !last.project ? [...tasks, task({ action: "run", survey: last.survey })] : tasks;
};

engine.onRestart(restore);

/** Has the session take the present files and results before its next job. */
export const resynchronise = () => engine.refresh(restore);

let queue: Promise<unknown> = Promise.resolve();

/** Does `work` as one job, after all earlier ones of this workspace. See `engine.together`. */
export function inTurn(work: (signal: AbortSignal) => Promise<string | undefined>): Promise<void> {
  return engine.together((signal) => {
    const turn = queue.then(() => work(signal));
    queue = turn.catch(() => undefined);
    return turn;
  });
}
