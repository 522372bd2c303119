//! What a velocity is the velocity of, and dispersion curves.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::fmt;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Wave {
    /// Rayleigh or Scholte waves.
    #[default]
    #[schemars(title = "Rayleigh")]
    Rayleigh,
    /// Love waves.
    #[schemars(title = "Love")]
    Love,
}

impl Wave {
    /// The word in the `wave` column.
    pub fn name(self) -> &'static str {
        match self {
            Self::Rayleigh => "rayleigh",
            Self::Love => "love",
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum VelocityKind {
    /// Phase times or velocities.
    #[default]
    #[schemars(title = "Phase")]
    Phase,
    /// Group times or velocities.
    #[schemars(title = "Group")]
    Group,
}

impl VelocityKind {
    /// The word in the `velocity_type` column.
    pub fn name(self) -> &'static str {
        match self {
            Self::Phase => "phase",
            Self::Group => "group",
        }
    }
}

/// One dispersion curve among those of a medium. The default is the fundamental Rayleigh mode's phase velocity.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Branch {
    pub wave: Wave,
    /// 0 is the fundamental.
    pub mode: u32,
    pub kind: VelocityKind,
}

impl Branch {
    pub const fn phase(wave: Wave, mode: u32) -> Self {
        Self { wave, mode, kind: VelocityKind::Phase }
    }

    /// For a title, such as "Phase velocity", "Love group velocity" or "Rayleigh overtone 1 phase velocity".
    pub fn quantity(self) -> String {
        match (self.wave, self.mode, self.kind) {
            (Wave::Rayleigh, 0, VelocityKind::Phase) => "Phase velocity".into(),
            (Wave::Rayleigh, 0, VelocityKind::Group) => "Group velocity".into(),
            (wave, 0, kind) => format!("{wave:?} {} velocity", kind.name()),
            (wave, mode, kind) => format!("{wave:?} overtone {mode} {} velocity", kind.name()),
        }
    }
}

/// For a legend, such as "Rayleigh fundamental" or "Love overtone 1, group".
impl fmt::Display for Branch {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let group = if self.kind == VelocityKind::Group { ", group" } else { "" };
        match self.mode {
            0 => write!(formatter, "{:?} fundamental{group}", self.wave),
            mode => write!(formatter, "{:?} overtone {mode}{group}", self.wave),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct CurvePoint {
    pub branch: Branch,
    /// Seconds.
    pub period: f64,
    /// Metres per second.
    pub velocity: f64,
    /// One standard deviation (m/s), if it is known.
    pub sigma: Option<f64>,
}
