import type { Workspace } from "../frame/App";
import { focusInvalidSetting } from "../setting/SettingField";
import { Bench } from "../ui/Bench";
import { Icon } from "../ui/Icon";
import { Controls } from "./Controls";
import { Results } from "./Results";
import { mayBeRecipe, openRecipe, result, run, running, save } from "./state";

function Actions() {
  const unfinished = running.value || !result.value?.complete;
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
      <button class="tool" disabled={unfinished} onClick={() => void save({ action: "downloadRecipe" })}>
        Download recipe
      </button>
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
};
