import { useComputed } from "@preact/signals";
import { engine } from "../engine/engine";
import type { Workspace } from "../frame/routing";
import { RunButton } from "../setting/RunButton";
import { Bench } from "../ui/Bench";
import { Icon } from "../ui/Icon";
import { Steps, type Step } from "../ui/Steps";
import { Controls } from "./Controls";
import { addFiles, openRecipe } from "./intake";
import { Results } from "./Results";
import { downloadFile, run, sendToMaps, showTab } from "./running";
import { files, focus, hasData, preview, shown, tab, type Tab } from "./state";
import { Welcome } from "./Welcome";

function Actions({ isBusy }: { isBusy: boolean }) {
  const stacked = shown.value.correlations;
  const part = focus.value.correlations?.part ?? Infinity;
  const isPart = part < (stacked?.found.parts.length ?? 0);
  return (
    <>
      <RunButton disabled={!hasData.value} onRun={run} />
      <button class="button" disabled={isBusy || !stacked} onClick={() => void sendToMaps("maps")}>
        {isPart ? `Send sub-stack ${part + 1} to Maps` : "Send to Maps"}
      </button>
      <button class="button" disabled={isBusy || !stacked} onClick={() => void downloadFile("downloadStack")}>
        <Icon name="download" />
        {isPart ? `Download sub-stack ${part + 1} (SAC)` : "Download correlations (SAC)"}
      </button>
      <div>
        <button class="tool" disabled={isBusy || !stacked} onClick={() => void sendToMaps("dispersion")}>
          Pick dispersion curves
        </button>
      </div>
    </>
  );
}

function Headline() {
  const growing = tab.value === "correlations" ? preview.value : undefined;
  const stats = (growing ?? shown.value[tab.value]?.found)?.view.stats;
  const steps: Step<Tab>[] = [
    { name: "records", title: "Records", skipped: shown.value.records?.found.review?.report.skipped_total },
    { name: "spectra", title: "Spectra" },
    { name: "beam", title: "Beam" },
    { name: "correlations", title: "Correlations" },
  ];
  return <Steps steps={steps} shown={tab.value} stats={stats} onPick={showTab} />;
}

function View() {
  const isBusy = useComputed(() => engine.status.value.state === "running").value;
  const awaitsRun = files.value.length > 0 && !shown.value.correlations;
  return (
    <Bench controls={<Controls isBusy={isBusy} />} actions={<Actions isBusy={isBusy} />} awaitsRun={awaitsRun}>
      {hasData.value && <Headline />}
      {hasData.value ? <Results isBusy={isBusy} /> : <Welcome />}
    </Bench>
  );
}

export const noise: Workspace = {
  title: "Noise",
  View,
  takeFiles(files, isSorted) {
    void addFiles(files, isSorted);
    return true;
  },
  takeJob(job) {
    if ("noise" in job) openRecipe(job.noise);
    return "noise" in job;
  },
};
