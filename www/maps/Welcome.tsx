import { AwaitedFiles } from "../ui/AwaitedFiles";
import { Facts } from "../ui/Facts";
import { FileButton } from "../ui/FileButton";
import { Icon } from "../ui/Icon";
import { addFiles, tryExample } from "./intake";
import { downloadFile } from "./running";
import { expectedFiles, tab } from "./state";

const ACCEPTED = {
  Correlations: "SAC, SEG-Y, SU, NoisePy, MSNoise, or Yao's text",
  "Travel times": "a table of source, receiver, period_s, time_s; SeisLib, DSurfTomo",
  Stations: "a table of name, lon, lat or name, x_m, y_m; StationXML. Only if the data have no coordinates",
  "Earlier work": "a project or a recipe saved from this page",
};

export function Welcome() {
  const expected = expectedFiles.value.map(({ name }) => name);
  return (
    <>
      <AwaitedFiles names={expected} />
      <div class="welcome">
        <h2>Map your own array</h2>
        <p>Drop files, folders or archives anywhere on this page. They are read here, and never leave this device.</p>
        <div class="links">
          <FileButton look="primary" onPick={(files) => files.length > 0 && void addFiles(files)}>
            <Icon name="add" />
            Choose files
          </FileButton>
          <button class="button" onClick={() => void tryExample()}>
            Try an example
          </button>
          <button class="button" onClick={() => (tab.value = "lapse")}>
            Compare two surveys
          </button>
        </div>
        <Facts facts={ACCEPTED} />
        <button class="tool active" onClick={() => void downloadFile({ action: "example" })}>
          Download the example (zip)
        </button>
      </div>
    </>
  );
}
