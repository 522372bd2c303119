//! The times of a uniform medium round a source, which the splines need not follow.

use super::gather::{Arrival, Gather};
use crate::interpolate::cholesky::{factorise, solve};
use crate::survey::{Point, Stations};
use crate::vectors::add_scaled;
use rayon::prelude::*;

/// The time is slowness x distance x (1 + `stretch` . (cos 2a, sin 2a)), at the angle a from the map's x axis.
pub(super) struct Cone {
    origin: Point,
    /// Seconds per metre.
    slowness: f64,
    stretch: Point,
}

/// The cosine and the sine of twice the angle of `offset`.
fn doubled(offset: Point) -> Point {
    Point::new(offset.x * offset.x - offset.y * offset.y, 2.0 * offset.x * offset.y) * offset.dot(offset).recip()
}

/// The stretch of the uniform medium that fits all of the `sources`' gathers best.
///
/// Smoothing bends what the cone leaves. Left with the anisotropy, it would overstate it by up to a fifth.
pub(super) fn mean_stretch(stations: &Stations, sources: &[(Point, &Gather)]) -> Point {
    // The normal equations of time = delay + distance x (slowness + a cos + b sin), and then their right-hand side.
    let of_gather = |&(origin, gather): &(Point, &Gather)| {
        let mut sums = [0.0; 20];
        for arrival in gather.kept() {
            let (distance, angle) = (arrival.distance.into(), doubled(stations.position(arrival.receiver()) - origin));
            let terms = [1.0, distance, distance * angle.x, distance * angle.y];
            let factors = terms.into_iter().chain([arrival.time.into()]);
            sums.chunks_mut(4).zip(factors).for_each(|(row, factor)| add_scaled(row, factor, &terms));
        }
        sums
    };
    let mut sums = [0.0; 20];
    sources.par_iter().map(of_gather).collect::<Vec<_>>().iter().for_each(|part| add_scaled(&mut sums, 1.0, part));
    let (matrix, solution) = sums.split_at_mut(16);
    // A slight pull to zero settles pairs that all have one length or one direction.
    [matrix[0], matrix[10], matrix[15]] =
        [1.001 * matrix[0], matrix[10] + 1e-3 * matrix[5], matrix[15] + 1e-3 * matrix[5]];
    if factorise(matrix, 4).is_none() {
        return Point::default();
    }
    solve(matrix, solution);
    let stretch = Point::new(solution[2], solution[3]) * solution[1].recip();
    if stretch.length() < 0.5 { stretch } else { Point::default() }
}

impl Cone {
    /// With the slowness that fits the gather of the source at `origin`.
    pub fn fitted(stations: &Stations, (origin, gather): (Point, &Gather), stretch: Point) -> Self {
        let unit = Self { origin, slowness: 1.0, stretch };
        let (_, slowness) = gather.line_by(|arrival| unit.time_of(stations, arrival));
        Self { slowness, ..unit }
    }

    fn is_round(&self) -> bool {
        self.stretch == Point::default()
    }

    /// Seconds to a place `distance` (m) away on the ground.
    pub fn time(&self, at: Point, distance: f64) -> f64 {
        let factor = if self.is_round() { 1.0 } else { 1.0 + self.stretch.dot(doubled(at - self.origin)) };
        self.slowness * distance * factor
    }

    fn time_of(&self, stations: &Stations, arrival: &Arrival) -> f64 {
        self.time(stations.position(arrival.receiver()), arrival.distance.into())
    }

    /// The time that the cone leaves (s).
    pub fn residual(&self, stations: &Stations, arrival: &Arrival) -> f64 {
        f64::from(arrival.time) - self.time_of(stations, arrival)
    }

    /// On the map (s/m), given the distance and its own gradient.
    pub fn gradient(&self, at: Point, (distance, outward): (f64, Point)) -> Point {
        if self.is_round() {
            return outward * self.slowness;
        }
        let (offset, angle) = (at - self.origin, doubled(at - self.origin));
        let around = Point::new(-offset.y, offset.x) * (2.0 * angle.cross(self.stretch) / offset.dot(offset));
        (outward * (1.0 + self.stretch.dot(angle)) + around * distance) * self.slowness
    }
}
