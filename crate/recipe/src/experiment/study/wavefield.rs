//! One virtual source's wave in motion, and the velocity that its travel times give.

use crate::experiment::board::{difference, rms};
use crate::experiment::trial::{Finding, Trial};
use crate::figures::{describe_range, field_map, star};
use crate::{Panel, Stat, View};
use phasefront_core::job::{Share, Unwatched};
use phasefront_core::survey::VelocityMap;
use phasefront_core::synthetic::SourceField;
use phasefront_core::{Error, Monitor, Result};
use phasefront_plot::{ColourScale, Field, Figure, Map, Overlay, Palette};
use std::f32::consts::TAU;

/// In one period.
const FRAMES: u8 = 16;
/// The frames of one period take up to 11 MB, and all are kept.
const MAX_PERIODS: usize = 12;

pub fn run(trial: &Trial, monitor: &dyn Monitor) -> Result<Finding> {
    let (setup, board) = (trial.setup, trial.board);
    if setup.periods.len() > MAX_PERIODS {
        return Err(Error::invalid(format!(
            "The wavefield is shown at up to {MAX_PERIODS} periods. Give fewer `periods`."
        )));
    }
    let source = shown_source(trial)?;
    let (name, position) = (board.stations.name(source), board.stations.position(source));
    let starred = |map: Map| map.with(star(position));
    let wave = wave_panel(trial, source, &setup.simulator(&setup.model, trial.index)?.field(source)?, &starred);

    // The source need not be one of those stacked, so it gets a tomography of its own.
    let picks = setup.simulate(&setup.model, trial.index, &[source], &Unwatched)?;
    let alone = setup.map_input(vec![picks], trial.settings().clone()).prepare(0, &Share::new(monitor, 0.0, 0.3))?;
    let (cells, surfaces) = alone.inspect(source);
    let mut velocity = vec![f32::NAN; board.grid.cell_count()];
    for cell in &cells {
        velocity[cell.cell as usize] = cell.slowness(trial.settings().method).map_or(f64::NAN, f64::recip) as f32;
    }
    let times = Field { grid: board.grid, values: surfaces.time };
    let fronts = Overlay::Contours { field: times, interval: Some(trial.period() / 2.0) };
    let summary = format!("The lines are wavefronts, half a period apart. {}", describe_range(&velocity, "m/s"));
    let local = starred(board.velocity_map(&velocity).with(fronts));
    let view = View {
        panels: vec![board.input(), wave, Panel::new("single", format!("Velocity from {name} alone"), summary, local)],
        stats: vec![Stat::new("single_rms", "Error of one", rms(&difference(&velocity, &board.truth)), "m/s", 2)],
        ..View::default()
    };
    let with_stack = |map: &VelocityMap| {
        let mut view = view.clone();
        view.stats.push(board.rms_stat("rms", "Error of all", map));
        view
    };
    let rest = Share::new(monitor, 0.3, 1.0);
    let mapped = trial.map(&[trial.settings().method], &rest, &|maps| with_stack(&maps[0]))?;
    let view = with_stack(mapped.map());
    Ok(mapped.finding(view))
}

fn shown_source(trial: &Trial) -> Result<u32> {
    let setup = trial.setup;
    let Some(name) = &setup.experiment.study.shown_source else {
        return setup
            .sources
            .first()
            .copied()
            .ok_or_else(|| Error::invalid("No virtual source is left. Remove fewer."));
    };
    let station = setup.stations.index_of(name).filter(|&station| setup.can_be_source(station));
    station.ok_or_else(|| {
        Error::invalid(format!("The array has no virtual source called {name}. Change or reset `shown_source`."))
    })
}

fn wave_panel(trial: &Trial, source: u32, field: &SourceField, starred: &dyn Fn(Map) -> Map) -> Panel {
    let (stations, grid) = (trial.board.stations, field.grid);
    // Undoing the geometric spreading leaves only focusing and scattering to change the amplitude.
    let gain = |centre| stations.frame().range(stations.position(source), centre).0.max(grid.step / 2.0).sqrt() as f32;
    let gains: Vec<f32> = grid.centres().map(gain).collect();
    let frame = |index: u8| {
        let (sin, cos) = (TAU * f32::from(index) / f32::from(FRAMES)).sin_cos();
        let parts = field.real.iter().zip(&field.imaginary).zip(&gains);
        let values = parts.map(|((real, imaginary), gain)| (real * cos + imaginary * sin) * gain).collect();
        let scale = ColourScale::new("Motion × √distance", "", Palette::Diverging).range(-1.6, 1.6);
        Figure::from(starred(field_map(stations, grid, values, scale).bounds(trial.board.grid.bounds())))
    };
    let title = format!("Wave from {} at {} s", stations.name(source), trial.period());
    let summary = "The wave over one period, without its noise. An amplitude of 1 is that of a uniform medium.";
    Panel::new("wavefield", title, summary, frame(0)).animated((0..FRAMES).map(frame))
}
