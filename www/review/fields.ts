/** The import's settings as controls. Two are free text, and are offered as lists. */

import type { Count } from "../generated/api";
import { ImportSettingsFields } from "../generated/settings";
import { oneOf } from "../setting/field";

const ENCODINGS = ["utf-8", "windows-1250", "windows-1251", "windows-1252", "gbk", "big5", "shift_jis", "euc-kr"];

export function importFields(components: Count[] = []) {
  return {
    component: oneOf(
      "Component",
      "The pair of components to use.",
      components.map(({ name }) => name),
    ),
    ...ImportSettingsFields,
    text_encoding: oneOf("Text encoding", "The encoding of text that is not Unicode.", ENCODINGS),
  };
}
