import { lookOnClick } from "../closeup/state";
import { createCube } from "../cube/cube";
import { FigureGrid } from "../figure/FigureGrid";
import type { Loss } from "../generated/api";
import { chooseOnClick, Smoothings } from "../method/Smoothings";
import { titleOf } from "../setting/words";
import { PeriodPicker } from "../ui/PeriodPicker";
import { Warnings } from "../ui/Warnings";
import { formatGrouped } from "../ui/format";
import { change, downloadFile, showPeriod } from "./running";
import { ask, caveat, fileWarnings, finished, preview, survey } from "./state";

const cube = createCube(
  (cut) => ask({ action: "cube", ...cut }, "view"),
  () => void downloadFile({ action: "downloadMap", format: "cube" }),
);

function Losses({ losses }: { losses: Loss[] }) {
  return (
    <details class="card">
      <summary>What was left out of this map, and why</summary>
      <table>
        <tbody>
          {losses.map(({ count, counted, reason, setting }) => (
            <tr>
              <td class="number">{formatGrouped(count)}</td>
              <td>{counted}</td>
              <td>{reason}</td>
              <td>{setting && `see “${titleOf(setting)}”`}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </details>
  );
}

const smooth = (ray_smoothing: number | null) => change({ map: { ...survey.value.map, ray_smoothing } });

export function Results({ isBusy }: { isBusy: boolean }) {
  const last = finished.value?.view;
  const warnings = [caveat(isBusy), ...fileWarnings.value, ...(last?.warnings ?? [])];
  const isGroup = survey.value.import?.velocity_type === "group";
  const third = isGroup || survey.value.map?.method === "straight" ? "Ray coverage" : "Virtual sources per cell";
  const awaited = [isGroup ? "Group velocity" : "Phase velocity", "Uncertainty", third, "Average dispersion"];
  return (
    <>
      {last && (
        <div class="periods-and-cube">
          <PeriodPicker
            periods={last.periods}
            period={(preview.value ?? last).period}
            onPick={(period) => void showPeriod(period)}
          />
          <cube.Toggle view={last} />
        </div>
      )}
      <Smoothings view={last} chosen={survey.value.map?.ray_smoothing} choose={smooth} />
      <Warnings texts={warnings} />
      {last && !preview.value && cube.replaces(last) ? (
        <cube.Figures view={last} />
      ) : (
        <div class="survey-maps">
          <FigureGrid
            panels={(preview.value ?? last)?.panels ?? []}
            awaited={awaited}
            actionsFor={(panel) =>
              chooseOnClick(last, panel, smooth) ?? lookOnClick("maps", preview.value ? undefined : last?.period, panel)
            }
          />
        </div>
      )}
      {last && last.losses.length > 0 && <Losses losses={last.losses} />}
    </>
  );
}
