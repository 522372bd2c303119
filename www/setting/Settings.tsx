import type { Choice } from "../generated/api";
import type { Field, Value } from "./field";
import { SettingField } from "./SettingField";

interface Props<Name extends string, Values> {
  /** One of the groups of generated/settings.ts. */
  fields: Record<Name, Field>;
  /** Which to show, in order; otherwise all that are not in `except`. */
  only?: NoInfer<Name>[];
  except?: NoInfer<Name>[];
  /** A setting that is absent has its default. */
  values: Values;
  choices?: Choice[];
  onChange: (values: Values) => void;
}

/** The controls for one struct of settings. */
export function Settings<Name extends string, Values extends Partial<Record<NoInfer<Name>, Value>>>(
  props: Props<Name, Values>,
) {
  const { fields, only, except = [], values, choices = [], onChange } = props;
  const names = only ?? (Object.keys(fields) as Name[]).filter((name) => !except.includes(name));
  return (
    <>
      {names.map((name) => {
        const value: Value | undefined = values[name];
        return (
          <SettingField
            key={name}
            field={fields[name]}
            value={value === undefined ? fields[name].default : value}
            choice={choices.find((choice) => choice.setting === name)}
            onChange={(changed) => onChange({ ...values, [name]: changed })}
          />
        );
      })}
    </>
  );
}
