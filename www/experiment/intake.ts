/** The ways in from the user's files: a recipe, a station list, or a real map to test. */

import { engine } from "../engine/engine";
import { openJob } from "../frame/routing";
import type { Recipe } from "../generated/api";
import * as maps from "../maps/state";
import { definition, request, supersede } from "./state";

/** Far more than a recipe with the greatest number of stations takes. */
const LARGEST_RECIPE_BYTES = 200e6;

export const mayBeRecipe = (file: File) => /\.json$/i.test(file.name) && file.size <= LARGEST_RECIPE_BYTES;

function follow(reply: { recipe: Recipe } | undefined): void {
  if (reply) openJob(reply.recipe.job);
}

export async function openRecipe(file: File): Promise<void> {
  supersede();
  // A file that cannot be read is then refused as an empty one is.
  const text = await file.text().catch(() => "");
  follow(await engine.run({ type: "readRecipe", text }, "recipe"));
}

/** Puts the stations of the files in Maps in place of the built-in array. */
export async function takeOwnStations(): Promise<void> {
  supersede();
  const listed = await maps.ask({ action: "stations", settings: maps.survey.value.import ?? {} }, "stations");
  if (!listed) return;
  const edit = { useStations: listed.stations };
  follow(await engine.run(request({ action: "edit", experiment: definition.value, edit }), "recipe"));
}

/** Tests the map that shows in Maps with its own pairs, grid and settings. */
export async function testResult(): Promise<void> {
  const period = maps.finished.value?.view.period;
  if (period === undefined) return;
  supersede();
  follow(await maps.ask({ action: "test", period }, "recipe"));
}
