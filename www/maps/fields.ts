/** The import's settings as controls. Two are free text, and are offered as lists. */

import { ImportSettingsFields } from "../generated/settings";
import type { EnumField } from "../setting/field";
import type { Review } from "./state";

const ENCODINGS = ["utf-8", "windows-1250", "windows-1251", "windows-1252", "gbk", "big5", "shift_jis", "euc-kr"];

export function list(title: string, help: string, values: string[]): EnumField {
  const options = values.map((value) => ({ value, title: value, help: "" }));
  return { kind: "enum", title, help, optional: true, default: null, options };
}

export function importFields(review: Review | undefined) {
  const components = review?.report.components.map(({ name }) => name) ?? [];
  return {
    component: list("Component", "The pair of components to use.", components),
    ...ImportSettingsFields,
    text_encoding: list("Text encoding", "The encoding of text that is not Unicode.", ENCODINGS),
  };
}
