//! Turns an experiment into the picks that its array would measure.

use super::{Experiment, Study, two_figures};
use crate::mapping::MapInput;
use phasefront_core::job::map_watched;
use phasefront_core::settings::Choices;
use phasefront_core::statistics::round_number;
use phasefront_core::survey::{PeriodPicks, Pick, Stations};
use phasefront_core::synthetic::{Model, Physics, Simulator};
use phasefront_core::tomography::{MapSettings, Site, spread_order};
use phasefront_core::{Error, Monitor, Result};
use std::collections::BTreeMap;
use std::f64::consts::PI;
use std::ops::RangeInclusive;
use std::sync::Arc;

/// With their gathers, about a gigabyte.
pub const MAX_PICKS: f64 = 2e7;

/// An experiment laid out on the ground.
pub struct Setup<'a> {
    pub experiment: &'a Experiment,
    /// Before any removal.
    pub whole: Stations,
    pub stations: Arc<Stations>,
    pub model: Model,
    pub site: Site,
    pub choices: Choices,
    pub periods: Vec<f64>,
    /// In spread order.
    pub sources: Vec<u32>,
    /// The receivers that each source is limited to, in the test of a real map.
    receivers: Option<BTreeMap<u32, Vec<u32>>>,
    /// Of the receivers from their source (m), for each period.
    pub distances: Vec<RangeInclusive<f64>>,
}

impl<'a> Setup<'a> {
    pub fn new(experiment: &'a Experiment) -> Result<Self> {
        experiment.check()?;
        let Experiment { general, map, coverage, .. } = experiment;
        let (whole, stations) = experiment.arrays()?;
        let mut choices = Choices::default();
        let model = Model::new(&experiment.model, &whole, &mut choices)?;
        let site = Site::new(stations.positions(), general.preset, map)?;
        let velocity = experiment.model.velocity;
        let mut periods = general.sorted_periods()?;
        if periods.is_empty() {
            let period = round_number(3.0 * site.spacing / velocity);
            periods.push(choices.choose("periods", None, period, "a wavelength of about three station spacings"));
        }
        if let (Study::Periods, &[period]) = (experiment.study.study, &periods[..]) {
            periods = [two_figures(0.7 * period), period, two_figures(1.3 * period), two_figures(1.6 * period)].into();
        }
        let distances =
            |&period: &f64| site.distances((period, velocity), general.preset, map, &mut Choices::default());
        let distances: Vec<_> = periods.iter().map(distances).collect();
        let receivers = coverage.as_ref().map(|kept| kept.receivers(&experiment.stations, &stations)).transpose()?;
        let candidates: Vec<u32> = match &receivers {
            Some(gathers) => gathers.keys().copied().collect(),
            None => (0..stations.len() as u32).collect(),
        };
        let wanted = map.sources.map_or(candidates.len(), |count| count as usize);
        let sources = spread_order(stations.positions(), &candidates, wanted);
        let pairs = |range: &RangeInclusive<f64>| match &receivers {
            Some(gathers) => sources.iter().map(|source| gathers[source].len() as f64).sum(),
            None => sources.len() as f64 * (PI * range.end().powi(2) * site.density()).min(stations.len() as f64),
        };
        let picks: f64 = distances.iter().map(pairs).sum();
        if picks > MAX_PICKS {
            return Err(Error::invalid(format!(
                "The experiment would simulate about {:.0} million times, and the limit is {:.0} million. Use fewer `sources` or `periods`.",
                picks / 1e6,
                MAX_PICKS / 1e6
            )));
        }
        let stations = Arc::new(stations);
        Ok(Self { experiment, whole, stations, model, site, choices, periods, sources, receivers, distances })
    }

    pub fn can_be_source(&self, station: u32) -> bool {
        self.receivers.as_ref().is_none_or(|gathers| gathers.contains_key(&station))
    }

    /// For the period of this index.
    pub fn simulator(&self, model: &Model, index: usize) -> Result<Simulator> {
        let Experiment { simulation, seed, .. } = self.experiment;
        let reach = *self.distances[index].end();
        Simulator::new(&self.stations, model, self.periods[index], reach, simulation, (*seed).into())
    }

    /// The picks of `sources` at the period of this index.
    pub fn simulate(
        &self,
        model: &Model,
        index: usize,
        sources: &[u32],
        monitor: &dyn Monitor,
    ) -> Result<Arc<PeriodPicks>> {
        let (stations, distances) = (&*self.stations, &self.distances[index]);
        let simulator = self.simulator(model, index)?;
        simulator.check_effort(sources.len())?;
        let all: Vec<u32> = (0..stations.len() as u32).collect();
        let gather = |&source: &u32| {
            let distance =
                |receiver: u32| stations.frame().range(stations.position(source), stations.position(receiver)).0;
            let in_range = |&receiver: &u32| receiver != source && distances.contains(&distance(receiver));
            let listed = self.receivers.as_ref().map_or(&all, |gathers| &gathers[&source]);
            simulator.picks(source, &listed.iter().copied().filter(in_range).collect::<Vec<_>>())
        };
        let per_thread = if self.experiment.simulation.physics == Physics::Waves { 2 } else { 8 };
        let gathers = map_watched(monitor, "Simulating the waves", sources, per_thread, gather)?;
        let picks = gathers.into_iter().collect::<Result<Vec<Vec<Pick>>>>()?.concat();
        Ok(Arc::new(PeriodPicks { period: self.periods[index], picks }))
    }

    pub fn map_input(&self, picks: Vec<Arc<PeriodPicks>>, settings: MapSettings) -> MapInput {
        let preset = self.experiment.general.preset;
        MapInput {
            stations: self.stations.clone(),
            site: self.site.clone(),
            picks,
            kind: Default::default(),
            excluded: Default::default(),
            preset,
            settings,
        }
    }
}
