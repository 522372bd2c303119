import type { Workspace } from "../frame/routing";
import { focusInvalidSetting } from "../setting/SettingField";
import { Bench } from "../ui/Bench";
import { Icon } from "../ui/Icon";
import { Notice } from "../ui/Notice";
import { Stats } from "../ui/Stats";
import { Controls } from "./Controls";
import { explored, forward } from "./explorer";
import { openInDepth, openRecipe } from "./intake";
import { currentModel } from "./LayerTable";
import { InversionResults, ModelResults } from "./Results";
import { fileNotes, inversions, run, save, tab, type Kind } from "./state";

const TABS = [
  ["model", "Model"],
  ["profile", "1-D inversion"],
  ["volume", "3-D inversion"],
] as const;

function ModelActions() {
  const model = currentModel();
  return (
    <button
      class="button"
      disabled={!model}
      onClick={() => model && void save({ action: "downloadModes", model, settings: forward.value })}
    >
      <Icon name="download" />
      Download model and curves (zip)
    </button>
  );
}

function InversionActions({ kind }: { kind: Kind }) {
  const { sounding, result, look, running } = inversions[kind];
  const isUnready = !result.value || running.value !== undefined;
  const fetch = (name?: string) => void save({ action: "download", volume: kind === "volume", look: look.value, name });
  const start = () => {
    fileNotes.value = [];
    if (!focusInvalidSetting()) void run(kind);
  };
  return (
    <>
      <button class="button primary" disabled={!sounding.value} onClick={start}>
        <Icon name="run" />
        Run
      </button>
      <button class="button" disabled={isUnready} onClick={() => fetch(kind === "volume" ? "volume.nc" : "model.csv")}>
        <Icon name="download" />
        {kind === "volume" ? "Download NetCDF" : "Download model (CSV)"}
      </button>
      <div>
        <button class="tool" disabled={isUnready} onClick={() => fetch("recipe.json")}>
          Download recipe
        </button>
        <button class="tool" disabled={isUnready} onClick={() => fetch()}>
          Everything (zip)
        </button>
      </div>
    </>
  );
}

function View() {
  const shown = tab.value;
  const stats = (shown === "model" ? explored.value : inversions[shown].result.value?.shown)?.view.stats ?? [];
  return (
    <Bench controls={<Controls />} actions={shown === "model" ? <ModelActions /> : <InversionActions kind={shown} />}>
      <div class="headline steps">
        <div class="tabs" role="tablist" aria-label="Steps">
          {TABS.map(([name, title]) => (
            <button role="tab" aria-selected={shown === name} onClick={() => (tab.value = name)}>
              {title}
            </button>
          ))}
        </div>
        {stats.length > 0 && <Stats stats={stats} />}
      </div>
      {fileNotes.value.map((note) => (
        <Notice kind="warning">{note}</Notice>
      ))}
      {shown === "model" ? <ModelResults /> : <InversionResults kind={shown} />}
    </Bench>
  );
}

export const depth: Workspace = {
  title: "Depth",
  View,
  takeFiles(files, isSorted) {
    void openInDepth(files, isSorted);
    return true;
  },
  takeJob(job) {
    if ("depth" in job) openRecipe(job.depth);
    return "depth" in job;
  },
};
