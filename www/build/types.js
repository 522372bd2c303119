// Writes generated/api.ts and generated/settings.ts from the schema inside the built WebAssembly.

import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { URL } from "node:url";

const generated = (name) => new URL(`../generated/${name}`, import.meta.url);

// The thread pool's helper listens for messages as soon as it is imported.
globalThis.self = new globalThis.EventTarget();
const bindings = await import("../generated/whole/phasefront.js");
bindings.initSync({ module: readFileSync(generated("whole/phasefront_bg.wasm")) });
const schema = JSON.parse(bindings.schema());

/** Leaves an unchanged file alone, so that a served page does not reload for it. */
function write(name, text) {
  if (!existsSync(generated(name)) || readFileSync(generated(name), "utf8") !== text) {
    writeFileSync(generated(name), text);
  }
}

/** A property's schema with its reference followed, and with `null` taken out as `optional`. */
function resolve({ $ref, anyOf, ...own }) {
  if ($ref) return { ...resolve(schema.$defs[$ref.split("/").pop()]), ...own };
  if (anyOf) return { ...resolve(anyOf.find(({ type }) => type !== "null")), ...own, optional: true };
  const types = [own.type].flat();
  return { ...own, type: types.find((type) => type !== "null"), optional: types.includes("null") };
}

const oneLine = (text = "") => text.replace(/\s+/g, " ");
const isNumber = ({ type }) => type === "number" || type === "integer";
const limits = (number) => ({ integer: number.type === "integer", min: number.minimum, max: number.maximum });

/** The `Field` of setting/field.ts for a property; nothing if no control can edit it. */
function field(original) {
  const property = resolve(original);
  const { title, description, unit, optional } = property;
  const common = { title, help: oneLine(description), unit, optional, default: property.default ?? null };
  const variants = (property.oneOf ?? [property]).flatMap(
    (variant) => variant.enum?.map((value) => ({ const: value })) ?? variant,
  );
  if (!original.title) return undefined;
  if (variants.every((variant) => typeof variant.const === "string")) {
    const option = ({ const: value, title = value, description }) => ({ value, title, help: oneLine(description) });
    return { kind: "enum", ...common, options: variants.map(option) };
  }
  if (property.type === "boolean") return { kind: "boolean", ...common };
  if (isNumber(property)) return { kind: "number", ...common, ...limits(property) };
  if (property.type === "array" && property.items && isNumber(property.items)) {
    return { kind: "list", ...common, ...limits({ ...property, ...property.items }) };
  }
}

function settings() {
  const groups = Object.entries(schema.$defs).flatMap(([name, { properties = {} }]) => {
    const fields = Object.entries(properties).map(([key, property]) => [key, field(property)]);
    const editable = fields.filter(([, field]) => field);
    if (editable.length === 0) return [];
    const text = JSON.stringify(Object.fromEntries(editable), null, 2);
    return [`export const ${name}Fields = ${text} satisfies Record<string, Field>;\n`];
  });
  return ['import type { Field } from "../setting/field";\n', ...groups].join("\n");
}

/** Readies the schema for the type generator, which would make a named type of everything that has a title. */
function forTypes(node) {
  if (Array.isArray(node)) return node.map(forTypes);
  if (typeof node !== "object" || node === null) return node;
  if (node.$ref && !node.properties) return { $ref: node.$ref };
  if (node.$ref) return { allOf: [{ $ref: node.$ref }, forTypes({ ...node, $ref: undefined })] };
  const { prefixItems, ...rest } = node;
  const entries = Object.entries(prefixItems ? { ...rest, items: prefixItems } : rest);
  const kept = entries.filter(([key, value]) => value !== undefined && !(key === "title" && typeof value === "string"));
  return Object.fromEntries(kept.map(([key, value]) => [key, forTypes(value)]));
}

const { compile } = await import("json-schema-to-typescript");
const options = { additionalProperties: false, unreachableDefinitions: true, bannerComment: "", format: false };
write("api.ts", await compile(forTypes(schema), "Api", options));
write("settings.ts", settings());
