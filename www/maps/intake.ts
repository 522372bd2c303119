/** The ways in which work begins: files, a project, a recipe, the example, or what the browser has kept. */

import { batch } from "@preact/signals";
import { engine } from "../engine/engine";
import type { NamedFile } from "../engine/protocol";
import { resetZoom } from "../figure/link";
import { isNamedAsProject, leafOf, rootOf } from "../frame/files";
import { whenShown } from "../frame/navigation";
import { redirected } from "../frame/routing";
import type { Survey } from "../generated/api";
import { autosave, storageFailed } from "./autosave";
import { importFiles, nextStep, runNow } from "./running";
import * as state from "./state";
import { ask, inTurn } from "./state";
import { load, type Project, type Saved, type Slot } from "./storage";

const PROJECT_SIGNATURE = "PHASEFRONT\r\n\x1a";
const RECIPE_SIGNATURE = '"phasefront_recipe"';
/** Projects and recipes are looked for among this many loose files; more are a survey. */
const MOST_SNIFFED = 50;

/** Whether the user has begun something, which the stored work must then not replace. */
let hasBegun = false;

type Work = Pick<Saved, "survey" | "files" | "isExample"> & { finished?: state.Result; unmapped?: Project };

/** Shows `work` in place of the present, which is kept as the earlier work if it has results. */
function adopt(work: Work): void {
  batch(() => {
    if (work.survey !== state.survey.value) state.history.value = [];
    state.survey.value = work.survey;
    state.files.value = work.files;
    state.isExample.value = work.isExample;
    state.finished.value = work.finished;
    state.unmapped.value = work.unmapped;
    state.review.value = state.inspection.value = state.measurements.value = undefined;
    state.fileWarnings.value = [];
    state.tab.value = work.finished ? "maps" : "import";
  });
  resetZoom();
}

/** What is running is of no use once the files change. */
function begin(work: (signal: AbortSignal) => Promise<string | undefined>): Promise<void> {
  hasBegun = true;
  engine.cancel();
  return inTurn(work);
}

async function startFrom(files: NamedFile[], survey: Survey, isExample = false): Promise<void> {
  adopt({ files, survey, isExample });
  state.resynchronise();
  await autosave("keep");
}

/** Guides are curves of the files that they were picked on, and go when one of those does. */
function surveyFor(kept: NamedFile[]): Survey {
  const survey = state.survey.value;
  if (!survey.modes || kept.length === state.files.value.length) return survey;
  return { ...survey, modes: { ...survey.modes, guides: [] } };
}

async function kindOf(named: NamedFile): Promise<"project" | "recipe" | "data"> {
  // A file that cannot be read is left to the import, which names it.
  const start = await named.file
    .slice(0, 256)
    .text()
    .catch(() => "");
  if (start.startsWith(PROJECT_SIGNATURE, 1) || isNamedAsProject(named)) return "project";
  return start.includes(RECIPE_SIGNATURE) ? "recipe" : "data";
}

export const addFiles = (added: NamedFile[], isSorted = false) =>
  begin(async (signal) => {
    const loose = added.filter(({ path }) => !path.includes("/"));
    const kinds = await Promise.all((loose.length > MOST_SNIFFED ? [] : loose).map(kindOf));
    const [project, recipe] = [loose[kinds.indexOf("project")], loose[kinds.indexOf("recipe")]];
    if (project && added.length > 1) {
      throw new Error(`${project.path} is a project, which has its own stations and measurements. Add it alone.`);
    }
    if (project) return openProject(project, signal);
    if (!isSorted && (await redirected(added, "Maps", signal))) {
      // Nothing has begun here after all, so the stored work is still to come back.
      if (!signal.aborted && !state.hasData.value) {
        hasBegun = false;
        whenShown("Maps", () => void resume());
      }
      return "Files added";
    }
    const data = added.filter((file) => file !== recipe);
    const paths = new Set(data.map(({ path }) => path));
    const replaces = state.isExample.value && data.length > 0;
    const kept = replaces ? [] : state.files.value.filter(({ path }) => !paths.has(path));
    const isFresh = replaces && state.expectedFiles.value.length === 0;
    if (data.length > 0)
      await startFrom([...kept, ...data], isFresh ? {} : replaces ? state.survey.value : surveyFor(kept));
    if (!recipe) return nextStep(await importFiles(signal));
    const read = await engine.run({ type: "readRecipe", text: await recipe.file.text() }, "recipe", { signal });
    if (!read) return undefined;
    if ("maps" in read.recipe.job) return followRecipe(read.recipe.job.maps, signal);
    throw new Error(`${recipe.path} is not the recipe of a survey's maps. Add it alone.`);
  });

/** `name` is a file, or a folder with all that is in it. */
export const removeFiles = (name: string) =>
  begin(async (signal) => {
    const kept = state.files.value.filter(({ path }) => rootOf(path) !== name);
    await startFrom(kept, kept.length > 0 ? surveyFor(kept) : {});
    return nextStep(await importFiles(signal));
  });

export const startAgain = () =>
  begin(async () => {
    state.expectedFiles.value = [];
    await startFrom([], {});
    return "Ready";
  });

export const tryExample = () =>
  begin(async (signal) => {
    const zip = await ask({ action: "example" }, "download", { signal });
    if (!zip) return undefined;
    state.expectedFiles.value = [];
    await startFrom([{ path: zip.name, file: new File([zip.bytes], zip.name) }], {}, true);
    return runNow(signal);
  });

/** The zip that another workspace sent last. */
let sent: File | undefined;

/** Opens correlations that the page has made, in place of the present work. */
export async function openCorrelations(zip: File, goal: "maps" | "dispersion"): Promise<void> {
  const isResent = state.files.value.some(({ file }) => file === sent);
  const isOwn = state.hasData.value && !state.isExample.value && state.files.value.length !== Number(isResent);
  const isProject = state.isMeasured.value && state.files.value.length === 0;
  if ((isOwn || isProject) && !confirm("Replace the work that is open in Maps with these correlations?")) return;
  const isUpdate = isResent && !isOwn;
  await begin(async (signal) => {
    sent = zip;
    state.expectedFiles.value = [];
    adopt({ files: [{ path: zip.name, file: zip }], survey: isUpdate ? state.survey.value : {}, isExample: false });
    state.resynchronise();
    // One stack after another must not push the user's own survey out of the earlier work.
    await autosave(isUpdate ? "overwrite" : "keep");
    if (goal === "maps") return runNow(signal);
    await importFiles(signal);
    state.tab.value = goal;
    return undefined;
  });
}

/** The present work gives way only once the project has been read whole. */
async function openProject(project: NamedFile, signal: AbortSignal): Promise<string | undefined> {
  state.arriving.value = [state.task({ action: "clear" }), { files: [project] }];
  state.resynchronise();
  const opened = await ask({ action: "openProject", name: project.path }, "project", { signal });
  state.arriving.value = undefined;
  if (!opened) {
    state.resynchronise();
    return undefined;
  }
  const { survey, view } = opened;
  const finished = view ? { view, survey, project: [project.file] } : undefined;
  state.expectedFiles.value = [];
  adopt({ files: [], isExample: false, survey, finished, unmapped: view ? undefined : [project.file] });
  await autosave("keep");
  return view ? undefined : "Project opened. Press Run.";
}

/** Runs the recipe if some of its files are here; otherwise waits for them. */
async function followRecipe({ files: recorded = [], ...survey }: Survey, signal: AbortSignal) {
  const wanted = new Set(recorded.map(({ name }) => leafOf(name)));
  const hasFiles = state.files.value.some(({ path }) => recorded.length === 0 || wanted.has(leafOf(path)));
  await startFrom(hasFiles ? state.files.value : [], survey, hasFiles && state.isExample.value);
  state.expectedFiles.value = recorded;
  return hasFiles ? runNow(signal) : "Add the recipe's files";
}

export const openMapsRecipe = (survey: Survey) => begin((signal) => followRecipe(survey, signal));

async function bringBack(saved: Saved, slot: Slot, signal: AbortSignal): Promise<string | undefined> {
  const last = saved.finished;
  let finished: state.Result | undefined;
  if (last) {
    state.arriving.value = state.loading(saved.files, [last.project, saved.unmapped]);
    state.resynchronise();
    const view = await ask({ action: "show", period: last.period }, "view", { signal });
    state.arriving.value = undefined;
    if (!view) {
      // It stays in the storage, as the earlier work, rather than be overwritten by the next change.
      state.resynchronise();
      if (slot === "current") await autosave("keep");
      return undefined;
    }
    // Equal settings are one object, by which the page knows that the maps are up to date.
    const isCurrent = JSON.stringify(last.survey) === JSON.stringify(saved.survey);
    finished = { view, survey: isCurrent ? saved.survey : last.survey, project: last.project };
  }
  adopt({ ...saved, finished });
  // A project that the page wrote is in two parts, of which the first serves again.
  const [measurements, work] = saved.unmapped ?? last?.project ?? [];
  if (work) state.measurements.value = measurements;
  if (!last) state.resynchronise();
  await autosave(slot === "earlier" ? "keep" : "overwrite");
  return finished ? undefined : nextStep(await importFiles(signal));
}

/** Brings back what the browser has kept, unless the user has begun something else. */
export async function resume(): Promise<void> {
  const saved = await load("current").catch(storageFailed);
  if (saved && !hasBegun) await begin((signal) => bringBack(saved, "current", signal));
}

export const reopenEarlier = () =>
  begin(async (signal) => {
    const saved = await load("earlier");
    return saved ? bringBack(saved, "earlier", signal) : "There is no earlier work";
  });
