//! How the error falls as virtual sources are stacked.

use super::{NO_POINTS, ends, error_chart, sweep_axis, with_curve};
use crate::experiment::board::Score;
use crate::experiment::trial::{Finding, Mapped, Trial};
use crate::{Panel, View};
use phasefront_core::survey::VelocityMap;
use phasefront_core::{Monitor, Result};

pub fn run(trial: &Trial, monitor: &dyn Monitor) -> Result<Finding> {
    let mapped = trial.map(&[trial.settings().method], monitor, &|maps| view(trial, &maps[0], &[]))?;
    let partial = partial_stacks(trial, &mapped);
    let row = |(count, map): &(usize, VelocityMap)| {
        let (error, cells) = (Score::of(map, &trial.board.truth).rms_error, map.resolved_cells().count());
        vec![("sources", *count as f64), ("rms_m_s", error), ("cells", cells as f64)]
    };
    let view = view(trial, mapped.map(), &partial);
    Ok(Finding { curve: partial.iter().map(row).collect(), ..mapped.finding(view) })
}

/// The maps of the first 1, 2, 4, ... sources and of all, within the final map and without its outliers.
fn partial_stacks(trial: &Trial, mapped: &Mapped) -> Vec<(usize, VelocityMap)> {
    let (sources, whole) = (mapped.tomography.sources(), mapped.map());
    let mut rank = vec![0; trial.board.stations.len()];
    sources.iter().enumerate().for_each(|(place, &source)| rank[source as usize] = place);
    let doubling = (0..).map(|power| 1 << power).take_while(|&count| count < sources.len());
    let blank = |count: usize| (count, VelocityMap::unresolved(whole.period, whole.grid));
    let mut partial: Vec<(usize, VelocityMap)> = doubling.chain([sources.len().max(1)]).map(blank).collect();
    for cell in whole.resolved_cells() {
        let measurements = mapped.stacked[0].stack.measurements(cell, trial.board.stations.frame());
        for (count, map) in &mut partial {
            let taken = measurements.iter().filter(|one| one.kept && rank[one.source as usize] < *count);
            let (stacked, slowness) =
                taken.fold((0, 0.0), |(stacked, sum), one| (stacked + 1, sum + 1.0 / one.velocity));
            (map.velocity[cell], map.count[cell]) = ((f64::from(stacked) / slowness) as f32, stacked);
        }
    }
    partial
}

fn view(trial: &Trial, whole: &VelocityMap, partial: &[(usize, VelocityMap)]) -> View {
    let board = trial.board;
    let point = |(count, map): &(usize, VelocityMap)| [*count as f64, Score::of(map, &board.truth).rms_error];
    let points: Vec<[f64; 2]> = partial.iter().map(point).collect();
    let summary = ends(&points).map_or(NO_POINTS.into(), |([fewest, first], [most, last])| {
        format!("The error is {first:.2} m/s with {fewest} and {last:.2} m/s with {most} sources.")
    });
    let axis = sweep_axis("Virtual sources", "", &[1.0, trial.setup.sources.len().max(2) as f64]);
    let blank = VelocityMap::unresolved(whole.period, whole.grid);
    let single = partial.first().map_or(&blank, |(_, map)| map);
    View {
        panels: vec![
            board.input(),
            board.velocities("single", "From one source", &single.velocity),
            board.recovered(whole),
            Panel::new("stack-curve", "Error against sources", summary, with_curve(error_chart(axis), "", 0, points)),
        ],
        stats: vec![board.rms_stat("single_rms", "Error of one", single), board.rms_stat("rms", "Error of all", whole)],
        ..View::default()
    }
}
