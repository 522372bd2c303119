//! Eikonal against Helmholtz tomography, from the same times and splines (Mordret et al. 2013, figure 10).

use super::{NO_POINTS, ends, error_chart, with_curve};
use crate::experiment::board::{Board, Score, difference, rms};
use crate::experiment::trial::{Finding, Trial};
use crate::figures::usual_range;
use crate::{Panel, Stat, View};
use phasefront_core::survey::VelocityMap;
use phasefront_core::synthetic::Physics;
use phasefront_core::tomography::Method;
use phasefront_core::{Monitor, Result};
use phasefront_plot::{Axis, Ink, Mark};

const CURVE: [&str; 3] = ["eikonal_rms_m_s", "helmholtz_rms_m_s", "difference_rms_m_s"];

pub fn side_by_side(trial: &Trial, monitor: &dyn Monitor) -> Result<Finding> {
    let board = trial.board;
    compare(trial, monitor, &|maps| {
        let title = |method: &str| format!("{method} at {} s", trial.period());
        let [eikonal_error, helmholtz_error, change] = difference_panels(board, maps, board.swing / 2.0);
        vec![
            board.input(),
            board.velocities("eikonal", title("Eikonal"), &maps[0].velocity),
            board.velocities("helmholtz", title("Helmholtz"), &maps[1].velocity),
            change,
            eikonal_error,
            helmholtz_error,
        ]
    })
}

pub fn against_period(trial: &Trial, earlier: &[Finding], monitor: &dyn Monitor) -> Result<Finding> {
    compare(trial, monitor, &|maps| {
        // At short periods the difference would not show on the errors' scale.
        let [low, high] = usual_range(&difference(&maps[1].velocity, &maps[0].velocity));
        let reach = high.max(-low).max(trial.board.swing / 100.0);
        let [eikonal_error, helmholtz_error, change] = difference_panels(trial.board, maps, reach);
        vec![period_chart(earlier, trial.period()), change, eikonal_error, helmholtz_error]
    })
}

/// Gives every period the chart of them all.
pub fn complete_period_charts(findings: &mut [Finding]) {
    for index in 0..findings.len() {
        findings[index].view.panels[0] = period_chart(findings, findings[index].map.period);
    }
}

/// `panels` draws the eikonal and the Helmholtz map, in that order.
fn compare(trial: &Trial, monitor: &dyn Monitor, panels: &dyn Fn(&[VelocityMap]) -> Vec<Panel>) -> Result<Finding> {
    let board = trial.board;
    let change = |maps: &[VelocityMap]| rms(&difference(&maps[1].velocity, &maps[0].velocity));
    let draft = |maps: &[VelocityMap]| View {
        panels: panels(maps),
        stats: vec![
            board.rms_stat("eikonal_rms", "Eikonal error", &maps[0]),
            board.rms_stat("helmholtz_rms", "Helmholtz error", &maps[1]),
            Stat::new("difference_rms", "Their difference", change(maps), "m/s", 2),
        ],
        ..View::default()
    };
    let mut mapped = trial.map(&[Method::Eikonal, Method::Helmholtz], monitor, &draft)?;
    let maps = [0, 1].map(|method| mapped.stacked[method].map.clone());
    let mut view = draft(&maps);
    if trial.setup.experiment.simulation.physics == Physics::Rays {
        view.warnings.push("Rays carry no amplitude term, so the two methods agree. Set `physics` to waves.".into());
    }
    let [eikonal_error, helmholtz_error] = maps.each_ref().map(|map| Score::of(map, &board.truth).rms_error);
    let curve = vec![CURVE.into_iter().zip([eikonal_error, helmholtz_error, change(&maps)]).collect()];
    let columns = ["eikonal_m_s", "helmholtz_m_s"].into_iter().zip(maps.map(|map| map.velocity)).collect();
    mapped.stacked.retain(|stacked| stacked.stack.method == trial.settings().method);
    Ok(Finding { columns, curve, ..mapped.finding(view) })
}

/// The two errors, and the difference between the methods, which is coloured up to `reach` (m/s).
fn difference_panels(board: &Board, maps: &[VelocityMap], reach: f64) -> [Panel; 3] {
    let title = |name: &str| format!("{name} at {} s", maps[0].period);
    let error = |id: &str, method: &str, map: &VelocityMap| {
        let (name, values) = (format!("{method} − input"), difference(&map.velocity, &board.truth));
        board.differences(id, title(&format!("{method} error")), &name, values, board.swing / 2.0)
    };
    let change = difference(&maps[1].velocity, &maps[0].velocity);
    [
        error("eikonal-error", "Eikonal", &maps[0]),
        error("helmholtz-error", "Helmholtz", &maps[1]),
        board.differences("difference", title("Difference"), "Helmholtz − eikonal", change, reach),
    ]
}

fn period_chart(findings: &[Finding], shown: f64) -> Panel {
    let [eikonal, helmholtz, change] =
        [0, 1, 2].map(|column| findings.iter().map(|one| [one.map.period, one.curve[0][column].1]).collect::<Vec<_>>());
    let summary = ends(&eikonal).zip(ends(&helmholtz)).map_or(NO_POINTS.into(), |(eikonal, helmholtz)| {
        format!(
            "From {} to {} s the eikonal error goes from {:.2} to {:.2} m/s, and Helmholtz's from {:.2} to {:.2} m/s.",
            eikonal.0[0], eikonal.1[0], eikonal.0[1], eikonal.1[1], helmholtz.0[1], helmholtz.1[1]
        )
    });
    let chart = error_chart(Axis::new("Period", "s")).with("", Ink::Muted, Mark::VerticalLine(shown));
    let chart = with_curve(with_curve(chart, "Eikonal", 1, eikonal), "Helmholtz", 0, helmholtz);
    let chart = chart.with("Their difference", Ink::Plain, Mark::DashedLine(change));
    Panel::new("period-curve", "Error against period", summary, chart)
}
