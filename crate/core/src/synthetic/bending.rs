//! Travel times through elliptically anisotropic media, by bending each ray until its time is least (Fermat).
//!
//! Where the phase velocity obeys grad(t)' M grad(t) = 1, a ray takes the time sqrt(d' M^-1 d) over a short step d.
//! The solver thus works with ray velocities, and shares nothing with the inversion, which measures phase velocities.

use super::Model;
use crate::job::{Error, Result};
use crate::survey::{Bounds, Frame, Grid, Point};
use rayon::prelude::*;

/// A ray is a chain of links this many grid steps long, within these numbers.
const LINK_STEPS: f64 = 4.0;
const MIN_LINKS: usize = 8;
const MAX_LINKS: usize = 255;
/// Nodes per finest wavelength of a model: as wanted, and the fewest; and the limits on the nodes across an array.
const NODES_PER_WAVELENGTH: [f64; 2] = [48.0, 16.0];
const NODES_ACROSS: [f64; 2] = [16.0, 600.0];
const MAX_BENDS: usize = 60;
/// Bending stops when it would gain under this share of the time.
const TOLERANCE: f64 = 1e-7;

/// The phase velocities at one place.
#[derive(Clone, Copy, Debug)]
pub struct Ellipse {
    /// Metres per second.
    pub fast: f64,
    pub slow: f64,
    /// Of the fast direction, from true north.
    pub azimuth: f64,
}

impl Ellipse {
    /// The difference between the two velocities, as a percentage of their mean.
    pub fn strength(&self) -> f64 {
        200.0 * (self.fast - self.slow) / (self.fast + self.slow)
    }
}

/// The xx, xy and yy parts of M^-1 on the map.
type Metric = [f64; 3];

fn product([xx, xy, yy]: Metric, first: Point, second: Point) -> f64 {
    xx * first.x * second.x + xy * (first.x * second.y + first.y * second.x) + yy * first.y * second.y
}

/// A medium on a grid, shared by all rays.
pub struct BentRays {
    grid: Grid,
    metrics: Vec<Metric>,
}

impl BentRays {
    /// Samples `medium` every `step` (m) within `bounds`, beyond which its edge continues.
    pub fn new(medium: &(dyn Fn(Point) -> Ellipse + Sync), bounds: Bounds, step: f64, frame: &Frame) -> Self {
        let grid = Grid::covering(bounds.padded(step), step);
        let metric = |node: usize| {
            let point = grid.centre(node);
            let Ellipse { fast, slow, azimuth } = medium(point);
            let Point { x, y } = frame.direction(point, azimuth);
            let [along, across] = [fast, slow].map(|velocity| (velocity * frame.scale(point)).powi(-2));
            [along * x * x + across * y * y, (along - across) * x * y, along * y * y + across * x * x]
        };
        Self { grid, metrics: (0..grid.cell_count()).into_par_iter().map(metric).collect() }
    }

    /// For rays between places within `bounds`. `None` for an isotropic model.
    pub(super) fn through(model: &Model, bounds: Bounds, frame: &Frame) -> Result<Option<Self>> {
        let Some(central) = model.ellipse(bounds.centre()) else { return Ok(None) };
        let (extent, finest) = (bounds.size().x.max(bounds.size().y).max(0.01), model.finest_wavelength());
        let step = (finest / NODES_PER_WAVELENGTH[0]).clamp(extent / NODES_ACROSS[1], extent / NODES_ACROSS[0]);
        if finest < NODES_PER_WAVELENGTH[1] * step {
            return Err(Error::invalid(format!(
                "The ring is too small to simulate across an array {extent:.0} m wide. Set a larger `size`."
            )));
        }
        let medium = |point: Point| model.ellipse(point).unwrap_or(central);
        Ok(Some(Self::new(&medium, bounds.padded(0.1 * extent), step, frame)))
    }

    /// The metric at `point` by bilinear interpolation, and its derivative along `side`.
    fn metric(&self, point: Point, side: Point) -> (Metric, Metric) {
        let Grid { origin, step, columns, rows } = self.grid;
        let axis = |offset: f64, count: usize| {
            let position = (offset / step).clamp(0.0, (count - 1) as f64);
            let node = (position as usize).min(count - 2);
            (node, position - node as f64)
        };
        let ((column, east), (row, north)) = (axis(point.x - origin.x, columns), axis(point.y - origin.y, rows));
        let [a, b, c, d] = [0, 1, columns, columns + 1].map(|offset| &self.metrics[row * columns + column + offset]);
        let (mut value, mut slope) = ([0.0; 3], [0.0; 3]);
        for part in 0..3 {
            let (lower, upper) = (b[part] - a[part], d[part] - c[part]);
            let (below, above) = (a[part] + east * lower, c[part] + east * upper);
            value[part] = below + north * (above - below);
            slope[part] = (side.x * (lower + north * (upper - lower)) + side.y * (above - below)) / step;
        }
        (value, slope)
    }

    /// Seconds along the ray that the straight line relaxes to: the first arrival, unless rays cross.
    pub fn time(&self, from: Point, to: Point) -> f64 {
        let length = from.distance(to);
        if length == 0.0 {
            return 0.0;
        }
        let links = ((length / (LINK_STEPS * self.grid.step)).ceil() as usize).clamp(MIN_LINKS, MAX_LINKS);
        let link = (to - from) * (1.0 / links as f64);
        let side = Point::new(link.y, -link.x) * link.length().recip();
        // Each joint's offset to the side, its last move, and the time's derivative with respect to the offset.
        let [mut offsets, mut moves, mut slopes] = [[0.0; MAX_LINKS + 1]; 3];
        let mut best = f64::INFINITY;
        for _ in 0..MAX_BENDS {
            let mut time = 0.0;
            slopes[0] = 0.0;
            for index in 0..links {
                let middle = from + link * (index as f64 + 0.5) + side * ((offsets[index] + offsets[index + 1]) / 2.0);
                let step = link + side * (offsets[index + 1] - offsets[index]);
                let (metric, change) = self.metric(middle, side);
                let taken = product(metric, step, step).sqrt();
                let (pull, push) = (product(metric, side, step) / taken, product(change, step, step) / (4.0 * taken));
                slopes[index] += push - pull;
                slopes[index + 1] = push + pull;
                time += taken;
            }
            let gain = if time < best {
                best = time;
                relax(&slopes[..=links], time * links as f64 / (length * length), &mut moves[..=links])
            } else {
                // It went too far: half of the way back.
                moves[..=links].iter_mut().for_each(|step| *step /= 2.0);
                offsets.iter_mut().zip(&moves[..=links]).for_each(|(offset, step)| *offset -= 2.0 * step);
                time - best
            };
            if gain < TOLERANCE * best {
                break;
            }
            offsets.iter_mut().zip(&moves[..=links]).for_each(|(offset, step)| *offset += step);
        }
        best
    }
}

/// Newton's step for a taut string with fixed ends, whose links have this `stiffness`. Returns the time that it gains.
fn relax(slopes: &[f64], stiffness: f64, moves: &mut [f64]) -> f64 {
    // The second difference of the moves is the slope over the stiffness: sum twice, then bring the far end back.
    let (links, mut turn) = (slopes.len() - 1, 0.0);
    moves[..2].fill(0.0);
    for joint in 1..links {
        turn += slopes[joint] / stiffness;
        moves[joint + 1] = moves[joint] + turn;
    }
    let drift = moves[links] / links as f64;
    moves.iter_mut().enumerate().for_each(|(joint, step)| *step -= drift * joint as f64);
    -0.5 * slopes.iter().zip(&*moves).map(|(slope, step)| slope * step).sum::<f64>()
}
