import { useComputed } from "@preact/signals";
import { engine } from "../engine/engine";
import { takeOwnStations, testResult } from "../experiment/intake";
import { warnOfLosing } from "../frame/keeping";
import type { Workspace } from "../frame/routing";
import type { Stat } from "../generated/api";
import { RunButton } from "../setting/RunButton";
import { Bench } from "../ui/Bench";
import { Icon } from "../ui/Icon";
import { Notice } from "../ui/Notice";
import { Steps, type Step } from "../ui/Steps";
import { storage } from "./autosave";
import { Controls } from "./Controls";
import { Dispersion } from "./dispersion/Dispersion";
import { DispersionActions } from "./dispersion/Rail";
import { openDispersionRecipe, picked } from "./dispersion/state";
import { ImportReview } from "./ImportReview";
import { addFiles, openMapsRecipe } from "./intake";
import { compared, hasBothSets, openTimeLapseRecipe } from "./lapse/state";
import { TimeLapse, TimeLapseActions } from "./lapse/TimeLapse";
import { Quality } from "./Quality";
import { Results } from "./Results";
import { downloadFile, downloadProject, run, sendToDepth, showTab } from "./running";
import { finished, hasData, isExample, isMeasured, review, runs, tab } from "./state";
import { Welcome } from "./Welcome";

function Actions() {
  if (tab.value === "dispersion" && hasData.value) return <DispersionActions />;
  if (tab.value === "lapse") return <TimeLapseActions />;
  const isRunning = runs.value > 0;
  const start = () => {
    if (tab.value === "import" && finished.value) tab.value = "maps";
    void run();
  };
  return (
    <>
      <RunButton onRun={start} />
      <button
        class="button"
        disabled={isRunning || !finished.value}
        onClick={() => void downloadFile({ action: "downloadMap", format: "csv" })}
      >
        <Icon name="download" />
        Download map (CSV)
      </button>
      {finished.value ? (
        <>
          <button class="button" disabled={isRunning} onClick={() => void testResult()}>
            Test this result
          </button>
          <button class="button" disabled={isRunning} onClick={() => void sendToDepth()}>
            Send to Depth
          </button>
        </>
      ) : (
        <button
          class="button"
          disabled={isRunning || !review.value?.report.stations}
          onClick={() => void takeOwnStations()}
        >
          Test these stations
        </button>
      )}
      <div>
        <button class="tool" disabled={isRunning || !isMeasured.value} onClick={() => void downloadProject()}>
          Save project
        </button>
        <button
          class="tool"
          disabled={isRunning || !finished.value}
          onClick={() => void downloadFile({ action: "downloadReport" })}
        >
          Report (HTML)
        </button>
      </div>
    </>
  );
}

function importStats(): Stat[] {
  const report = review.value?.report;
  const counts = {
    Stations: report?.stations,
    Correlations: report?.correlations || undefined,
    "Travel times": report?.travel_times || undefined,
    Skipped: report?.skipped_total,
  };
  const stat = (label: string, value: number) => ({ id: label.toLowerCase(), label, value, unit: "", decimals: 0 });
  return Object.entries(counts).flatMap(([label, value]) => (value === undefined ? [] : [stat(label, value)]));
}

function Headline() {
  const report = review.value?.report;
  const steps: Step<typeof tab.value>[] = [
    { name: "import", title: "Import", skipped: report?.skipped_total },
    { name: "maps", title: "Velocity" },
    { name: "quality", title: "Quality", isDisabled: !isMeasured.value },
    { name: "dispersion", title: "Dispersion", isDisabled: !hasData.value || report?.correlations === 0 },
    { name: "lapse", title: "Time lapse" },
  ];
  const shown = tab.value === "dispersion" ? picked : tab.value === "lapse" ? compared : finished;
  const stats = tab.value === "import" ? importStats() : shown.value?.view.stats;
  return <Steps steps={steps} shown={tab.value} stats={stats} onPick={showTab} />;
}

function Survey() {
  const isBusy = useComputed(() => engine.status.value.state === "running").value;
  return (
    <>
      <Headline />
      {storage.value?.kept === "nothing" && (
        <Notice kind="warning">
          The browser cannot keep this work ({storage.value.cause}), so a reload would lose it. Use Save project.
        </Notice>
      )}
      {isExample.value && (tab.value === "import" || tab.value === "maps") && (
        <Notice kind="note">
          An invented survey: noisy correlations through a checkerboard of ±8% with 2 km squares, which averages 700 m/s
          at 1 s.{" "}
          <button class="link" onClick={() => void downloadFile({ action: "example" })}>
            Download the example (zip)
          </button>
        </Notice>
      )}
      {tab.value === "import" && <ImportReview />}
      {tab.value === "maps" && <Results isBusy={isBusy} />}
      {tab.value === "quality" && <Quality isBusy={isBusy} />}
      {tab.value === "dispersion" && <Dispersion isBusy={isBusy} />}
      {tab.value === "lapse" && <TimeLapse isBusy={isBusy} />}
    </>
  );
}

function awaitsRun(): boolean {
  if (tab.value === "lapse") return hasBothSets.value && !compared.value;
  return tab.value === "import" && review.value !== undefined;
}

// Measurements are stored as soon as they are whole, and maps when the run ends.
warnOfLosing(
  "the work in Maps",
  () => !isExample.value && (runs.value > 0 || (isMeasured.value && storage.value?.kept === "nothing")),
);

export const maps: Workspace = {
  title: "Maps",
  View: () => (
    <Bench controls={<Controls />} actions={<Actions />} awaitsRun={awaitsRun()}>
      {hasData.value || tab.value === "lapse" ? <Survey /> : <Welcome />}
    </Bench>
  ),
  takeFiles(files, isSorted) {
    void addFiles(files, isSorted);
    return true;
  },
  takeJob(job) {
    if ("maps" in job) void openMapsRecipe(job.maps);
    if ("dispersion" in job) openDispersionRecipe(job.dispersion);
    if ("time_lapse" in job) openTimeLapseRecipe(job.time_lapse);
    return "maps" in job || "dispersion" in job || "time_lapse" in job;
  },
};
