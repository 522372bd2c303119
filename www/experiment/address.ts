/** Keeps the whole experiment in the address, so that a link, a reload, Back and Forward all bring it back. */

import { signal } from "@preact/signals";
import { engine } from "../engine/engine";
import { showWorkspace } from "../frame/navigation";
import type { Experiment } from "../generated/api";
import type { Guide } from "./guide";
import { LESSONS } from "./lessons";
import { PAPER_TESTS } from "./paperTests";
import { definition, LANDING, start, supersede } from "./state";

/** The lesson or paper's test that the experiment began as. */
export const guide = signal<Guide | undefined>(undefined);
/** The experiment is too large for an address. */
export const isUnlinkable = signal(false);

/** The experiment that the address stands for. */
let addressed: Experiment = LANDING;

const writeLink = (experiment: Experiment) => engine.run({ type: "writeLink", experiment }, "link");
const lessonPart = () => (guide.value ? `lesson=${guide.value.id}` : "");
const joined = (...parts: string[]) => parts.filter(Boolean).join("&");

function push(fragment: string): void {
  const address = Object.assign(new URL(location.href), { hash: fragment });
  if (address.href !== location.href) history.pushState(null, "", address);
}

// The link is asked for as the experiment changes, which puts it in the engine's queue ahead of the run.
definition.subscribe((experiment) => {
  if (experiment === addressed) return;
  addressed = experiment;
  void writeLink(experiment).then((reply) => {
    if (!reply || addressed !== experiment) return;
    isUnlinkable.value = !reply.link;
    push(reply.link ? joined(reply.link, lessonPart()) : "");
  });
});

function open(experiment: Experiment): void {
  addressed = experiment;
  isUnlinkable.value = false;
  start(experiment);
}

async function openAddress(): Promise<void> {
  const [signal, parts] = [supersede(), new URLSearchParams(location.hash.slice(1))];
  const lesson = parts.get("lesson");
  guide.value = [...LESSONS, ...PAPER_TESTS].find(({ id }) => id === lesson);
  if (parts.has("experiment")) {
    const job = (await engine.run({ type: "readLink", link: location.hash }, "recipe", { signal }))?.recipe.job;
    if (job && !signal.aborted && "experiment" in job) open(job.experiment);
  } else if (lesson === null || guide.value) {
    open(guide.value?.experiment ?? LANDING);
  } else {
    await engine.together(() =>
      Promise.reject(new Error("The link names no lesson that exists. Pick one under Lessons.")),
    );
  }
}

/** Opens the address when the workspace first shows, unless something else has brought it an experiment. */
export function begin(): void {
  if (definition.value === LANDING) void openAddress();
}

addEventListener("hashchange", () => {
  showWorkspace("Experiment");
  void openAddress();
});

/** Runs an experiment that has nothing to do with the lesson in hand, and brings it into view. */
export function adopt(experiment: Experiment): void {
  guide.value = undefined;
  start(experiment);
  showWorkspace("Experiment");
}

/** Keeps the experiment and drops the lesson around it. */
export function leaveGuide(): void {
  adopt({ ...definition.value });
}

/** An address that spells the experiment out, even the landing one, so that it outlives a change of the defaults. */
export async function shareableAddress(): Promise<string | undefined> {
  const fragment = (await writeLink(definition.value))?.link;
  return fragment ? `${location.origin}${location.pathname}#${joined(fragment, lessonPart())}` : undefined;
}
