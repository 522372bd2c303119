//! Phase times and amplitudes between pairs of stations, with the reason for each rejection.

use serde::{Deserialize, Serialize};

/// One pair at one period. A pair listed in one direction serves both of its stations as the virtual source.
#[derive(Clone, Copy, Debug)]
pub struct Pick {
    pub source: u32,
    pub receiver: u32,
    /// Phase time (s), so that distance / time is the phase velocity. NaN if a rejected pair has none.
    pub time: f32,
    /// Spectral amplitude, in any unit that the period's picks share. NaN if unknown.
    pub amplitude: f32,
    /// Signal-to-noise ratio. NaN if unknown.
    pub snr: f32,
    pub status: Status,
}

impl Pick {
    pub fn is_kept(&self) -> bool {
        self.status == Status::Kept
    }
}

#[derive(Clone, Debug)]
pub struct PeriodPicks {
    /// Seconds.
    pub period: f64,
    pub picks: Vec<Pick>,
}

impl PeriodPicks {
    /// How many picks have each status that occurs, in the order of [`Status::ALL`].
    pub fn tally(&self) -> Vec<(Status, usize)> {
        let mut counts = [0; Status::ALL.len()];
        self.picks.iter().for_each(|pick| counts[pick.status as usize] += 1);
        Status::ALL.iter().copied().zip(counts).filter(|&(_, count)| count > 0).collect()
    }
}

macro_rules! statuses {
    ($($variant:ident, $name:literal, $meaning:literal, $setting:expr;)*) => {
        /// Whether a pick is used, and if not, why. Files store the name, never the position in this list.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Status {
            $(#[doc = $meaning] $variant,)*
        }

        impl Status {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The word in the `status` column.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),* }
            }

            pub fn meaning(self) -> &'static str {
                match self { $(Self::$variant => $meaning),* }
            }

            /// The setting that would keep more of these picks.
            pub fn setting(self) -> Option<&'static str> {
                match self { $(Self::$variant => $setting),* }
            }
        }
    };
}

statuses! {
    Kept, "kept", "used in the map", None;
    TooNear, "too_near", "the stations are too few wavelengths apart", Some("min_wavelengths");
    TooFar, "too_far", "the stations are too many wavelengths apart", Some("max_wavelengths");
    ShortTrace, "short_trace", "the correlation ends before the wave arrives", None;
    Undersampled, "undersampled", "the correlation has too few samples in a period", None;
    LowSnr, "low_snr", "the signal is too weak against the noise", Some("min_snr");
    Asymmetric, "asymmetric", "the two sides of the correlation disagree", Some("max_asymmetry");
    AmbiguousCycle, "ambiguous_cycle", "no whole number of cycles fits the neighbouring pairs", Some("max_cycle_misfit");
    Outlier, "outlier", "the time is far from those at neighbouring stations", Some("outlier_sigmas");
    FaultyStation, "faulty_station", "one station has a clock, polarity or cycle fault", Some("keep_faulty");
    Excluded, "excluded", "you excluded the pair or one of its stations", None;
    Rejected, "rejected", "the table marks the row as not kept", None;
}

impl Status {
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|status| status.name() == name)
    }
}

/// What is wrong with a station, as far as the data can tell.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Fault {
    /// Its clock is ahead by this many seconds: waves reach it late and leave it early.
    Clock(f64),
    /// Its times are half a cycle out.
    Polarity,
    /// Its times are late by this many whole cycles.
    CycleSkip(i32),
    /// Its times are late by this many seconds in both directions, as a wrong instrument response makes them.
    Delay(f64),
    /// Its times scatter far more than those of other stations.
    Erratic,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct StationFault {
    pub station: u32,
    pub fault: Fault,
}
