//! What the settings of every stage have in common.
//!
//! A settings struct is the one definition of its parameters. `Default` gives the defaults, a field's doc comment its
//! help, and `#[schemars(title, range, extend("unit"))]` the rest; the page, the command line, the manual and the
//! check of a recipe all read that schema. `None` means that the preset chooses.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Preset {
    /// Every threshold is derived from the data.
    #[default]
    #[schemars(title = "Automatic")]
    Auto,
    /// Mordret et al. (2013) to the letter, with its artefacts. Its thresholds suit 400 m/s waves on a dense array.
    #[schemars(title = "Mordret 2013")]
    Mordret2013,
}

/// A value that a stage worked with, and why, to show beside the setting that overrides it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Choice {
    /// The field of the stage's settings that overrides this value.
    pub setting: String,
    /// In the setting's unit.
    pub value: f64,
    pub reason: String,
}

/// The record of a stage's choices.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Choices(pub Vec<Choice>);

impl Choices {
    /// The user's value if there is one, else the automatic one. Either is recorded.
    pub fn choose(&mut self, setting: &str, given: Option<f64>, automatic: f64, reason: impl Into<String>) -> f64 {
        let (value, reason) = given.map_or((automatic, reason.into()), |value| (value, "set by you".into()));
        self.0.push(Choice { setting: setting.into(), value, reason });
        value
    }

    /// Adds those of `others` that are about settings with no choice yet.
    pub fn adopt(&mut self, others: Self) {
        let new: Vec<Choice> = others.0.into_iter().filter(|other| self.value(&other.setting).is_none()).collect();
        self.0.extend(new);
    }

    /// What was chosen for `setting`, if anything.
    pub fn value(&self, setting: &str) -> Option<f64> {
        self.0.iter().find(|choice| choice.setting == setting).map(|choice| choice.value)
    }
}
