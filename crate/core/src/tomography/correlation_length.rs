//! The length over which the sources' slownesses vary together (Lin et al. 2009, as Mordret et al. 2013 describe it).

use super::Stack;
use crate::job::{Monitor, Result, map_watched};
use crate::statistics::{correlation, mean};
use crate::survey::{Grid, Point, VelocityMap};

/// The estimate is smooth, so a large map gets it only every few cells.
const MAX_PLACES: usize = 4000;
const DIRECTIONS: u32 = 8;
/// The correlation is probed at this many distances in each direction.
const RINGS: usize = 12;
const MIN_SHARED_SOURCES: usize = 8;

impl Stack {
    /// The base radius (m) of the cone that best fits the correlation around each resolved cell of `map`, on that
    /// grid or a coarser one. NaN where the cone is wider than `reach` (m) or too few sources are shared.
    pub fn correlation_length(&self, map: &VelocityMap, reach: f64, monitor: &dyn Monitor) -> Result<(Grid, Vec<f32>)> {
        let stride = (map.resolved_cells().count().div_ceil(MAX_PLACES) as f64).sqrt().ceil().max(1.0) as usize;
        let Grid { origin, step, columns, rows } = self.grid;
        let coarse =
            Grid { origin, step: step * stride as f64, columns: columns.div_ceil(stride), rows: rows.div_ceil(stride) };
        let length = |&centre: &Point| {
            let cell = self.grid.cell_at(centre).filter(|&cell| map.count[cell] > 0);
            cell.map_or(f64::NAN, |cell| cone_radius(&self.correlations_around(cell, reach), reach)) as f32
        };
        let lengths =
            map_watched(monitor, "Correlating the sources", &coarse.centres().collect::<Vec<_>>(), 256, length)?;
        Ok((coarse, lengths))
    }

    /// The distance (m) to cells around `cell`, and the correlation of their slownesses with its own over sources.
    fn correlations_around(&self, cell: usize, reach: f64) -> Vec<(f64, f64)> {
        let mut own = vec![f32::NAN; self.station_count()];
        self.samples[cell].iter().for_each(|sample| own[sample.source() as usize] = sample.slowness);
        let centre = self.grid.centre(cell);
        let probe = |ring: usize, direction: u32| {
            let offset = Point::new(0.0, reach * ring as f64 / RINGS as f64);
            self.grid
                .cell_at(centre + offset.rotated(f64::from(360 * direction / DIRECTIONS)))
                .filter(|&other| other != cell)
        };
        let (mut here, mut there) = (Vec::new(), Vec::new());
        let correlate = |other: usize| {
            here.clear();
            there.clear();
            for sample in self.samples[other].iter().filter(|sample| !own[sample.source() as usize].is_nan()) {
                here.push(own[sample.source() as usize].into());
                there.push(sample.slowness.into());
            }
            let coefficient = correlation(&here, &there);
            (here.len() >= MIN_SHARED_SOURCES && coefficient.is_finite())
                .then(|| (self.grid.centre(other).distance(centre), coefficient))
        };
        (1..=RINGS)
            .flat_map(|ring| (0..DIRECTIONS).filter_map(move |direction| probe(ring, direction)))
            .filter_map(correlate)
            .collect()
    }
}

/// The R of the cone max(0, 1 - distance / R) that fits best, or NaN if that is beyond `reach`.
fn cone_radius(correlations: &[(f64, f64)], reach: f64) -> f64 {
    const STEPS: u32 = 100;
    let misfit = |radius: f64| {
        let square = |&(distance, coefficient): &(f64, f64)| ((1.0 - distance / radius).max(0.0) - coefficient).powi(2);
        mean(&correlations.iter().map(square).collect::<Vec<_>>())
    };
    let trials =
        (1..=STEPS + 1).map(|step| reach * f64::from(step) / f64::from(STEPS)).map(|radius| (radius, misfit(radius)));
    // Cones narrower than the nearest probe all fit alike; the widest of them is the bound that the grid can give.
    let best = trials.rev().min_by(|a, b| a.1.total_cmp(&b.1));
    best.filter(|&(radius, misfit)| misfit.is_finite() && radius <= reach).map_or(f64::NAN, |(radius, _)| radius)
}

#[cfg(test)]
mod tests {
    use super::super::stack::{Layer, Rejection};
    use super::super::{Method, WaveCell};
    use super::*;
    use crate::job::Unwatched;
    use crate::random::Random;

    #[test]
    fn a_moving_average_of_white_noise_has_the_length_of_its_window() {
        // Averaged over a square of side L, the correlation along an axis is exactly the cone of radius L, and along a
        // diagonal it is (1 - d / (L sqrt 2))^2, which is nearest to a cone of about 0.9 L.
        let grid = Grid { origin: Point::default(), step: 10.0, columns: 21, rows: 21 };
        let mut stack = Stack::new(Method::Eikonal, 1.0, grid, 300, Rejection::ByCell(100.0));
        for source in 0..300 {
            let mut random = Random::new(1, source.into());
            let noise: Vec<f64> = (0..30 * 30).map(|_| random.normal()).collect();
            let wave = |cell: usize| {
                let sum: f64 = (0..36).map(|index| noise[(cell / 21 + index / 6) * 30 + cell % 21 + index % 6]).sum();
                WaveCell { cell: cell as u32, gradient: Point::new(1.0 + 0.001 * sum, 0.0), amplitude_term: 0.0 }
            };
            stack.add(
                &[&Layer::new(source, &(0..grid.cell_count()).map(wave).collect::<Vec<_>>(), Method::Eikonal)],
                1.0,
            );
        }
        let (_, lengths) = stack.correlation_length(&stack.running_map(), 120.0, &Unwatched).unwrap();
        let typical = mean(&lengths.iter().map(|&length| length.into()).collect::<Vec<_>>());
        assert!((52.0..=61.0).contains(&typical), "{typical}");
    }
}
