//! The recipe file: everything that decides a result, as versioned JSON.

use crate::Output;
use crate::depth::Sounding;
use crate::experiment::Experiment;
use crate::maps::{CurvePicking, Survey};
use crate::noise::Campaign;
use crate::time_lapse::TimeLapse;
use phasefront_core::{Error, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Raise it only with a migration from the last one, and keep a fixture of each.
const VERSION: u32 = 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Job {
    Depth(Sounding),
    Experiment(Experiment),
    Maps(Survey),
    Noise(Campaign),
    Dispersion(CurvePicking),
    TimeLapse(TimeLapse),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Recipe {
    /// The version of the format.
    phasefront_recipe: u32,
    pub job: Job,
}

impl Recipe {
    pub fn new(job: Job) -> Self {
        Self { phasefront_recipe: VERSION, job }
    }

    /// `name` is what to call the recipe in an error.
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        let refuse = |cause: String| Error::invalid(format!("{name} {cause}"));
        let json: serde_json::Value = serde_json::from_str(text.trim_start_matches('\u{feff}')).map_err(|error| {
            refuse(format!("is not a recipe: it is not valid JSON ({error}). Save it again from the page."))
        })?;
        match json["phasefront_recipe"].as_u64() {
            None | Some(0) => {
                Err(refuse("is not a recipe: it has no \"phasefront_recipe\" version. Save one from the page.".into()))
            }
            Some(version) if version > VERSION.into() => Err(refuse(format!(
                "is a version {version} recipe, and this Phasefront reads up to {VERSION}. Update Phasefront."
            ))),
            Some(_) => serde_path_to_error::deserialize(json).map_err(|error| {
                refuse(format!(
                    "has a mistake at {}: {}. Correct it, or save it again from the page.",
                    error.path(),
                    error.inner()
                ))
            }),
        }
    }

    pub(crate) fn into_output(self) -> Output<'static> {
        Output::json("recipe.json", self)
    }
}
