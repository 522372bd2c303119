//! What a user can set in the picking of curves, and in the isolation of a mode.

use crate::{Error, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::ops::Range;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct DispersionSettings {
    /// The modes to give, where 0 is the fundamental; with none, all that are found.
    #[schemars(title = "Modes")]
    pub modes: Vec<u32>,
    /// Use only the stations around this one, in place of the whole array.
    #[schemars(title = "Patch")]
    pub patch: Option<String>,
    /// Both stations of a pair must be this near to the patch's centre.
    #[schemars(title = "Patch radius", range(min = 0.001, max = 2e7), extend("unit" = "m"))]
    pub patch_radius: Option<f64>,
    /// Pairs fade out at this distance: longer separates close modes, and shorter suits uneven ground.
    #[schemars(title = "Reach", range(min = 3.0, max = 40.0), extend("unit" = "wavelengths"))]
    pub reach: f64,
    /// Slower ridges are neither shown nor picked.
    #[schemars(title = "Slowest phase", range(min = 1.0, max = 20000.0), extend("unit" = "m/s"))]
    pub slowest_phase: Option<f64>,
    /// Faster ridges are neither shown nor picked.
    #[schemars(title = "Fastest phase", range(min = 1.0, max = 20000.0), extend("unit" = "m/s"))]
    pub fastest_phase: Option<f64>,
    /// The mode number of the slowest ridge: 1 if the fundamental does not show.
    #[schemars(title = "Slowest ridge is mode", range(min = 0, max = 9))]
    pub lowest_mode: Option<u32>,
}

impl Default for DispersionSettings {
    fn default() -> Self {
        Self {
            modes: Vec::new(),
            patch: None,
            patch_radius: None,
            reach: 15.0,
            slowest_phase: None,
            fastest_phase: None,
            lowest_mode: None,
        }
    }
}

impl DispersionSettings {
    /// The phase velocities (m/s) that are searched.
    pub(super) fn velocities(&self) -> Result<Range<f64>> {
        let range = self.slowest_phase.unwrap_or(0.0)..self.fastest_phase.unwrap_or(f64::INFINITY);
        if range.is_empty() {
            return Err(Error::invalid(format!(
                "`slowest_phase` is {} m/s and `fastest_phase` is {} m/s, which leaves nothing between them. \
                 Lower the first or raise the second.",
                range.start, range.end
            )));
        }
        Ok(range)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct ModeSettings {
    /// Filter out every mode but this one, where 1 is the first overtone; unset, the strongest wave is measured.
    #[schemars(title = "Mode", range(min = 0, max = 9))]
    pub mode: Option<u32>,
    /// Each trace is stacked with those of the receivers this near; automatic for a mode of TT, and 0 for none.
    #[schemars(title = "Near-trace radius", range(min = 0.0, max = 1e6), extend("unit" = "m"))]
    pub stack_radius: Option<f64>,
    /// The curves that steer the filter, in place of the automatic ones.
    pub guides: Vec<Guide>,
}

/// One mode's average dispersion.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Guide {
    pub mode: u32,
    /// Period (s) and phase velocity (m/s).
    pub points: Vec<[f64; 2]>,
}

impl ModeSettings {
    /// The mode to isolate; `None` if the correlations are measured as they are.
    pub fn isolated(&self) -> Option<u32> {
        self.mode.or(self.stack_radius.filter(|&radius| radius > 0.0).map(|_| 0))
    }
}
