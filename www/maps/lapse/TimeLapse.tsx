import type { NamedFile } from "../../engine/protocol";
import { FigureGrid } from "../../figure/FigureGrid";
import { dropped, rootOf } from "../../frame/files";
import { RunButton } from "../../setting/RunButton";
import { FileButton } from "../../ui/FileButton";
import { formatCount, formatNames } from "../../ui/format";
import { Icon } from "../../ui/Icon";
import { Notice } from "../../ui/Notice";
import { PeriodPicker } from "../../ui/PeriodPicker";
import { Warnings } from "../../ui/Warnings";
import { survey } from "../state";
import { addTo, awaited, compare, compared, hasBothSets, saveResult, setFiles, sets, type Epoch } from "./state";

const summary = (paths: string[]) =>
  `${formatCount(paths.length, "file")}: ${formatNames([...new Set(paths.map(rootOf))])}`;

function FileSet({ epoch, title }: { epoch: Epoch; title: string }) {
  const [files, expected] = [sets.value[epoch], awaited.value?.[epoch] ?? []];
  const add = (added: NamedFile[]) => addTo(epoch, added);
  // The page as a whole would take a drop for the survey, so drags stop here.
  const hold = (event: DragEvent) => {
    event.preventDefault();
    event.stopPropagation();
  };
  const onDrop = (event: DragEvent) => {
    hold(event);
    if (event.dataTransfer) void dropped(event.dataTransfer).then((arrival) => add(arrival.files));
  };
  const wanted = expected.length > 0 ? `The recipe has ${summary(expected.map(({ name }) => name))}` : "No files yet.";
  return (
    <section class="card" aria-label={title} onDragEnter={hold} onDragOver={hold} onDragLeave={hold} onDrop={onDrop}>
      <h2>{title}</h2>
      <p class="aside">{files.length > 0 ? summary(files.map(({ path }) => path)) : wanted}</p>
      <FileButton label={`Files ${epoch}`} onPick={add}>
        Files
      </FileButton>
      <FileButton label={`Folder ${epoch}`} picksFolder onPick={add}>
        Folder
      </FileButton>
      <button
        class="tool"
        disabled={files.length === 0}
        aria-label={`Clear ${epoch}`}
        onClick={() => setFiles(epoch, [])}
      >
        Clear
      </button>
    </section>
  );
}

export function TimeLapse({ isBusy }: { isBusy: boolean }) {
  const last = compared.value;
  const isStale = last && !isBusy && last.survey !== survey.value;
  return (
    <>
      <div class="epochs">
        <FileSet epoch="before" title="Before" />
        <FileSet epoch="after" title="After" />
      </div>
      {!last && (
        <Notice kind="note">
          Give each set its map CSV files, or a folder or archive with a folder of correlations for each sub-stack, and
          press Run. Two or more in each set give p-values. Sub-stacks are all mapped with this page's settings.
        </Notice>
      )}
      {last && (
        <PeriodPicker
          periods={last.view.periods}
          period={last.view.period}
          onPick={(period) => void compare(last.survey, period)}
        />
      )}
      {isStale && <Notice kind="warning">These results are from earlier settings. Press Run.</Notice>}
      <Warnings texts={last?.view.warnings} />
      <FigureGrid panels={last?.view.panels ?? []} awaited={["Mean change", "Significant change", "Welch's test"]} />
    </>
  );
}

export function TimeLapseActions() {
  const isMissing = !compared.value;
  return (
    <>
      <RunButton disabled={!hasBothSets.value} onRun={() => void compare(survey.value)} />
      <button class="button" disabled={isMissing} onClick={() => void saveResult("table")}>
        <Icon name="download" />
        Download change (CSV)
      </button>
      <div>
        <button class="tool" disabled={isMissing} onClick={() => void saveResult("recipe")}>
          Recipe
        </button>
        <button class="tool" disabled={isMissing} onClick={() => void saveResult("report")}>
          Report (HTML)
        </button>
      </div>
    </>
  );
}
