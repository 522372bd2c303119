//! The error against the spline's tension (Mordret et al. 2013, figure 9).

use super::{NO_POINTS, error_chart, sorted, sweep_axis, with_curve};
use crate::experiment::board::Score;
use crate::experiment::trial::{Finding, Trial};
use crate::{Panel, Stat, View};
use phasefront_core::job::Share;
use phasefront_core::settings::Preset;
use phasefront_core::survey::VelocityMap;
use phasefront_core::synthetic::ModelKind;
use phasefront_core::tomography::MapSettings;
use phasefront_core::{Monitor, Result};
use phasefront_plot::{Ink, Mark};

/// Only tension over the squared tension length matters, so the sweep spans many decades. It holds the paper's two.
const TENSIONS: [f64; 8] = [1e-5, 1e-4, 1e-3, 0.003, 0.01, 0.07, 0.2, 0.5];

struct Swept {
    tension: f64,
    map: VelocityMap,
    cells: usize,
    /// Metres per second.
    error: f64,
}

pub fn run(trial: &Trial, monitor: &dyn Monitor) -> Result<Finding> {
    let experiment = trial.setup.experiment;
    let tensions = sorted(experiment.study.tensions.clone().unwrap_or_else(|| TENSIONS.into()));
    let step = |index: usize| Share::step(monitor, index, tensions.len() + 1);
    let mapped = trial.map(&[trial.settings().method], &step(0), &|maps| view(trial, &maps[0], &tensions, &[]))?;
    let mut sweep = Vec::new();
    for (index, &tension) in tensions.iter().enumerate() {
        let map = if trial.settings().tension == Some(tension) {
            mapped.map().clone()
        } else {
            let settings = MapSettings { tension: Some(tension), ..trial.settings().clone() };
            trial.remap(mapped.picks.clone(), &settings, &step(index + 1))?
        };
        let (cells, error) = (map.resolved_cells().count(), Score::of(&map, &trial.board.truth).rms_error);
        sweep.push(Swept { tension, map, cells, error });
        trial.show(&|| view(trial, mapped.map(), &tensions, &sweep));
    }
    let mut view = view(trial, mapped.map(), &tensions, &sweep);
    let is_exact = experiment.general.preset == Preset::Auto
        && experiment.model.model == ModelKind::Constant
        && experiment.simulation.time_noise == 0.0;
    if is_exact {
        view.warnings.push(
            "The automatic preset recovers a constant model at any tension, so this minimum means nothing. \
             Set `preset` to Mordret 2013, or choose another model."
                .into(),
        );
    } else if best(&sweep).is_some_and(|best| [tensions[0], tensions[tensions.len() - 1]].contains(&best.tension)) {
        view.warnings.push("The least error is at an end of the sweep, so the minimum may lie beyond it.".into());
    }
    let row = |one: &Swept| vec![("tension", one.tension), ("rms_m_s", one.error), ("cells", one.cells as f64)];
    Ok(Finding { curve: sweep.iter().map(row).collect(), ..mapped.finding(view) })
}

/// A tension cannot win by masking most of the map.
fn best(sweep: &[Swept]) -> Option<&Swept> {
    let fullest = sweep.iter().map(|one| one.cells).max()?;
    sweep.iter().filter(|one| 2 * one.cells > fullest).min_by(|a, b| a.error.total_cmp(&b.error))
}

fn view(trial: &Trial, as_set: &VelocityMap, tensions: &[f64], sweep: &[Swept]) -> View {
    let board = trial.board;
    let points = sweep.iter().map(|one| [one.tension, one.error]).collect();
    let own_error = Mark::HorizontalLine(Score::of(as_set, &board.truth).rms_error);
    let chart = error_chart(sweep_axis("Tension", "", tensions)).with("As set", Ink::Series(1), own_error);
    let mut chart = with_curve(chart, "Sweep", 0, points);
    let (mut summary, mut best_title) = (NO_POINTS.to_owned(), "Error at the best tension".to_owned());
    let best = best(sweep);
    if let Some(&Swept { tension, error, .. }) = best {
        chart = chart.with("", Ink::Highlight, Mark::Marked { point: [tension, error], label: tension.to_string() });
        summary = format!("The error is least, {error:.2} m/s, at a tension of {tension}.");
        best_title = format!("Error at the best, {tension}");
    }
    let own_title = trial.settings().tension.map_or("Error as set".into(), |one| format!("Error at tension {one}"));
    let blank = VelocityMap::unresolved(as_set.period, as_set.grid);
    let (tension, error) = best.map_or((f64::NAN, f64::NAN), |best| (best.tension, best.error));
    let decimals = tension.to_string().split_once('.').map_or(0, |(_, digits)| digits.len().min(8));
    View {
        panels: vec![
            board.residual("residual", own_title, as_set),
            Panel::new("tension-curve", "Error against tension", summary, chart),
            board.residual("best-residual", best_title, best.map_or(&blank, |best| &best.map)),
        ],
        stats: vec![
            board.rms_stat("rms", "Error as set", as_set),
            Stat::new("best_tension", "Best tension", tension, "", decimals as u8),
            Stat::new("best_rms", "Error there", error, "m/s", 2),
        ],
        ..View::default()
    }
}
