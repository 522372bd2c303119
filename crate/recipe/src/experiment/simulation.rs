//! Turns an experiment into the picks that its array would measure.

use super::Experiment;
use crate::mapping::MapInput;
use phasefront_core::job::{Share, map_watched};
use phasefront_core::settings::Choices;
use phasefront_core::statistics::round_number;
use phasefront_core::survey::{PeriodPicks, Pick, Stations};
use phasefront_core::synthetic::{Model, Physics, Simulator};
use phasefront_core::tomography::{Site, spread_order};
use phasefront_core::{Error, Monitor, Result};
use std::ops::RangeInclusive;
use std::sync::Arc;

/// With their gathers, about a gigabyte.
const MAX_PICKS: f64 = 2e7;

/// An experiment laid out on the ground.
pub struct Setup {
    pub stations: Arc<Stations>,
    pub model: Model,
    pub site: Site,
    pub choices: Choices,
    pub periods: Vec<f64>,
    /// In spread order.
    pub sources: Vec<u32>,
    /// Of the receivers from their source (m), for each period.
    pub distances: Vec<RangeInclusive<f64>>,
}

impl Setup {
    pub fn new(experiment: &Experiment) -> Result<Self> {
        experiment.check()?;
        let Experiment { general, map, .. } = experiment;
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
        let distances =
            |&period: &f64| site.distances((period, velocity), general.preset, map, &mut Choices::default());
        let distances: Vec<_> = periods.iter().map(distances).collect();
        let all: Vec<u32> = (0..stations.len() as u32).collect();
        let sources = spread_order(stations.positions(), &all, map.sources.map_or(all.len(), |count| count as usize));
        let receivers = |range: &RangeInclusive<f64>| {
            (std::f64::consts::PI * range.end().powi(2) * site.density()).min(all.len() as f64)
        };
        let picks = sources.len() as f64 * distances.iter().map(receivers).sum::<f64>();
        if picks > MAX_PICKS {
            return Err(Error::invalid(format!(
                "The experiment would simulate about {:.0} million times, and the limit is {:.0} million. Use fewer `sources` or `periods`.",
                picks / 1e6,
                MAX_PICKS / 1e6
            )));
        }
        Ok(Self { stations: Arc::new(stations), model, site, choices, periods, sources, distances })
    }

    /// The picks of `sources` at the period of this index.
    pub fn simulate(
        &self,
        experiment: &Experiment,
        index: usize,
        sources: &[u32],
        monitor: &dyn Monitor,
    ) -> Result<Arc<PeriodPicks>> {
        let (stations, period, distances) = (&*self.stations, self.periods[index], &self.distances[index]);
        let simulator = Simulator::new(
            stations,
            &self.model,
            period,
            *distances.end(),
            &experiment.simulation,
            experiment.seed.into(),
        )?;
        simulator.check_effort(sources.len())?;
        let gather = |&source: &u32| {
            let distance =
                |receiver: u32| stations.frame().range(stations.position(source), stations.position(receiver)).0;
            let in_range = |&receiver: &u32| receiver != source && distances.contains(&distance(receiver));
            simulator.picks(source, &(0..stations.len() as u32).filter(in_range).collect::<Vec<_>>())
        };
        let per_thread = if experiment.simulation.physics == Physics::Waves { 2 } else { 8 };
        let gathers = map_watched(monitor, "Simulating the waves", sources, per_thread, gather)?;
        Ok(Arc::new(PeriodPicks { period, picks: gathers.into_iter().collect::<Result<Vec<Vec<Pick>>>>()?.concat() }))
    }

    pub fn simulate_all(&self, experiment: &Experiment, monitor: &dyn Monitor) -> Result<Vec<Arc<PeriodPicks>>> {
        let count = self.periods.len();
        (0..count)
            .map(|index| self.simulate(experiment, index, &self.sources, &Share::step(monitor, index, count)))
            .collect()
    }

    pub fn map_input(&self, experiment: &Experiment, picks: Vec<Arc<PeriodPicks>>) -> MapInput {
        let (preset, settings) = (experiment.general.preset, experiment.map.clone());
        MapInput {
            stations: self.stations.clone(),
            site: self.site.clone(),
            picks,
            excluded: Default::default(),
            preset,
            settings,
        }
    }
}
