import { AwaitedFiles } from "../ui/AwaitedFiles";
import { Facts } from "../ui/Facts";
import { FileButton } from "../ui/FileButton";
import { Icon } from "../ui/Icon";
import { addFiles, tryExample } from "./intake";
import { expectedFiles } from "./state";

const ACCEPTED = {
  Records: "continuous miniSEED 2 or 3, SAC or SEG-Y, with one to four components",
  Stations: "a table of name, lon, lat or name, x_m, y_m; StationXML. Only if the records have no coordinates",
  "You get": "spectra, beams, and correlations that go straight into Maps",
};

export function Welcome() {
  const expected = expectedFiles.value;
  return (
    <>
      <AwaitedFiles names={expected} />
      <div class="welcome">
        <h2>Turn noise into waves between stations</h2>
        <p>
          Correlate two stations' noise for long enough, and the wave that would travel from one to the other appears.
        </p>
        <p>Watch that happen, or drop your own records anywhere on this page. They never leave this device.</p>
        <div class="links">
          <button class="button primary" onClick={tryExample}>
            <Icon name="run" />
            Try generated noise
          </button>
          <FileButton onPick={(files) => files.length > 0 && void addFiles(files)}>
            <Icon name="add" />
            Choose records
          </FileButton>
        </div>
        <Facts facts={ACCEPTED} />
      </div>
    </>
  );
}
