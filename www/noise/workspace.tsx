import { useComputed } from "@preact/signals";
import { engine } from "../engine/engine";
import type { Workspace } from "../frame/routing";
import { focusInvalidSetting } from "../setting/SettingField";
import { Bench } from "../ui/Bench";
import { Icon } from "../ui/Icon";
import { Stats } from "../ui/Stats";
import { Controls } from "./Controls";
import { addFiles, openRecipe } from "./intake";
import { Results } from "./Results";
import { downloadFile, run, sendToMaps, showTab } from "./running";
import { focus, hasData, preview, shown, tab } from "./state";
import { Welcome } from "./Welcome";

const TABS = [
  ["records", "Records"],
  ["spectra", "Spectra"],
  ["beam", "Beam"],
  ["correlations", "Correlations"],
] as const;

function Actions({ isBusy }: { isBusy: boolean }) {
  const stacked = shown.value.correlations;
  const part = focus.value.correlations?.part ?? Infinity;
  const isPart = part < (stacked?.found.parts.length ?? 0);
  return (
    <>
      <button class="button primary" disabled={!hasData.value} onClick={() => focusInvalidSetting() || run()}>
        <Icon name="run" />
        Run
      </button>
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
  const stats = (growing ?? shown.value[tab.value]?.found)?.view.stats ?? [];
  const skipped = shown.value.records?.found.review?.report.skipped_total ?? 0;
  return (
    <div class="headline steps">
      <div class="tabs" role="tablist" aria-label="Steps">
        {TABS.map(([name, title]) => (
          <button role="tab" aria-selected={tab.value === name} onClick={() => showTab(name)}>
            {title} {name === "records" && skipped > 0 && <small>{skipped.toLocaleString("en")} skipped</small>}
          </button>
        ))}
      </div>
      {stats.length > 0 && <Stats stats={stats} />}
    </div>
  );
}

function View() {
  const isBusy = useComputed(() => engine.status.value.state === "running").value;
  return (
    <Bench controls={<Controls isBusy={isBusy} />} actions={<Actions isBusy={isBusy} />}>
      {hasData.value && <Headline />}
      {hasData.value ? <Results isBusy={isBusy} /> : <Welcome />}
    </Bench>
  );
}

export const noise: Workspace = {
  title: "Noise",
  View,
  takeFiles(files, isSorted) {
    // Only Maps opens a project.
    if (files.some(({ path }) => /\.phasefront$/i.test(path))) return false;
    void addFiles(files, isSorted);
    return true;
  },
  takeJob(job) {
    if ("noise" in job) openRecipe(job.noise);
    return "noise" in job;
  },
};
