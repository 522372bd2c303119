//! The questions that an experiment can be asked. Each study maps the experiment as it is set, and then goes further.

mod anisotropy;
mod comparison;
mod correlation_length;
mod rays;
mod recovery;
mod sizes;
mod stacking;
mod tension;
mod time_lapse;
mod wavefield;

pub(super) use comparison::complete_period_charts;

use super::trial::{Finding, Trial};
use phasefront_core::{Error, Monitor, Result};
use phasefront_plot::{Axis, Chart, Ink, Mark};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Each value of a sweep costs a whole tomography.
const MAX_SWEEP: usize = 24;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Study {
    /// The input model against the map made from its travel times.
    #[default]
    #[schemars(title = "Recovery")]
    Recovery,
    /// One virtual source's wave in motion, and the velocity that it alone gives.
    #[schemars(title = "Wavefield")]
    Wavefield,
    /// How the error falls as virtual sources are added.
    #[schemars(title = "Stacking")]
    Stacking,
    /// Eikonal and Helmholtz tomography side by side.
    #[schemars(title = "Both methods")]
    Comparison,
    /// The error of both methods at each period; a single period becomes four around it.
    #[schemars(title = "Period sweep")]
    Periods,
    /// The error at each tension of the spline, with its minimum.
    #[schemars(title = "Tension sweep")]
    Tension,
    /// The smallest checkerboard that each place recovers.
    #[schemars(title = "Size sweep")]
    Sizes,
    /// How far apart two cells can be before their measurements vary independently.
    #[schemars(title = "Correlation length")]
    Correlation,
    /// The model is surveyed repeatedly before and after a small change, which the maps must tell from their scatter.
    #[schemars(title = "Time lapse")]
    TimeLapse,
    /// The 2-psi fit and elliptical tomography side by side; in an isotropic model, what they find is false.
    #[schemars(title = "Anisotropy")]
    Anisotropy,
    /// Straight-ray, eikonal and Helmholtz tomography side by side.
    #[schemars(title = "Straight rays")]
    Rays,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct StudySettings {
    /// The question to ask of the experiment.
    #[schemars(title = "Study")]
    pub study: Study,
    /// The tensions to sweep: eight from 0.00001 to 0.5, unless set.
    #[schemars(title = "Tensions")]
    pub tensions: Option<Vec<f64>>,
    /// The checkerboard wavelengths to sweep: 1 to 8 station gaps, unless set.
    #[schemars(title = "Sizes", extend("unit" = "m"))]
    pub sizes: Option<Vec<f64>>,
    /// The station whose wavefield is shown: the most central source, unless set.
    #[schemars(title = "Shown source")]
    pub shown_source: Option<String>,
    /// The peak of the time lapse's change of velocity: 1%, unless set.
    #[schemars(title = "Change", range(min = -20.0, max = 20.0), extend("unit" = "%"))]
    pub change: Option<f64>,
    /// The surveys before the time lapse's change, and after it: 5, unless set.
    #[schemars(title = "Repeats", range(min = 2, max = 24))]
    pub repeats: Option<u32>,
}

impl StudySettings {
    pub(super) fn check(&self) -> Result<()> {
        for (name, values, [min, max]) in
            [("tensions", &self.tensions, [1e-6, 0.999]), ("sizes", &self.sizes, [0.01, 1e7])]
        {
            let Some(values) = values else { continue };
            if !(1..=MAX_SWEEP).contains(&values.len()) {
                return Err(Error::invalid(format!("`{name}` has {} values. Give 1 to {MAX_SWEEP}.", values.len())));
            }
            if let Some(value) = values.iter().find(|&value| !(min..=max).contains(value)) {
                return Err(Error::invalid(format!("`{name}` holds {value}. Give values from {min} to {max}.")));
            }
        }
        crate::settings::check(self)
    }
}

/// `earlier` holds the findings of the shorter periods.
pub(super) fn run(trial: &Trial, earlier: &[Finding], monitor: &dyn Monitor) -> Result<Finding> {
    match trial.setup.experiment.study.study {
        Study::Recovery => recovery::run(trial, monitor),
        Study::Anisotropy => anisotropy::run(trial, monitor),
        Study::Rays => rays::run(trial, monitor),
        Study::Wavefield => wavefield::run(trial, monitor),
        Study::Stacking => stacking::run(trial, monitor),
        Study::Comparison => comparison::side_by_side(trial, monitor),
        Study::Periods => comparison::against_period(trial, earlier, monitor),
        Study::Tension => tension::run(trial, monitor),
        Study::Sizes => sizes::run(trial, monitor),
        Study::Correlation => correlation_length::run(trial, monitor),
        Study::TimeLapse => time_lapse::run(trial, monitor),
    }
}

/// Ascending, and each once.
fn sorted(mut values: Vec<f64>) -> Vec<f64> {
    values.sort_by(f64::total_cmp);
    values.dedup();
    values
}

/// An empty chart of error against `x`, whose scale starts at zero.
fn error_chart(x: Axis) -> Chart {
    Chart::new(x, Axis::new("RMS error", "m/s")).with("", Ink::Muted, Mark::HorizontalLine(0.0))
}

fn with_curve(chart: Chart, label: &str, series: u8, points: Vec<[f64; 2]>) -> Chart {
    let ink = Ink::Series(series);
    chart.with(label, ink, Mark::Line(points.clone())).with(label, ink, Mark::Points(points))
}

/// A logarithmic axis that holds `values`, which ascend, and so stays put while a sweep fills in.
fn sweep_axis(name: &str, unit: &str, values: &[f64]) -> Axis {
    let (first, last) = (values[0], values[values.len() - 1]);
    let margin = (last / first).powf(0.06).max(1.05);
    Axis::new(name, unit).logarithmic().range(first / margin, last * margin)
}

/// The first and the last of the `points` that have a value.
fn ends(points: &[[f64; 2]]) -> Option<([f64; 2], [f64; 2])> {
    let mut known = points.iter().copied().filter(|point| point[1].is_finite());
    let first = known.next()?;
    Some((first, known.next_back().unwrap_or(first)))
}

/// What a chart's summary says before it has a point.
const NO_POINTS: &str = "No map has been scored.";
