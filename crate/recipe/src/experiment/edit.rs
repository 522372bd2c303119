//! Changes to an experiment that need to know where its stations are.

use super::simulation::Setup;
use super::{Experiment, StationEntry, StudySettings, two_figures};
use crate::settings::GeneralSettings;
use phasefront_core::settings::Preset;
use phasefront_core::survey::{Point, Stations};
use phasefront_core::synthetic::{ArraySettings, Layout, ModelSettings};
use phasefront_core::tomography::{MapSettings, Site};
use phasefront_core::{Error, Result};
use schemars::JsonSchema;
use serde::Deserialize;

/// Each position is an x and a y on the map (m), and means the station nearest to it.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub enum Edit {
    /// Removes the station, or brings it back.
    ToggleStation([f64; 2]),
    /// Removes the station's cable, or brings it back.
    ToggleCable([f64; 2]),
    /// Shows the wave from this station.
    MoveSource([f64; 2]),
    /// Replaces the array, and resets whatever was sized for the last one.
    UseStations(Vec<StationEntry>),
}

impl Edit {
    pub fn apply(self, mut experiment: Experiment) -> Result<Experiment> {
        let built_in = experiment.stations.is_empty();
        match self {
            Self::ToggleStation(position) => {
                let array = ArraySettings { removed_stations: Vec::new(), ..experiment.array.clone() };
                let (_, present) = Experiment { array, ..experiment.clone() }.arrays()?;
                toggle(&mut experiment.array.removed_stations, nearest(&present, position).to_owned());
            }
            Self::ToggleCable(position) => {
                let on_cables = built_in && matches!(experiment.array.layout, Layout::Valhall | Layout::Cables);
                let cable =
                    ArraySettings::cable_of(nearest(&experiment.arrays()?.0, position))
                        .filter(|_| on_cables)
                        .ok_or_else(|| Error::invalid("This array has no cables. Remove single stations instead."))?;
                let mut cables = experiment.array.missing_cables().to_vec();
                toggle(&mut cables, cable);
                experiment.array.removed_cables = Some(cables);
            }
            Self::MoveSource(position) => {
                experiment.study.shown_source = None;
                let setup = Setup::new(&experiment)?;
                let sources = setup.stations.filtered(|station| setup.can_be_source(station));
                experiment.study.shown_source = Some(nearest(&sources, position).into());
            }
            Self::UseStations(stations) => return on_stations(experiment, stations),
        }
        // The source that was shown may just have been removed.
        let (_, left) = experiment.arrays()?;
        experiment.study.shown_source.take_if(|name| left.index_of(name).is_none());
        Ok(experiment)
    }
}

fn nearest(stations: &Stations, [x, y]: [f64; 2]) -> &str {
    stations.nearest(Point::new(x, y), 0..stations.len() as u32).map_or("", |one| stations.name(one))
}

fn toggle<T: Ord>(list: &mut Vec<T>, item: T) {
    if list.contains(&item) {
        list.retain(|other| *other != item);
    } else {
        list.push(item);
        list.sort();
    }
}

fn on_stations(experiment: Experiment, stations: Vec<StationEntry>) -> Result<Experiment> {
    let site = Site::new(StationEntry::stations(&stations)?.positions(), Preset::Auto, &MapSettings::default())?;
    let Experiment { study, model, simulation, map, seed, .. } = experiment;
    Ok(Experiment {
        study: StudySettings { study: study.study, ..StudySettings::default() },
        general: GeneralSettings::default(),
        array: ArraySettings::default(),
        model: ModelSettings { velocity: usual_velocity(3.0 * site.spacing), size: None, strokes: Vec::new(), ..model },
        simulation,
        map: MapSettings {
            method: map.method,
            anisotropy: map.anisotropy,
            sources: map.sources,
            ..MapSettings::default()
        },
        seed,
        stations,
        coverage: None,
    })
}

/// A plausible phase velocity (m/s) for a wavelength (m): soil for metres, sediment for hundreds, crust beyond 10 km.
fn usual_velocity(wavelength: f64) -> f64 {
    two_figures((400.0 * (wavelength / 400.0).powf(0.6)).clamp(150.0, 3600.0))
}
