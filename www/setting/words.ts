import * as groups from "../generated/settings";
import type { Field } from "./field";

const fields = Object.values<Record<string, Field>>(groups).flatMap((group) => Object.entries(group));
const titles = new Map(fields.map(([name, { title }]) => [name, title]));

/** What the page calls a setting. */
export const titleOf = (setting: string) => titles.get(setting) ?? setting.replaceAll("_", " ");

/** The engine names a setting `like_this`; here it has the title of its control. */
export const inWords = (message: string) => message.replace(/`([a-z_]+)`/g, (_, name: string) => `“${titleOf(name)}”`);
