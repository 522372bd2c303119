//! The recovery test: the true model against the map made from its picks.

use super::Experiment;
use super::simulation::Setup;
use crate::figures::{describe_range, field_map, velocity_scale};
use crate::mapping::Mapping;
use crate::{Host, Job, MapFormat, Output, Panel, Recipe, Reply, Stat, View};
use phasefront_core::Result;
use phasefront_core::job::{Share, Unwatched};
use phasefront_core::statistics::{correlation, mean};
use phasefront_core::survey::VelocityMap;
use phasefront_plot::{ColourScale, Palette};

/// A run with many times this number of sources first shows a map from these few.
const PILOT_SOURCES: usize = 40;

/// How well a map matches the truth over its resolved cells.
#[derive(Clone, Copy, Debug)]
pub struct Score {
    /// NaN for a constant model.
    pub correlation: f64,
    /// Metres per second.
    pub rms_error: f64,
}

impl Score {
    pub fn of(map: &VelocityMap, truth: &[f32]) -> Self {
        let (found, expected): (Vec<f64>, Vec<f64>) =
            map.resolved_cells().map(|cell| (f64::from(map.velocity[cell]), f64::from(truth[cell]))).unzip();
        let squares: Vec<f64> =
            found.iter().zip(&expected).map(|(found, expected)| (found - expected).powi(2)).collect();
        Self { correlation: correlation(&found, &expected), rms_error: mean(&squares).sqrt() }
    }
}

pub struct Recovery {
    pub experiment: Experiment,
    setup: Setup,
    /// The model's velocity at every cell (m/s).
    pub truth: Vec<f32>,
    pub mapping: Mapping,
}

impl Recovery {
    /// Takes the picks of the `previous` run if only the map stage differs from it.
    pub fn run(experiment: Experiment, previous: Option<&Self>, host: &dyn Host) -> Result<Self> {
        let setup = Setup::new(&experiment)?;
        let truth = setup.model.field(&setup.site.grid);
        let show = |make: &dyn Fn() -> VelocityMap| {
            host.preview(&|| Reply::View(compare(&setup, &truth, &make(), View::default())))
        };
        let blank = || VelocityMap::unresolved(setup.periods[0], setup.site.grid);
        let (picks, mapping_starts) = match previous.filter(|previous| previous.has_picks_of(&experiment, &setup)) {
            Some(previous) => (previous.mapping.input.picks.clone(), 0.0),
            None => {
                show(&|| pilot(&experiment, &setup).unwrap_or_else(blank));
                (setup.simulate_all(&experiment, &Share::new(host, 0.0, 0.5))?, 0.5)
            }
        };
        let mapping = setup.map_input(&experiment, picks).map(&Share::new(host, mapping_starts, 1.0), &show)?;
        Ok(Self { experiment, setup, truth, mapping })
    }

    fn has_picks_of(&self, experiment: &Experiment, setup: &Setup) -> bool {
        let (old, new) = (&self.experiment, experiment);
        (&old.model, &old.simulation, old.seed, &old.array, &old.stations)
            == (&new.model, &new.simulation, new.seed, &new.array, &new.stations)
            && (&self.setup.periods, &self.setup.sources, &self.setup.distances)
                == (&setup.periods, &setup.sources, &setup.distances)
    }

    pub fn recipe(&self) -> Recipe {
        Recipe::new(Job::Experiment(self.experiment.clone()))
    }

    /// The CSV has the true velocity beside the recovered one.
    pub fn map_files(&self, format: MapFormat) -> Vec<Output<'_>> {
        crate::export::map_files(&self.mapping, format, Some(&self.truth))
    }

    /// The period nearest to `period`.
    pub fn view(&self, period: Option<f64>) -> View {
        let index = self.mapping.index_near(period);
        compare(&self.setup, &self.truth, &self.mapping.maps[index], self.mapping.view(index))
    }
}

/// A first map from a few sources, when simulating them all will take a while.
fn pilot(experiment: &Experiment, setup: &Setup) -> Option<VelocityMap> {
    if setup.sources.len() < 10 * PILOT_SOURCES {
        return None;
    }
    let picks = setup.simulate(experiment, 0, &setup.sources[..PILOT_SOURCES], &Unwatched).ok()?;
    setup.map_input(experiment, vec![picks]).map(&Unwatched, &|_| ()).ok()?.maps.pop()
}

/// Adds the input, recovered and residual maps and their score to `view`.
fn compare(setup: &Setup, truth: &[f32], map: &VelocityMap, mut view: View) -> View {
    let (slowest, fastest) = truth
        .iter()
        .fold((f64::INFINITY, 0.0), |(low, high), &value| (low.min(value.into()), f64::max(high, value.into())));
    let middle = slowest.midpoint(fastest);
    // A constant model still needs a range, in which its artefacts show.
    let half_range = if fastest > slowest { fastest - middle } else { 0.025 * middle };
    let scale = velocity_scale().range(middle - half_range, middle + half_range);
    let residual_scale =
        ColourScale::new("Recovered − input", "m/s", Palette::Diverging).range(-half_range, half_range);
    let residual: Vec<f32> = map.velocity.iter().zip(truth).map(|(found, expected)| found - expected).collect();
    let panel = |id: &str, title: String, values: &[f32], scale: &ColourScale| {
        Panel::new(
            id,
            title,
            describe_range(values, "m/s"),
            field_map(&setup.stations, map.grid, values.to_vec(), scale.clone()),
        )
    };
    view.panels = vec![
        panel("input", "Input model".into(), truth, &scale),
        panel("recovered", format!("Recovered at {} s", map.period), &map.velocity, &scale),
        panel("residual", "Residual".into(), &residual, &residual_scale),
    ];
    let score = Score::of(map, truth);
    let stats = [
        Stat::new("correlation", "Correlation", score.correlation, "", 3),
        Stat::new("rms", "RMS error", score.rms_error, "m/s", 2),
    ];
    view.stats.splice(0..0, stats);
    view.choices.0.extend(setup.choices.0.iter().cloned());
    view.period = map.period;
    view
}
