import { FigurePanel } from "../figure/FigurePanel";
import type { Count, Skipped } from "../generated/api";
import { Settings } from "../setting/Settings";
import { formatBytes, formatCount, formatNumber } from "../ui/format";
import { Notice } from "../ui/Notice";
import { importFields } from "./fields";
import { change } from "./running";
import { files, review, survey, type Review } from "./state";

/** The control of the import setting that a sentence speaks of. */
function Answer({ setting, found }: { setting?: string | null; found: Review }) {
  const fields = importFields(found);
  const name = (Object.keys(fields) as (keyof typeof fields)[]).find((known) => known === setting);
  const values = survey.value.import ?? {};
  return name ? (
    <Settings fields={fields} only={[name]} values={values} onChange={(changed) => change({ import: changed })} />
  ) : null;
}

const counted = (counts: Count[], word: (count: Count) => string) => counts.map(word).join("; ");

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
    Formats: counted(report.formats, ({ name, count }) => `${name} (${formatCount(count, "file")})`) || "none",
    Components: counted(report.components, ({ name, count }) => `${name} (${count.toLocaleString("en")})`),
    Periods: listed && `${listed} s`,
    Coordinates: report.stations > 0 && (report.geographic ? "longitude and latitude" : "metres"),
    "Left out": counted(report.left_out, ({ name, count }) => `${count.toLocaleString("en")} ${name}`),
    Memory: report.correlations + report.travel_times > 0 && describeMemory(found),
  };
  return (
    <section class="card">
      <h2>Recognised</h2>
      <dl>
        {Object.entries(facts).map(
          ([name, text]) =>
            text && (
              <>
                <dt>{name}</dt>
                <dd>{text}</dd>
              </>
            ),
        )}
      </dl>
    </section>
  );
}

const SkippedFile = ({ file, reason }: Skipped) => (
  <li>
    <code>{file}</code> {reason}
  </li>
);

function SkippedGroup({ group }: { group: Skipped[] }) {
  const [first] = group;
  if (!first || group.length <= 2) return <>{group.map(SkippedFile)}</>;
  return (
    <li>
      <details>
        <summary>
          <code>{first.file}</code> and {group.length - 1} more like it. {first.reason}
        </summary>
        <ul>{group.map(SkippedFile)}</ul>
      </details>
    </li>
  );
}

export function SkippedList({ found: { skipped, report } }: { found: Pick<Review, "skipped" | "report"> }) {
  const unlisted = report.skipped_total - skipped.flat().length;
  return (
    <section class="card" aria-label="Skipped">
      <h2>Skipped: {report.skipped_total.toLocaleString("en")}</h2>
      <ul>
        {skipped.map((group) => (
          <SkippedGroup group={group} />
        ))}
        {unlisted > 0 && <li>and {unlisted.toLocaleString("en")} more, too many to list</li>}
      </ul>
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
  return (
    <>
      {questions.map(({ text, setting }) => (
        <Notice kind="warning">
          <div class="statement">
            <p>{text}</p>
            <Answer setting={setting} found={found} />
          </div>
        </Notice>
      ))}
      {questions.length === 0 && correlations + travel_times === 0 && (
        <Notice kind="warning">
          {stations > 0 && skipped_total === 0
            ? "There are only stations so far. Add their correlations or travel times."
            : "There are no usable correlations or travel times yet. The reasons are below."}
        </Notice>
      )}
      <div class="review">
        <div>
          <Recognised found={found} />
          {assumptions.length > 0 && (
            <section class="card" aria-label="Assumed">
              <h2>Assumed</h2>
              {assumptions.map(({ text, setting }) => (
                <div class="statement" key={text}>
                  <p>{text}</p>
                  <Answer setting={setting} found={found} />
                </div>
              ))}
            </section>
          )}
          {skipped_total > 0 && <SkippedList found={found} />}
        </div>
        {found.station_map && <FigurePanel panel={found.station_map} />}
      </div>
    </>
  );
}
