/** A setting as the Rust schema describes it (see generated/settings.ts), and the reading of what is typed into it. */

interface Common {
  title: string;
  help: string;
  unit?: string;
  /** Whether `null` is allowed, which leaves the choice to the preset. */
  optional: boolean;
}

export interface NumberField extends Common {
  kind: "number" | "list";
  default: number | number[] | null;
  integer: boolean;
  min?: number;
  max?: number;
}

export interface EnumField extends Common {
  kind: "enum";
  default: string | null;
  options: { value: string; title: string; help: string }[];
}

export interface BooleanField extends Common {
  kind: "boolean";
  default: boolean | null;
}

export type Field = NumberField | EnumField | BooleanField;
export type Value = Field["default"];

function problemWith(value: number, { integer, min = -Infinity, max = Infinity, unit }: NumberField) {
  const inUnit = (limit: number) => (unit ? `${limit} ${unit}` : limit);
  if (!Number.isFinite(value)) return "Enter a number.";
  if (integer && !Number.isSafeInteger(value)) return "Enter a whole number.";
  if (value >= min && value <= max) return undefined;
  if (max === Infinity) return `Enter at least ${inUnit(min)}.`;
  return min === -Infinity ? `Enter at most ${inUnit(max)}.` : `Enter a value from ${min} to ${inUnit(max)}.`;
}

/** The value that `text` stands for, or what is wrong with it. */
export function parse(text: string, field: NumberField): { value: NumberField["default"] } | { problem: string } {
  const isList = field.kind === "list";
  if (text.trim() === "") {
    return field.optional || isList ? { value: field.optional ? null : [] } : { problem: "Enter a number." };
  }
  // "1,500" could be either of two numbers, so it is refused.
  if (!isList && text.includes(",")) return { problem: "Use a point for decimals, and no commas." };
  const numbers = isList ? (text.match(/[^\s,;]+/g) ?? []).map(Number) : [Number(text)];
  const problem = numbers.map((number) => problemWith(number, field)).find(Boolean);
  return problem ? { problem } : { value: isList ? numbers : Number(text) };
}

/** A choice among names that come from the data, or else automatic. */
export function oneOf(title: string, help: string, values: string[]): EnumField {
  const options = values.map((value) => ({ value, title: value, help: "" }));
  return { kind: "enum", title, help, optional: true, default: null, options };
}
