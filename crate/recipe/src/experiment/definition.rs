//! Everything that decides a synthetic experiment.

use super::coverage::Coverage;
use super::study::StudySettings;
use crate::settings::{GeneralSettings, check};
use phasefront_core::survey::{LonLat, Point, Stations};
use phasefront_core::synthetic::{ArraySettings, ModelSettings, SimulationSettings};
use phasefront_core::tomography::MapSettings;
use phasefront_core::{Error, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Experiment {
    pub study: StudySettings,
    pub general: GeneralSettings,
    pub array: ArraySettings,
    pub model: ModelSettings,
    pub simulation: SimulationSettings,
    pub map: MapSettings,
    /// Decides the noise and the random array.
    #[schemars(title = "Seed", range(min = 0, max = 4_294_967_295u32))]
    pub seed: u32,
    /// The user's stations, in place of a built-in array.
    pub stations: Vec<StationEntry>,
    /// The pairs of those stations that a real map kept; without it, every pair in the distance range is simulated.
    pub coverage: Option<Coverage>,
}

/// A row of the station table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged, deny_unknown_fields, expecting = "a station needs name, x_m and y_m, or name, lon and lat")]
pub enum StationEntry {
    Local { name: String, x_m: f64, y_m: f64 },
    Geographic { name: String, lon: f64, lat: f64 },
}

impl StationEntry {
    pub fn list(stations: &Stations) -> Vec<Self> {
        let entry = |station: u32| {
            let (name, position) = (stations.name(station).to_owned(), stations.position(station));
            match stations.lon_lat(station) {
                Some(LonLat { lon, lat }) => Self::Geographic { name, lon, lat },
                None => Self::Local { name, x_m: position.x, y_m: position.y },
            }
        };
        (0..stations.len() as u32).map(entry).collect()
    }

    pub(super) fn name(&self) -> &str {
        let (Self::Local { name, .. } | Self::Geographic { name, .. }) = self;
        name
    }

    pub(crate) fn stations(entries: &[Self]) -> Result<Stations> {
        let (mut local, mut geographic) = (Vec::new(), Vec::new());
        for entry in entries.iter().cloned() {
            match entry {
                Self::Local { name, x_m, y_m } => local.push((name, Point::new(x_m, y_m))),
                Self::Geographic { name, lon, lat } => geographic.push((name, LonLat { lon, lat })),
            }
        }
        match (local.is_empty(), geographic.is_empty()) {
            (_, true) => Stations::local(local),
            (true, false) => Stations::geographic(geographic),
            (false, false) => {
                Err(Error::invalid("The recipe's stations mix metres and degrees. Give them all in one or the other."))
            }
        }
    }
}

impl Experiment {
    pub(super) fn check(&self) -> Result<()> {
        self.study.check()?;
        check(&self.array)?;
        check(&self.model)?;
        check(&self.simulation)?;
        check(&self.map)?;
        self.map.check_methods()
    }

    /// The whole array, which the model is placed on, and what is left of it after the removals.
    pub(super) fn arrays(&self) -> Result<(Stations, Stations)> {
        if self.stations.is_empty() && self.coverage.is_none() {
            return Ok((self.array.complete(self.seed.into())?, self.array.stations(self.seed.into())?));
        }
        let mut whole = StationEntry::stations(&self.stations)?;
        if let Some(coverage) = &self.coverage {
            whole = coverage.mapped_stations(&whole)?;
        }
        let left = self.array.remove_from(&whole)?;
        Ok((whole, left))
    }
}
