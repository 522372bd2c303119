import {
  ArraySettingsFields,
  ExperimentFields,
  GeneralSettingsFields,
  MapSettingsFields,
  ModelSettingsFields,
  SimulationSettingsFields,
} from "../generated/settings";
import { Settings } from "../setting/Settings";
import { Section } from "../ui/Section";
import { change, definition, finished } from "./state";

/** Painting needs a brush, which this workspace does not have. */
const MODEL_FIELDS = {
  ...ModelSettingsFields,
  model: {
    ...ModelSettingsFields.model,
    options: ModelSettingsFields.model.options.filter(({ value }) => value !== "painted"),
  },
};

export function Controls() {
  const experiment = definition.value;
  const choices = finished.value?.view.choices;
  const stage = <Name extends "general" | "array" | "model" | "simulation" | "map">(name: Name) => {
    type Values = NonNullable<(typeof experiment)[Name]>;
    const values = (experiment[name] ?? {}) as Values;
    return { values, choices, onChange: (changed: Values) => change({ [name]: changed }) };
  };
  return (
    <>
      <Section title="Experiment" open>
        <Settings fields={MODEL_FIELDS} only={["model", "size"]} {...stage("model")} />
        <Settings fields={ArraySettingsFields} only={["layout"]} {...stage("array")} />
        <Settings fields={GeneralSettingsFields} only={["periods"]} {...stage("general")} />
        <Settings fields={MapSettingsFields} only={["sources"]} {...stage("map")} />
      </Section>
      <Section title="Model">
        <Settings fields={MODEL_FIELDS} except={["model", "size"]} {...stage("model")} />
      </Section>
      <Section title="Array">
        <Settings fields={ArraySettingsFields} except={["layout"]} {...stage("array")} />
      </Section>
      <Section title="Waves and noise">
        <Settings fields={SimulationSettingsFields} {...stage("simulation")} />
        <Settings fields={ExperimentFields} values={experiment} onChange={change} />
      </Section>
      <Section title="Tomography">
        <Settings fields={GeneralSettingsFields} only={["preset"]} {...stage("general")} />
        <Settings fields={MapSettingsFields} except={["sources"]} {...stage("map")} />
      </Section>
    </>
  );
}
