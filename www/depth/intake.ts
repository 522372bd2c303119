/** The ways in which work begins: files, a recipe, or an example. */

import { engine } from "../engine/engine";
import type { NamedFile } from "../engine/protocol";
import { showWorkspace } from "../frame/navigation";
import { redirected } from "../frame/routing";
import type { Holding, Sounding } from "../generated/api";
import { formatNames } from "../ui/format";
import { openModel } from "./explorer";
import { adopt, fileNotes, files, holdings, inversions, isOwnData, request, run, tab, type Kind } from "./state";

/** The layering of Tomar et al. (2017). */
const VALHALL = { water_depth: 70, base_depth: 600, anisotropy_depth: 220, radial_anisotropy: true };

export const EXAMPLES = {
  profile: { source: "valhall", inversion: { ...VALHALL, models: 2000 } },
  volume: {
    source: "synthetic",
    inversion: { ...VALHALL, lateral: true, channel: true, channel_depth: 185, channel_width: 45, models: 1000 },
  },
} satisfies Record<Kind, Sounding>;

export const start = (sounding: Sounding) => void run(adopt(sounding));

const holds = (kind: Kind) => (holding: Holding) => (kind === "volume" ? holding.maps : holding.points) > 0;

export const hasFilesFor = (kind: Kind) => holdings.value.some(holds(kind));

/** Turns to the user's own curves or maps. An example's settings stay behind, since they describe another place. */
export function turnToOwnFiles(kind: Kind): void {
  const { sounding, setAside, ownSettings } = inversions[kind];
  if (isOwnData(sounding.value)) tab.value = kind;
  else adopt(setAside.value ?? { source: kind === "volume" ? "maps" : "curves", inversion: ownSettings.value });
}

function keep(kept: NamedFile[]): void {
  files.value = kept;
  engine.shelve("depth", kept);
}

/** Hand-overs from Maps can share a name, and must still add up. The same file added again replaces itself. */
function joined(known: NamedFile[], added: NamedFile[]): NamedFile[] {
  const stamp = ({ file }: NamedFile) => [file.name, file.size, file.lastModified].join();
  const all = known.filter((old) => !added.some((each) => stamp(each) === stamp(old)));
  for (const { path, file } of added) {
    let unique = path;
    for (let copy = 2; all.some((each) => each.path === unique); copy++)
      unique = path.replace(/(\.\w+)?$/, `-${copy}$1`);
    all.push({ path: unique, file });
  }
  return all;
}

let turn = Promise.resolve();

async function take(added: NamedFile[], isSorted: boolean, signal: AbortSignal): Promise<string | undefined> {
  if (!isSorted && (await redirected(added, "Depth", signal))) return "Ready";
  const [before, all] = [files.value, joined(files.value, added)];
  keep(all);
  const read = (await engine.run(request({ action: "read" }), "holdings", { signal }))?.files;
  if (!read) {
    keep(before);
    return undefined;
  }
  const fresh = read.slice(-added.length);
  const isData = ({ points, maps }: Holding) => points + maps > 0;
  holdings.value = read.filter(isData);
  // An unchanged shelf is not read again.
  if (!read.every(isData)) keep(all.filter(({ path }) => holdings.value.some(({ name }) => name === path)));
  const unused = fresh.filter((holding) => !isData(holding) && !holding.model);
  fileNotes.value = unused.slice(0, 5).map(({ name, problem }) => problem ?? `${name} holds no curves, maps or model.`);
  const kinds = (["profile", "volume"] as const).filter((kind) => fresh.some(holds(kind)));
  kinds.forEach(turnToOwnFiles);
  const model = fresh.find((holding) => holding.model)?.model;
  if (model) openModel({ own: model }, hasFilesFor("profile") ? "curves" : undefined);
  return model ? undefined : kinds.length > 0 ? "Check the water depth, then press Run" : "Nothing was added";
}

/** Shows Depth, and adds curves, maps or a model to it. Without `isSorted`, another workspace's files are handed on. */
export function openInDepth(added: NamedFile[], isSorted = true): Promise<void> {
  showWorkspace("Depth");
  return (turn = turn.then(() => engine.together((signal) => take(added, isSorted, signal))));
}

export function removeFile(name: string): void {
  keep(files.value.filter(({ path }) => path !== name));
  holdings.value = holdings.value.filter((holding) => holding.name !== name);
}

export function openRecipe({ files: needed = [], ...rest }: Sounding): void {
  const sounding: Sounding = { source: "curves", ...rest };
  const names = formatNames(needed.map(({ name }) => name));
  fileNotes.value = isOwnData(sounding)
    ? [`The recipe's settings are in place. With its files added, press Run: ${names}.`]
    : [];
  if (isOwnData(sounding)) inversions[adopt(sounding)].isInherited.value = false;
  else start(sounding);
}
