import type { Workspace } from "../frame/routing";
import { RunButton } from "../setting/RunButton";
import { Bench } from "../ui/Bench";
import { Icon } from "../ui/Icon";
import { Steps, type Step } from "../ui/Steps";
import { ToGuide } from "../ui/ToGuide";
import { Warnings } from "../ui/Warnings";
import { Controls } from "./Controls";
import { currentModel, explored, forward } from "./explorer";
import { openInDepth, openRecipe } from "./intake";
import { InversionResults, ModelResults } from "./Results";
import { fileNotes, inversions, isOwnData, isTeaching, run, save, tab, type Kind } from "./state";

const STEPS: Step<typeof tab.value>[] = [
  { name: "model", title: "Model" },
  { name: "profile", title: "1-D inversion" },
  { name: "volume", title: "3-D inversion" },
];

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
    void run(kind);
  };
  return (
    <>
      <RunButton disabled={!sounding.value} onRun={start} />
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
  const stats = (shown === "model" ? explored.value : inversions[shown].result.value?.shown)?.view.stats;
  const awaitsRun = shown !== "model" && isOwnData(inversions[shown].sounding.value) && !inversions[shown].result.value;
  return (
    <Bench
      controls={<Controls />}
      actions={shown === "model" ? <ModelActions /> : <InversionActions kind={shown} />}
      awaitsRun={awaitsRun}
    >
      <Steps steps={STEPS} shown={shown} stats={stats} onPick={(name) => (tab.value = name)} />
      {isTeaching.value && shown === "profile" && <ToGuide />}
      <Warnings texts={fileNotes.value} />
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
