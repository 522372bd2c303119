//! What a tomography chose, found and left out.

use super::Screening;
use crate::settings::Choices;
use crate::survey::Status;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Counted {
    Pairs,
    Sources,
    Cells,
}

/// How much was left out for one reason.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Loss {
    pub counted: Counted,
    pub count: u32,
    pub reason: String,
    /// The setting that would keep more.
    pub setting: Option<String>,
}

/// A point of the L-curve of straight-ray tomography.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct TradeOff {
    /// Metres.
    pub smoothing: f64,
    /// The RMS misfit of the times (s).
    pub misfit: f64,
    /// The RMS Laplacian of the slowness (% per squared cell).
    pub roughness: f64,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct MapReport {
    pub choices: Choices,
    pub losses: Vec<Loss>,
    pub screening: Screening,
    /// Pairs in the gathers of the sources that were stacked.
    pub pairs: u32,
    pub sources: u32,
    /// For straight rays: the map's own point, and then those of the sweep by rising smoothing.
    pub trade_off: Vec<TradeOff>,
}

impl MapReport {
    pub(super) fn lose(&mut self, count: usize, counted: Counted, reason: &str, setting: Option<&str>) {
        if let Some(same) = self.losses.iter_mut().find(|loss| loss.counted == counted && loss.reason == reason) {
            same.count += count as u32;
        } else if count > 0 {
            self.losses.push(Loss {
                counted,
                count: count as u32,
                reason: reason.into(),
                setting: setting.map(Into::into),
            });
        }
    }

    pub(super) fn lose_pairs(&mut self, count: usize, status: Status) {
        self.lose(count, Counted::Pairs, status.meaning(), status.setting());
    }
}
