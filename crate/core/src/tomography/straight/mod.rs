//! Straight-ray tomography of group or phase times (de Ridder 2014, chapters 4 and 6).

mod cells;
mod faults;
mod operator;
mod passes;
mod selection;
mod skyline;
mod solver;

pub use operator::{LANES, Lanes, RayOperator};
pub use selection::{Ray, select_rays};

use super::{Counted, MapReport, Problem, TradeOff};
use crate::job::{Error, Monitor, Result, Share};
use crate::statistics::two_figures;
use crate::survey::{Point, Status, VelocityMap};
use passes::Passes;
use solver::Solver;
use std::f64::consts::TAU;

/// The preconditioners of a sweep take half a gigabyte at the limit. An automatic grid stays well below it.
const MAX_CELLS: usize = 40_000;
pub(super) const MAX_AUTOMATIC_CELLS: f64 = 16_000.0;
/// Each takes four bytes.
const MAX_CROSSINGS: f64 = 4e8;
/// Fewer cannot show their own errors.
const MIN_RAYS: usize = 8;
/// The percentage of the rays that the thesis discards.
const WORST_MISFITS: f64 = 2.5;
/// The contrast of the checkerboard (%).
pub const CHECKERBOARD_CONTRAST: f64 = 5.0;

/// The departure from the background (%) of the test pattern whose two squares span `size` (m).
pub fn test_pattern(point: Point, size: f64) -> f64 {
    CHECKERBOARD_CONTRAST * libm::cos(TAU * point.x / size) * libm::cos(TAU * point.y / size)
}

/// One period's map, with its ray coverage, residual and checkerboard; and the report, with the L-curve.
pub fn straight_ray_map(problem: &Problem, monitor: &dyn Monitor) -> Result<(VelocityMap, MapReport)> {
    let Problem { stations, site, picks, settings, .. } = *problem;
    let grid = site.grid;
    let mut report = MapReport { choices: site.choices.clone(), ..MapReport::default() };
    monitor.report("Tracing the rays", 0.0)?;
    let (mut rays, velocity) = select_rays(problem, &mut report);
    let least = two_figures((velocity * picks.period).max(3.0 * grid.step));
    // It runs again without any faulty stations, which have bent the model.
    let (mut passes, slowness, width, misfits) = loop {
        if rays.len() < MIN_RAYS {
            report.lose(rays.len(), Counted::Pairs, "too few to invert", None);
            report.choices.0.retain(|choice| choice.value.is_finite());
            return Ok((VelocityMap::unresolved(picks.period, grid), report));
        }
        // Eq. 4.1 and 4.2.
        let slowness = rays.iter().map(|ray| ray.velocity().recip()).sum::<f64>() / rays.len() as f64;
        let left = |ray: &Ray| ((f64::from(ray.time) / slowness - f64::from(ray.distance)) / grid.step) as f32;
        let solver = Solver::new(trace(problem, &rays)?, grid);
        let passes = Passes { solver, times: rays.iter().map(left).collect(), used: vec![true; rays.len()] };
        let width = (passes.solver.domain.cells.len() as f64).sqrt() * grid.step;
        let misfits = passes.stiff_misfits(least.max(width / 3.0), &Share::new(monitor, 0.1, 0.25))?;
        if !report.screening.faults.is_empty() {
            break (passes, slowness, width, misfits);
        }
        let delays = misfits.iter().map(|&misfit| -f64::from(misfit) * slowness * grid.step);
        report.screening = faults::screen(problem, &rays, delays);
        if report.screening.faults.is_empty() || settings.keep_faulty {
            break (passes, slowness, width, misfits);
        }
        let count = rays.len();
        rays.retain(|ray| !report.screening.faults.iter().any(|found| ray.stations.contains(&found.station)));
        report.lose_pairs(count - rays.len(), Status::FaultyStation);
    };
    let share = report.choices.choose("worst_misfits", settings.worst_misfits, WORST_MISFITS, "as in de Ridder (2014)");
    let discarded = (share / 100.0 * rays.len() as f64) as usize;
    passes.discard(discarded, &misfits);
    report.lose(discarded, Counted::Pairs, "the worst misfits of a first, stiff inversion", Some("worst_misfits"));

    // The L-curve starts one step below the least smoothing that is chosen unasked.
    let ratio = (width / least).max(4.0).powf(1.0 / (LANES - 2) as f64);
    let wavelengths: [f64; LANES] = std::array::from_fn(|step| two_figures(least * ratio.powi(step as i32 - 1)));
    let sweep = passes.sweep(&wavelengths, &Share::new(monitor, 0.25, 0.6))?;
    let least_error = sweep[1..].iter().map(|one| one.error).fold(f64::INFINITY, f64::min);
    // The smoothest that is as good as the best, within half the error that so many rays leave.
    let allowed = least_error * (1.0 + 0.5 / (rays.len() as f64).sqrt());
    let best = (1..LANES).rfind(|&step| sweep[step].error <= allowed).unwrap_or(1);
    let reason = if best == 1 { "one wavelength or three cells, at least" } else { "best predicts left-out times" };
    // Outside these, nothing changes but the rounding errors.
    let usable = |smoothing: f64| smoothing.clamp(grid.step, 10.0 * width);
    let given = settings.ray_smoothing.map(usable);
    let smoothing = report.choices.choose("ray_smoothing", given, usable(wavelengths[best]), reason);

    let size = two_figures((2.5 * smoothing).min(width).max(4.0 * grid.step));
    let size = report.choices.choose("checkerboard_size", settings.checkerboard_size, size, "just above the smoothing");
    let slowness_pattern = |&cell: &u32| 100.0 / (100.0 + test_pattern(grid.centre(cell as usize), size)) - 1.0;
    let pattern = passes.solver.domain.cells.iter().map(slowness_pattern).collect();
    let gap = |&step: &usize| (wavelengths[step] / smoothing).ln().abs();
    let nearest = &sweep[(0..LANES).min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or(0)];
    let solution = passes.finish(smoothing, &pattern, nearest, &Share::new(monitor, 0.6, 1.0))?;

    let mut has_rays = vec![false; stations.len()];
    let mut squares = 0.0;
    for ((ray, &misfit), _) in rays.iter().zip(&solution.misfits).zip(&passes.used).filter(|(_, used)| **used) {
        ray.stations.iter().for_each(|&station| has_rays[station as usize] = true);
        squares += f64::from(misfit).powi(2);
    }
    report.pairs = (rays.len() - discarded) as u32;
    report.sources = has_rays.iter().filter(|&&has_rays| has_rays).count() as u32;
    let point = |smoothing: f64, misfit: f64, roughness: f64| TradeOff {
        smoothing,
        misfit: misfit * slowness * grid.step,
        roughness: 100.0 * roughness,
    };
    let misfit = (squares / f64::from(report.pairs)).sqrt();
    report.trade_off = vec![point(smoothing, misfit, passes.roughness(&solution.model))];
    report
        .trade_off
        .extend(wavelengths.iter().zip(sweep).map(|(&length, one)| point(length, one.misfit, one.roughness)));
    let found = cells::Inverted { passes: &passes, solution, rays: &rays, slowness, smoothing };
    Ok((found.map(problem, &mut report), report))
}

fn trace(Problem { stations, site, picks, .. }: &Problem, rays: &[Ray]) -> Result<RayOperator> {
    let grid = &site.grid;
    if grid.cell_count() > MAX_CELLS {
        return Err(Error::invalid(format!(
            "A grid step of {} m makes {} cells, and straight rays take at most {MAX_CELLS}. Set a larger `grid`.",
            grid.step,
            grid.cell_count()
        )));
    }
    let paths: Vec<[Point; 2]> = rays.iter().map(|ray| ray.stations.map(|end| stations.position(end))).collect();
    let crossings: f64 = paths.iter().map(|&ends| RayOperator::crossings(grid, ends)).sum();
    if crossings > MAX_CROSSINGS {
        return Err(Error::invalid(format!(
            "The {} rays at {} s would need {:.1} GB, and the limit is {} GB. Set a larger `grid`, or lower `max_pairs`.",
            rays.len(),
            picks.period,
            4e-9 * crossings,
            4e-9 * MAX_CROSSINGS
        )));
    }
    Ok(RayOperator::new(grid, stations.frame(), &paths))
}
