import type { Workspace } from "../frame/routing";
import { focusInvalidSetting } from "../setting/SettingField";
import { Bench } from "../ui/Bench";
import { Icon } from "../ui/Icon";
import { adopt } from "./address";
import { Controls } from "./Controls";
import { CopyLink, isSaveable } from "./Exports";
import { mayBeRecipe, openRecipe } from "./intake";
import { Results } from "./Results";
import { run, save } from "./state";

function Actions() {
  const unfinished = !isSaveable();
  const start = () => {
    if (!focusInvalidSetting()) void run();
  };
  return (
    <>
      <button class="button primary" onClick={start}>
        <Icon name="run" />
        Run
      </button>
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
