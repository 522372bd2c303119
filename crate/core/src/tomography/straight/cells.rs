//! Turns the model into a map, and leaves out the cells that it does not constrain.

use super::Ray;
use super::passes::{Passes, Solution};
use crate::survey::{Attribute, VelocityMap};
use crate::tomography::{Counted, MapReport, Problem};
use std::f64::consts::FRAC_PI_4;

const MIN_RAYS: f64 = 3.0;
/// As a share of the average velocity.
const MAX_SIGMA: f64 = 0.2;

pub(super) struct Inverted<'a> {
    pub passes: &'a Passes,
    pub solution: Solution,
    pub rays: &'a [Ray],
    /// The average (s/m).
    pub slowness: f64,
    /// Metres.
    pub smoothing: f64,
}

impl Inverted<'_> {
    pub fn map(&self, Problem { site, picks, settings, .. }: &Problem, report: &mut MapReport) -> VelocityMap {
        let (grid, Passes { solver, used, .. }, solution) = (site.grid, self.passes, &self.solution);
        let projected = solver.operator.adjoint(&|ray| {
            let time = (f64::from(self.rays[ray].time) / (self.slowness * grid.step)) as f32;
            used[ray].then(|| [1.0, solution.misfits[ray], time, 0.0, 0.0, 0.0, 0.0, 0.0])
        });
        // A ray says as much about the cells beside it as about its own, so rays are counted in a square half a
        // smoothing wide. One that crosses a square runs a quarter of pi times its side within it, on average.
        let radius = (self.smoothing / 4.0 / grid.step) as usize;
        let lengths: Vec<f64> = projected.iter().map(|lanes| lanes[0].into()).collect();
        let nearby = grid.window_sums(&lengths, radius);
        let chord = FRAC_PI_4 * (2 * radius + 1).min(grid.columns.max(grid.rows)) as f64;
        let (mut variance, mut inside) = (vec![0.0; lengths.len()], vec![0.0; lengths.len()]);
        for (&cell, &value) in solver.domain.cells.iter().zip(&solution.variance) {
            (variance[cell as usize], inside[cell as usize]) = (value, 1.0);
        }
        let [variance, inside] = [variance, inside].map(|values| grid.window_sums(&values, radius + 1));

        let choices = &mut report.choices;
        let min_rays = choices.choose("min_rays", settings.min_rays.map(f64::from), MIN_RAYS, "enough to cross");
        let max_sigma = MAX_SIGMA / self.slowness;
        let max_sigma = choices.choose("max_sigma", settings.max_sigma, max_sigma, "20% of the average velocity");
        let mut map = VelocityMap::unresolved(picks.period, grid);
        let [mut length, mut residual, mut pattern] = [(); 3].map(|()| map.velocity.clone());
        for (place, cell) in solver.domain.cells.iter().map(|&cell| cell as usize).enumerate() {
            let (count, relative) = ((nearby[cell] / chord).round(), 1.0 + solution.model[place]);
            let velocity = 1.0 / (self.slowness * relative);
            let sigma = velocity / relative * (variance[cell].max(0.0) / inside[cell]).sqrt();
            if count < min_rays {
                report.lose(1, Counted::Cells, "too few rays pass near", Some("min_rays"));
            } else if relative > 0.0 && sigma <= max_sigma {
                (map.velocity[cell], map.sigma[cell], map.count[cell]) = (velocity as f32, sigma as f32, count as u32);
                length[cell] = (lengths[cell] * grid.step) as f32;
                residual[cell] = 100.0 * projected[cell][1] / projected[cell][2];
                pattern[cell] = (100.0 / (1.0 + solution.recovered_pattern[place]) - 100.0) as f32;
            } else {
                report.lose(1, Counted::Cells, "too uncertain", Some("max_sigma"));
            }
        }
        map.attributes =
            vec![(Attribute::RayLength, length), (Attribute::Residual, residual), (Attribute::Checkerboard, pattern)];
        map
    }
}
