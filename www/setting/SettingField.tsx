import { useId, useLayoutEffect, useState } from "preact/hooks";
import type { Choice } from "../generated/api";
import { formatNumber } from "../ui/format";
import { parse, type EnumField, type Field, type NumberField, type Value } from "./field";

interface Props<Kind extends Field> {
  field: Kind;
  value: Value;
  /** What the last run chose for an optional setting, and why. */
  choice?: Choice;
  onChange: (value: Value) => void;
}

function NumberSetting({ field, value, choice, onChange }: Props<NumberField>) {
  const id = useId();
  const written = Array.isArray(value) ? value.join(", ") : String(value ?? "");
  const [text, setText] = useState(written);
  const [problem, setProblem] = useState<string>();
  const show = (shown: string) => {
    setText(shown);
    setProblem(undefined);
  };
  useLayoutEffect(() => show(written), [written]);

  const commit = (typed: string) => {
    const parsed = parse(typed, field);
    setProblem("problem" in parsed ? parsed.problem : undefined);
    if ("value" in parsed) onChange(parsed.value);
  };
  // An empty list leaves the choice to the engine too.
  const automatic = field.optional ? value === null : field.kind === "list" && written === "";
  return (
    <div class="setting">
      <label for={id}>{field.title}</label>
      {field.optional && text !== "" && (
        <button
          class="tool active"
          aria-label={`Reset ${field.title} to automatic`}
          onClick={() => {
            show("");
            onChange(null);
          }}
        >
          Reset
        </button>
      )}
      {automatic && text === "" && choice && <span class="badge">auto</span>}
      <span class={`entry ${field.kind}`}>
        <input
          id={id}
          type="text"
          inputMode={field.kind === "number" && (field.min ?? -1) >= 0 ? "decimal" : "text"}
          autocomplete="off"
          spellcheck={false}
          value={text}
          placeholder={automatic ? (choice ? formatNumber(choice.value) : "auto") : undefined}
          aria-invalid={problem !== undefined}
          aria-describedby={`${id}-unit ${id}-help`}
          onInput={(event) => setText(event.currentTarget.value)}
          onChange={(event) => commit(event.currentTarget.value)}
        />
        <span id={`${id}-unit`}>{field.unit}</span>
      </span>
      <p id={`${id}-help`}>
        {problem && <strong role="alert">{problem} </strong>}
        {field.help}
        {automatic && choice && <em> Automatic: {choice.reason}</em>}
      </p>
    </div>
  );
}

function EnumSetting({ field, value, onChange }: Props<EnumField>) {
  const id = useId();
  const chosen = field.options.find((option) => option.value === value);
  return (
    <div class="setting">
      <label for={id}>{field.title}</label>
      <select
        id={id}
        value={chosen?.value ?? ""}
        aria-describedby={`${id}-help`}
        onChange={(event) => onChange(event.currentTarget.value || null)}
      >
        {field.optional && <option value="">Automatic</option>}
        {field.options.map((option) => (
          <option value={option.value}>{option.title}</option>
        ))}
      </select>
      <p id={`${id}-help`}>{chosen?.help || field.help}</p>
    </div>
  );
}

function BooleanSetting({ field, value, onChange }: Props<Field>) {
  const id = useId();
  return (
    <div class="setting">
      <label for={id}>{field.title}</label>
      <input
        id={id}
        type="checkbox"
        checked={value === true}
        aria-describedby={`${id}-help`}
        onChange={(event) => onChange(event.currentTarget.checked)}
      />
      <p id={`${id}-help`}>{field.help}</p>
    </div>
  );
}

const YES_OR_NO = [
  { value: "true", title: "Yes", help: "" },
  { value: "false", title: "No", help: "" },
];

/** The control for one setting. It reports only values that the schema allows. */
export function SettingField({ field, ...props }: Props<Field>) {
  if (field.kind === "enum") return <EnumSetting field={field} {...props} />;
  if (field.kind !== "boolean") return <NumberSetting field={field} {...props} />;
  if (!field.optional) return <BooleanSetting field={field} {...props} />;
  // A tick box has no way to say "automatic".
  return (
    <EnumSetting
      field={{ ...field, kind: "enum", default: null, options: YES_OR_NO }}
      value={String(props.value)}
      onChange={(value) => props.onChange(value === null ? null : value === "true")}
    />
  );
}
