import { FigureGrid } from "../figure/FigureGrid";
import type { NoiseView } from "../generated/api";
import { SensorSettingsFields } from "../generated/settings";
import { counted, countedFiles } from "../review/counts";
import { SkippedList } from "../review/SkippedList";
import { Statement } from "../review/Statement";
import { Settings } from "../setting/Settings";
import { Facts } from "../ui/Facts";
import { Notice } from "../ui/Notice";
import { stage } from "./Controls";

const statement = ({ text, setting }: { text: string; setting?: string | null }) => (
  <Statement key={text} text={text} setting={setting} {...stage("import")}>
    {setting === "horizontal_azimuth" && (
      <Settings fields={SensorSettingsFields} only={[setting]} {...stage("sensors")} />
    )}
  </Statement>
);

/** The timeline and the stations, and what was recognised, assumed and skipped. */
export function Records({ found: { view, review } }: { found: NoiseView }) {
  if (!review) return null;
  const { report, station_map: stations } = review;
  const facts = {
    Formats: countedFiles(report.formats),
    Channels: counted(report.components),
    "Left out": counted(report.left_out),
  };
  return (
    <>
      {report.questions.map((question) => (
        <Notice kind="warning">{statement(question)}</Notice>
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
      {Object.values(facts).some(Boolean) && (
        <section class="card">
          <h2>Recognised</h2>
          <Facts facts={facts} />
        </section>
      )}
      {report.assumptions.length > 0 && (
        <section class="card">
          <h2>Assumed</h2>
          {report.assumptions.map(statement)}
        </section>
      )}
      <SkippedList skipped={review.skipped} total={report.skipped_total} />
    </>
  );
}
