import { FigureGrid } from "../figure/FigureGrid";
import { Notice } from "../ui/Notice";
import { PeriodPicker } from "../ui/PeriodPicker";
import { Stats } from "../ui/Stats";
import { definition, result, running, showPeriod } from "./state";

/** Why the maps are not the answer to the settings beside them, if they are not. */
function caveat(): string | undefined {
  if (running.value || !result.value) return undefined;
  if (result.value.experiment !== definition.value) return "These maps are from earlier settings.";
  return result.value.complete
    ? undefined
    : "The run was stopped, so these maps are incomplete. Press Run to repeat it.";
}

export function Results() {
  const view = result.value?.view;
  const warnings = [caveat(), ...(view?.warnings ?? [])].filter(Boolean);
  return (
    <>
      <div class="headline">
        <hgroup>
          <h2>Can the array recover a known model?</h2>
          <p>Each station in turn is a virtual source; the slopes of its travel times are stacked into a map.</p>
        </hgroup>
        <Stats stats={view?.stats ?? []} />
      </div>
      {view && (
        <PeriodPicker periods={view.periods} period={view.period} onPick={(period) => void showPeriod(period)} />
      )}
      {warnings.map((warning) => (
        <Notice kind="warning">{warning}</Notice>
      ))}
      <FigureGrid panels={view?.panels ?? []} awaited={["Input model", "Recovered", "Residual"]} />
    </>
  );
}
