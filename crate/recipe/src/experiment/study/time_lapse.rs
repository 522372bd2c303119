//! Repeated surveys of the model before and after a small change (de Ridder 2014, chapter 5).

use crate::experiment::board::{difference, known};
use crate::experiment::simulation::Setup;
use crate::experiment::trial::{Finding, Trial};
use crate::experiment::{Experiment, two_figures};
use crate::maps::substacks::shared_settings;
use crate::time_lapse::PeriodChange;
use crate::time_lapse::figures::{LEVEL, Sheet};
use crate::{Stat, View};
use phasefront_core::job::Share;
use phasefront_core::random::Random;
use phasefront_core::statistics::{correlation, mean};
use phasefront_core::survey::{PeriodPicks, Pick};
use phasefront_core::synthetic::SimulationSettings;
use phasefront_core::time_lapse::Change;
use phasefront_core::{Monitor, Result};
use std::cell::Cell;
use std::sync::Arc;

const CHANGE_PERCENT: f64 = 1.0;
const REPEATS: u32 = 5;
/// The time noise, in periods, if the experiment has none: identical surveys would have no scatter to test against.
const LEAST_NOISE: f64 = 0.005;
/// The width of the change at half its height, over the side of a square as large as the array.
const WIDTH: f64 = 0.3;

pub fn run(trial: &Trial, monitor: &dyn Monitor) -> Result<Finding> {
    let (experiment, board) = (trial.setup.experiment, trial.board);
    let percent = experiment.study.change.unwrap_or(CHANGE_PERCENT);
    let repeats = experiment.study.repeats.unwrap_or(REPEATS) as usize;
    let (mut noise, mut warnings) = (experiment.simulation.clone(), Vec::new());
    if noise.time_noise == 0.0 {
        noise.time_noise = two_figures(LEAST_NOISE * trial.period());
        warnings
            .push(format!("With no `time_noise` the surveys would be identical, so {} s is used.", noise.time_noise));
    }
    // The waves are simulated once for each model, and every survey adds its own noise to them.
    let simulation = SimulationSettings { time_noise: 0.0, amplitude_noise: 0.0, ..noise.clone() };
    let quiet = Experiment { simulation, ..experiment.clone() };
    let setup = Setup::new(&quiet)?;
    let (centre, width) =
        (setup.whole.bounds().centre(), WIDTH * setup.site.spacing * (setup.whole.len() as f64).sqrt());
    let models = [0.0, percent / 100.0].map(|fraction| setup.model.changed(centre, width, fraction));

    let (steps, done) = (2 * repeats + 4, Cell::new(0));
    let step = || Share::step(monitor, done.replace(done.get() + 1), steps);
    let mapped = trial.recover(&step())?;
    let simulate = |set: usize| setup.simulate(&models[set], trial.index, &setup.sources, &step());
    let exact = [simulate(0)?, simulate(1)?];
    let survey = |set: usize, repeat: usize| {
        let stream = (trial.index << 16 | set << 8 | repeat) as u64;
        with_noise(&exact[set], &noise, Random::new(experiment.seed.into(), !stream))
    };
    let firsts = [0, 1].map(|set| setup.map_input(vec![survey(set, 0)], trial.settings().clone()));
    let settings = shared_settings(firsts, &step())?;
    let maps = |set: usize| -> Result<Vec<Vec<f32>>> {
        (0..repeats).map(|repeat| Ok(trial.remap(survey(set, repeat), &settings, &step())?.velocity)).collect()
    };
    let sets = [maps(0)?, maps(1)?];
    let change = Change::between(&sets[0], &sets[1]);
    let truth = difference(&models[1].field(&board.grid), &board.truth);
    let shown = PeriodChange { period: trial.period(), grid: board.grid, counts: [repeats; 2], change };
    let sheet = Sheet { frame: board.stations.frame(), stations: Some(board.stations), shown: &shown };
    let peak = known(&truth).into_iter().map(f64::abs).fold(0.0, f64::max);
    let reach = peak.max(experiment.model.velocity * 1e-3);
    let [found, significant, test, scatter, _] = sheet.findings(reach);
    let planted = sheet.changes("true-change", "True change", truth.clone(), reach);
    let stats = scores(&shown.change, &truth, peak).into_iter().chain(sheet.stats().pop()).collect();
    let view = View {
        panels: vec![planted, found, significant, board.input(), test, scatter],
        stats,
        warnings,
        ..View::default()
    };
    let Change { change, sigma, p_value, .. } = shown.change;
    let p_value = p_value.into_iter().map(|p| p as f32).collect();
    let columns =
        vec![("true_change_m_s", truth), ("change_m_s", change), ("change_sigma_m_s", sigma), ("p_value", p_value)];
    Ok(Finding { columns, ..mapped.finding(view) })
}

fn with_noise(exact: &PeriodPicks, noise: &SimulationSettings, mut random: Random) -> Arc<PeriodPicks> {
    let noisy = |pick: &Pick| Pick {
        time: pick.time + (noise.time_noise * random.normal()) as f32,
        amplitude: pick.amplitude * (noise.amplitude_noise / 100.0 * random.normal()).exp() as f32,
        ..*pick
    };
    Arc::new(PeriodPicks { period: exact.period, picks: exact.picks.iter().map(noisy).collect() })
}

/// The change counts as planted where it has half of its `peak`, and as absent where it has under a hundredth.
fn scores(change: &Change, truth: &[f32], peak: f64) -> [Stat; 4] {
    let is_planted = |cell: usize| f64::from(truth[cell].abs()) > 0.5 * peak;
    let is_absent = |cell: usize| f64::from(truth[cell].abs()) <= 0.01 * peak;
    let both = |is_counted: &dyn Fn(usize) -> bool| -> (Vec<f64>, Vec<f64>) {
        let cells = (0..truth.len()).filter(|&cell| change.change[cell].is_finite() && is_counted(cell));
        cells.map(|cell| (f64::from(change.change[cell]), f64::from(truth[cell]))).unzip()
    };
    let (everywhere, planted) = (both(&|_| true), both(&is_planted));
    [
        Stat::new("detected", "Change detected", 100.0 * change.share_below(LEVEL, &is_planted), "%", 0),
        Stat::new("false_alarms", "False alarms", 100.0 * change.share_below(LEVEL, &is_absent), "%", 1),
        Stat::new("recovered", "Size recovered", 100.0 * mean(&planted.0) / mean(&planted.1), "%", 0),
        Stat::new("correlation", "Correlation", correlation(&everywhere.0, &everywhere.1), "", 3),
    ]
}
