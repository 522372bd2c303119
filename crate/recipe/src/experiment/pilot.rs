//! A rough map from a few sources, to show while the rest are simulated.

use super::trial::{Trial, serving};
use phasefront_core::job::Unwatched;
use phasefront_core::survey::{Grid, Point, VelocityMap};
use phasefront_core::tomography::{Anisotropy, MapSettings, Method, Site};
use std::ops::RangeInclusive;

/// It takes one source in this many, if that makes enough.
const THINNING: usize = 8;
const SOURCES: RangeInclusive<usize> = 12..=40;

/// One map for each of `methods`, on the experiment's grid. `None` if the run is too small to need it.
pub fn pilot(trial: &Trial, methods: &[Method]) -> Option<Vec<VelocityMap>> {
    let setup = trial.setup;
    let count = (setup.sources.len() / THINNING).min(*SOURCES.end());
    if !SOURCES.contains(&count) || methods.contains(&Method::Straight) {
        return None;
    }
    let picks = setup.simulate(&setup.model, trial.index, &setup.sources[..count], &Unwatched).ok()?;
    // Screening the times and choosing the spline would take longer than the map.
    let is_clean = setup.experiment.simulation.time_noise == 0.0;
    let settings = MapSettings {
        as_listed: true,
        spline_order: trial.settings().spline_order.or(Some(2)),
        smoothing: trial.settings().smoothing.or(is_clean.then_some(0.0)),
        anisotropy: Anisotropy::None,
        ..serving(trial.settings(), methods)
    };
    let (mut input, grid) = (setup.map_input(vec![picks], settings), setup.site.grid);
    input.site = Site { grid: Grid::covering(grid.bounds(), 2.0 * grid.step), ..input.site };
    let stacked = input.prepare(0, &Unwatched).ok()?.stack(methods, &Unwatched, &|_| ()).ok()?;
    Some(stacked.iter().map(|stacked| refined(&stacked.stack.running_map(), grid)).collect())
}

/// Interpolates onto a grid of half the step, whose centres lie on or midway between those of `coarse`.
fn refined(coarse: &VelocityMap, grid: Grid) -> VelocityMap {
    let mut map = VelocityMap::unresolved(coarse.period, grid);
    let corners = [(-0.5, -0.5), (0.5, -0.5), (-0.5, 0.5), (0.5, 0.5)].map(|(x, y)| Point::new(x, y) * grid.step);
    for (cell, centre) in grid.centres().enumerate() {
        let around = corners.map(|corner| coarse.grid.cell_at(centre + corner));
        let velocity = around.map(|near| near.map_or(f32::NAN, |near| coarse.velocity[near])).iter().sum::<f32>() / 4.0;
        (map.velocity[cell], map.count[cell]) = (velocity, velocity.is_finite().into());
    }
    map
}
