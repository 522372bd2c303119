import type { Workspace } from "../frame/routing";
import { RunButton } from "../setting/RunButton";
import { Bench } from "../ui/Bench";
import { Icon } from "../ui/Icon";
import { adopt } from "./address";
import { Controls } from "./Controls";
import { CopyLink } from "./Exports";
import { mayBeRecipe, openRecipe } from "./intake";
import { Results } from "./Results";
import { isSaveable, run, save } from "./state";

function Actions() {
  const unfinished = !isSaveable();
  return (
    <>
      <RunButton onRun={() => void run()} />
      <button class="button" disabled={unfinished} onClick={() => void save({ action: "downloadMap", format: "csv" })}>
        <Icon name="download" />
        Download map (CSV)
      </button>
      <div>
        <CopyLink />
        <button class="tool" disabled={unfinished} onClick={() => void save({ action: "downloadRecipe" })}>
          Download recipe
        </button>
        <button class="tool" disabled={unfinished} onClick={() => void save({ action: "downloadReport" })}>
          Report (HTML)
        </button>
      </div>
    </>
  );
}

export const experiment: Workspace = {
  title: "Experiment",
  View: () => (
    <Bench controls={<Controls />} actions={<Actions />}>
      <Results />
    </Bench>
  ),
  takeFiles([first, ...others]) {
    if (!first || others.length > 0 || !mayBeRecipe(first.file)) return false;
    void openRecipe(first.file);
    return true;
  },
  takeJob(job) {
    if ("experiment" in job) adopt(job.experiment);
    return "experiment" in job;
  },
};
