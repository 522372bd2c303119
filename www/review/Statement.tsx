import type { ComponentChildren } from "preact";
import type { Count, ImportSettings } from "../generated/api";
import { Settings } from "../setting/Settings";
import { inWords } from "../setting/words";
import { importFields } from "./fields";

interface Props {
  text: string;
  setting?: string | null;
  components?: Count[];
  values: ImportSettings;
  onChange: (values: ImportSettings) => void;
  /** The control, where the setting is not one of the import's. */
  children?: ComponentChildren;
}

/** A question or an assumption about the files, with the control of the setting that it speaks of. */
export function Statement({ text, setting, components, values, onChange, children }: Props) {
  const fields = importFields(components);
  const name = (Object.keys(fields) as (keyof typeof fields)[]).find((known) => known === setting);
  return (
    <div class="statement">
      <p>{inWords(text)}</p>
      {name ? <Settings fields={fields} only={[name]} values={values} onChange={onChange} /> : children}
    </div>
  );
}
