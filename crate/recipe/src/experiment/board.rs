//! The figures and scores that hold a map against the true model.

use super::fabric::TrueFabric;
use super::simulation::Setup;
use crate::anisotropy::Fabric;
pub use crate::figures::known;
use crate::figures::{describe_range, field_map, velocity_scale};
use crate::{Panel, Stat, View};
use phasefront_core::statistics::{correlation, mean};
use phasefront_core::survey::{Grid, Stations, VelocityMap};
use phasefront_plot::{ColourScale, Map, Palette};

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
        Self { correlation: correlation(&found, &expected), rms_error: rms(&difference(&map.velocity, truth)) }
    }
}

pub fn difference(first: &[f32], second: &[f32]) -> Vec<f32> {
    first.iter().zip(second).map(|(first, second)| first - second).collect()
}

pub fn rms(values: &[f32]) -> f64 {
    mean(&known(values).iter().map(|value| value * value).collect::<Vec<_>>()).sqrt()
}

/// The true model, and the colour scales that all of an experiment's maps share.
pub struct Board<'a> {
    pub stations: &'a Stations,
    pub grid: Grid,
    /// The model's velocity at every cell (m/s).
    pub truth: Vec<f32>,
    pub fabric: TrueFabric,
    background: f64,
    /// The greatest departure from the background (m/s).
    pub swing: f64,
}

impl<'a> Board<'a> {
    pub fn new(setup: &'a Setup) -> Self {
        let (grid, background) = (setup.site.grid, setup.experiment.model.velocity);
        let truth = setup.model.field(&grid);
        let swing = truth.iter().map(|&velocity| (f64::from(velocity) - background).abs()).fold(0.0, f64::max);
        // A constant model still needs a range, in which its artefacts show.
        let swing = if swing > 1e-6 * background { swing } else { 0.025 * background };
        Self { stations: &setup.stations, grid, truth, fabric: TrueFabric::new(&setup.model, grid), background, swing }
    }

    pub fn velocity_map(&self, velocity: &[f32]) -> Map {
        let scale = velocity_scale().range(self.background - self.swing, self.background + self.swing);
        field_map(self.stations, self.grid, velocity.to_vec(), scale)
    }

    pub fn velocities(&self, id: &str, title: impl Into<String>, velocity: &[f32]) -> Panel {
        Panel::new(id, title, describe_range(velocity, "m/s"), self.velocity_map(velocity))
    }

    pub fn input(&self) -> Panel {
        let Some(fabric) = self.fabric.drawn() else { return self.velocities("input", "Input model", &self.truth) };
        let summary = format!("{:.0} m/s, with up to {:.1}% of anisotropy.", self.background, self.fabric.greatest);
        Panel::new(
            "input",
            "Input model",
            summary,
            self.velocity_map(&self.truth).with(fabric.ticks(self.fabric.key())),
        )
    }

    pub fn recovered(&self, map: &VelocityMap) -> Panel {
        self.with_ticks("recovered", format!("Recovered at {} s", map.period), map)
    }

    /// A map's velocities, under its fast directions if it has any.
    pub fn with_ticks(&self, id: &str, title: String, map: &VelocityMap) -> Panel {
        let Some(fabric) = Fabric::of(map) else { return self.velocities(id, title, &map.velocity) };
        Panel::new(id, title, fabric.summary(), self.velocity_map(&map.velocity).with(fabric.ticks(self.fabric.key())))
    }

    /// A map of velocity differences, coloured up to `reach` (m/s) either way.
    pub fn differences(&self, id: &str, title: impl Into<String>, name: &str, values: Vec<f32>, reach: f64) -> Panel {
        let mut summary = describe_range(&values, "m/s");
        if rms(&values).is_finite() {
            summary += &format!(" Their RMS is {:.2} m/s.", rms(&values));
        }
        let scale = ColourScale::new(name, "m/s", Palette::Diverging).range(-reach, reach);
        Panel::new(id, title, summary, field_map(self.stations, self.grid, values, scale))
    }

    pub fn residual(&self, id: &str, title: impl Into<String>, map: &VelocityMap) -> Panel {
        self.differences(id, title, "Recovered − input", difference(&map.velocity, &self.truth), self.swing)
    }

    pub fn rms_stat(&self, id: &str, label: &str, map: &VelocityMap) -> Stat {
        Stat::new(id, label, Score::of(map, &self.truth).rms_error, "m/s", 2)
    }

    /// The input, recovered and residual maps, and their score.
    pub fn recovery(&self, map: &VelocityMap) -> View {
        View {
            panels: vec![self.input(), self.recovered(map), self.residual("residual", "Residual", map)],
            stats: vec![
                Stat::new("correlation", "Correlation", Score::of(map, &self.truth).correlation, "", 3),
                self.rms_stat("rms", "RMS error", map),
            ],
            ..View::default()
        }
    }
}
