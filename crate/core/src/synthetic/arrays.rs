//! Built-in station layouts, and the removal of cables and stations.

use crate::random::Random;
use crate::survey::{MAX_STATIONS, Point, Stations};
use crate::{Error, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::collections::HashSet;

/// The Valhall-like ellipse's minor axis, and the width that its cables span, as fractions of its major axis.
const VALHALL_MINOR_AXIS: f64 = 0.77;
const VALHALL_WIDTH: f64 = 0.54;
/// The direction of its cables (degrees clockwise from north).
const VALHALL_AZIMUTH: f64 = -30.0;
const VALHALL_MISSING_CABLES: [u32; 3] = [3, 11, 16];
/// Pairs of stations use the streams below 2^63 for their noise.
const LAYOUT_STREAM: u64 = 1 << 63;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Layout {
    /// An invented array of 2,320 sensors on parallel cables in an ellipse, with three cables missing.
    #[default]
    #[schemars(title = "Valhall-like")]
    Valhall,
    /// A square of north-south cables.
    #[schemars(title = "Cables")]
    Cables,
    /// A square grid.
    #[schemars(title = "Regular")]
    Regular,
    /// As many stations as the square grid has, scattered at random.
    #[schemars(title = "Random")]
    Random,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct ArraySettings {
    /// How the stations are laid out, unless you supply your own.
    #[schemars(title = "Array")]
    pub layout: Layout,
    /// Distance between neighbouring stations: 50 m on cables and 100 m otherwise, unless set.
    #[schemars(title = "Station spacing", range(min = 0.01, max = 1e6), extend("unit" = "m"))]
    pub spacing: Option<f64>,
    /// Distance between neighbouring cables: 300 m unless set.
    #[schemars(title = "Cable spacing", range(min = 0.01, max = 1e6), extend("unit" = "m"))]
    pub cable_spacing: Option<f64>,
    /// Length of the array: 9,100 m for the Valhall-like one and 3,000 m otherwise, unless set.
    #[schemars(title = "Aperture", range(min = 0.1, max = 1e7), extend("unit" = "m"))]
    pub aperture: Option<f64>,
    /// Cables to leave out, counted from 1 in the west: 3, 11 and 16 of the Valhall-like array, unless set.
    #[schemars(title = "Removed cables")]
    pub removed_cables: Option<Vec<u32>>,
    /// Names of stations to leave out.
    #[schemars(title = "Removed stations")]
    pub removed_stations: Vec<String>,
}

impl ArraySettings {
    /// The built-in array, less the removed cables and stations. Only the random layout uses `seed`.
    pub fn stations(&self, seed: u64) -> Result<Stations> {
        self.remove_from(&Stations::local(self.sites(seed)?)?)
    }

    /// The whole built-in array. Place the model on this, so that it stays put when cables or stations are removed.
    pub fn complete(&self, seed: u64) -> Result<Stations> {
        Self { removed_cables: Some(Vec::new()), removed_stations: Vec::new(), ..*self }.stations(seed)
    }

    /// `stations` less the removed ones, on the same map plane.
    pub fn remove_from(&self, stations: &Stations) -> Result<Stations> {
        let mut removed = HashSet::new();
        for name in &self.removed_stations {
            // A station on a removed cable may be listed too.
            match stations.index_of(name) {
                Some(station) => drop(removed.insert(station)),
                None if self.is_on_removed_cable(name) => {}
                None => {
                    return Err(Error::invalid(format!(
                        "The array has no station called {name}. Take it off the list of removed stations."
                    )));
                }
            }
        }
        let kept = stations.filtered(|station| !removed.contains(&station));
        if kept.len() < 2 {
            return Err(Error::invalid(
                "The array has fewer than two stations. Remove fewer, or make the spacing smaller than the aperture.",
            ));
        }
        Ok(kept)
    }

    /// The number of the cable that a built-in station lies on.
    pub fn cable_of(name: &str) -> Option<u32> {
        name.strip_prefix('C')?.split_once('-')?.0.parse().ok()
    }

    /// The cables that are left out, whether set or by default.
    pub fn missing_cables(&self) -> &[u32] {
        match (self.layout, &self.removed_cables) {
            (Layout::Regular | Layout::Random, _) | (Layout::Cables, None) => &[],
            (_, Some(cables)) => cables,
            (Layout::Valhall, None) => &VALHALL_MISSING_CABLES,
        }
    }

    fn is_on_removed_cable(&self, name: &str) -> bool {
        Self::cable_of(name).is_some_and(|cable| self.missing_cables().contains(&cable))
    }

    fn sites(&self, seed: u64) -> Result<Vec<(String, Point)>> {
        let on_cables = matches!(self.layout, Layout::Valhall | Layout::Cables);
        let valhall = self.layout == Layout::Valhall;
        let aperture = length("aperture", self.aperture.unwrap_or(if valhall { 9100.0 } else { 3000.0 }))?;
        let spacing = length("station spacing", self.spacing.unwrap_or(if on_cables { 50.0 } else { 100.0 }))?;
        let line_spacing =
            if on_cables { length("cable spacing", self.cable_spacing.unwrap_or(300.0))? } else { spacing };
        let too_many = || {
            Error::invalid(format!(
                "An array {aperture} m long with stations every {spacing} m, on lines {line_spacing} m apart, has \
                 more than the limit of {MAX_STATIONS} stations. Widen the spacing or shrink the aperture."
            ))
        };
        let width = if valhall { VALHALL_WIDTH * aperture } else { aperture };
        let lines = centred(width, line_spacing).ok_or_else(too_many)?;
        if on_cables && self.removed_cables.is_some() {
            let count = lines.len() as u32;
            if let Some(cable) = self.missing_cables().iter().find(|cable| !(1..=count).contains(cable)) {
                return Err(Error::invalid(format!(
                    "The array has no cable {cable}: its cables run from 1 to {count}. \
                     Take it off the list of removed cables."
                )));
            }
        }
        let missing: HashSet<u32> = self.missing_cables().iter().copied().collect();
        let mut random = Random::new(seed, LAYOUT_STREAM);
        let mut sites = Vec::new();
        for (line, across) in (1..).zip(lines).filter(|(line, _)| !missing.contains(line)) {
            let off_axis = if valhall { 2.0 * across / (VALHALL_MINOR_AXIS * aperture) } else { 0.0 };
            let chord = aperture * (1.0 - off_axis * off_axis).sqrt();
            for (sensor, along) in (1..).zip(centred(chord, spacing).ok_or_else(too_many)?) {
                let name =
                    if on_cables { format!("C{line:02}-{sensor:03}") } else { format!("S{:04}", sites.len() + 1) };
                let position = match self.layout {
                    Layout::Valhall => Point::new(across, along).rotated(VALHALL_AZIMUTH),
                    Layout::Cables | Layout::Regular => Point::new(across, along),
                    Layout::Random => Point::new(random.uniform() - 0.5, random.uniform() - 0.5) * aperture,
                };
                sites.push((name, position));
            }
            if sites.len() > MAX_STATIONS {
                return Err(too_many());
            }
        }
        Ok(sites)
    }
}

fn length(name: &str, metres: f64) -> Result<f64> {
    super::within(name, metres, 0.01, 1e7, "m")
}

/// As many offsets `spacing` apart as fit in `length`, centred on zero; `None` if there would be too many.
fn centred(length: f64, spacing: f64) -> Option<Vec<f64>> {
    // The allowance keeps the last station of 0.3 / 0.1.
    let gaps = (length / spacing + 1e-9).floor();
    (gaps < MAX_STATIONS as f64).then(|| (0..=gaps as u32).map(|gap| (f64::from(gap) - gaps / 2.0) * spacing).collect())
}
