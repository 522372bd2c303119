import { FigurePanel } from "../figure/FigurePanel";
import type { ImportSettings } from "../generated/api";
import { counted, countedFiles } from "../review/counts";
import { SkippedList } from "../review/SkippedList";
import { Statement } from "../review/Statement";
import { Facts } from "../ui/Facts";
import { formatBytes, formatGrouped, formatNumber } from "../ui/format";
import { Notice } from "../ui/Notice";
import { change } from "./running";
import { files, review, survey, type Review } from "./state";

function describeMemory({ memory, report }: Review): string {
  const periods = survey.value.general?.periods?.length ?? 0;
  const total = formatBytes(memory.fixed_bytes + periods * memory.bytes_per_period);
  const isOpen = periods === 0 && report.correlations > 0 && memory.bytes_per_period > 1e6;
  const more = isOpen ? `, and ${formatBytes(memory.bytes_per_period)} for each period` : "";
  return `about ${total}${more}; the limit is ${formatBytes(memory.limit_bytes)}`;
}

function Recognised({ found }: { found: Review }) {
  const { report } = found;
  const periods = report.periods.map((period) => formatNumber(period));
  const listed =
    periods.length > 8
      ? `${periods.length} periods from ${periods[0] ?? ""} to ${periods.at(-1) ?? ""}`
      : periods.join(", ");
  const facts = {
    Formats: countedFiles(report.formats) || "none",
    Components: report.components.map(({ name, count }) => `${name} (${formatGrouped(count)})`).join("; "),
    Periods: listed && `${listed} s`,
    Coordinates: report.stations > 0 && (report.geographic ? "longitude and latitude" : "metres"),
    "Left out": counted(report.left_out),
    Memory: report.correlations + report.travel_times > 0 && describeMemory(found),
  };
  return (
    <section class="card">
      <h2>Recognised</h2>
      <Facts facts={facts} />
    </section>
  );
}

export function ImportReview() {
  const found = review.value;
  if (files.value.length === 0) {
    return (
      <Notice kind="note">
        These are measurements without the files that they came from. They can be mapped again and checked. To see the
        waveforms, or to measure them another way, add the original files; the settings and exclusions stay.
      </Notice>
    );
  }
  if (!found) return <p class="aside">The files have not been read yet.</p>;
  const { questions, assumptions, correlations, travel_times, stations, skipped_total } = found.report;
  const reading = {
    components: found.report.components,
    values: survey.value.import ?? {},
    onChange: (changed: ImportSettings) => change({ import: changed }),
  };
  return (
    <>
      {questions.map((question) => (
        <Notice kind="warning">
          <Statement {...question} {...reading} />
        </Notice>
      ))}
      {questions.length === 0 && correlations + travel_times === 0 && (
        <Notice kind="warning">
          {stations > 0 && skipped_total === 0
            ? "There are only stations so far. Add their correlations or travel times, or press “Test these stations” to see what they can resolve."
            : "There are no usable correlations or travel times yet. The reasons are below."}
        </Notice>
      )}
      <div class="review">
        <div>
          <Recognised found={found} />
          {assumptions.length > 0 && (
            <section class="card" aria-label="Assumed">
              <h2>Assumed</h2>
              {assumptions.map((assumption) => (
                <Statement key={assumption.text} {...assumption} {...reading} />
              ))}
            </section>
          )}
          <SkippedList skipped={found.skipped} total={skipped_total} />
        </div>
        {found.station_map && <FigurePanel panel={found.station_map} />}
      </div>
    </>
  );
}
