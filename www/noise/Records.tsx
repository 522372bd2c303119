import { FigureGrid } from "../figure/FigureGrid";
import type { Count, NoiseView } from "../generated/api";
import { SensorSettingsFields } from "../generated/settings";
import { importFields } from "../maps/fields";
import { SkippedList } from "../maps/ImportReview";
import { Settings } from "../setting/Settings";
import { formatCount } from "../ui/format";
import { Notice } from "../ui/Notice";
import { stage } from "./Controls";

/** A sentence, with the control of the setting that it speaks of. */
function Statement({ text, setting }: { text: string; setting?: string | null }) {
  const fields = importFields(undefined);
  const name = (Object.keys(fields) as (keyof typeof fields)[]).find((known) => known === setting);
  return (
    <div class="statement">
      <p>{text}</p>
      {name && <Settings fields={fields} only={[name]} {...stage("import")} />}
      {setting === "horizontal_azimuth" && (
        <Settings fields={SensorSettingsFields} only={[setting]} {...stage("sensors")} />
      )}
    </div>
  );
}

const counted = (counts: Count[]) =>
  counts.map(({ name, count }) => `${count.toLocaleString("en")} ${name}`).join("; ");

/** The timeline and the stations, and what was recognised, assumed and skipped. */
export function Records({ found: { view, review } }: { found: NoiseView }) {
  if (!review) return null;
  const { report, station_map: stations } = review;
  const facts = Object.entries({
    Formats: report.formats.map(({ name, count }) => `${name} (${formatCount(count, "file")})`).join("; "),
    Channels: counted(report.components),
    "Left out": counted(report.left_out),
  }).filter(([, text]) => text);
  return (
    <>
      {report.questions.map((question) => (
        <Notice kind="warning">
          <Statement {...question} />
        </Notice>
      ))}
      {view.panels.length === 0 ? (
        <Notice kind="warning">
          {report.left_out.length > 0
            ? "No record can be used yet. The reasons are below; most often, a station table is missing."
            : "These files hold no continuous records. Add miniSEED, SAC or SEG-Y."}
        </Notice>
      ) : (
        <FigureGrid panels={stations ? [...view.panels, stations] : view.panels} />
      )}
      {facts.length > 0 && (
        <section class="card">
          <h2>Recognised</h2>
          <dl>
            {facts.map(([name, text]) => (
              <>
                <dt>{name}</dt>
                <dd>{text}</dd>
              </>
            ))}
          </dl>
        </section>
      )}
      {report.assumptions.length > 0 && (
        <section class="card">
          <h2>Assumed</h2>
          {report.assumptions.map(Statement)}
        </section>
      )}
      {report.skipped_total > 0 && <SkippedList found={review} />}
    </>
  );
}
