//! One mode's picks, and the smooth curve through them.

use super::{FREQUENCY_STEP, Guide};
use crate::signal::PassBand;

/// The standard deviation of the smoothing weights, in log period.
const SMOOTHING: f64 = 0.1;
/// The curve is not drawn between picks further apart than this, in log period.
const MAX_GAP: f64 = 0.7;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CurvePick {
    /// Seconds.
    pub period: f64,
    /// Phase velocity (m/s).
    pub velocity: f64,
    /// Its standard error (m/s).
    pub sigma: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    /// 0 is the fundamental.
    pub mode: u32,
    /// By ascending period, and never none.
    pub picks: Vec<CurvePick>,
}

impl Curve {
    pub fn band(&self) -> PassBand {
        PassBand { shortest: self.picks[0].period, longest: self.picks[self.picks.len() - 1].period }
    }

    /// The smoothed curve, by a local parabola in the logarithms; `None` away from the picks.
    ///
    /// Neighbouring picks share their errors, so the error is not divided by their number: it is their own, with their
    /// scatter about the parabola added.
    pub fn at(&self, period: f64) -> Option<CurvePick> {
        let offsets: Vec<f64> = self.picks.iter().map(|pick| libm::log(pick.period / period)).collect();
        let after = offsets.partition_point(|&offset| offset < 0.0);
        let gap = offsets.get(after).zip(offsets.get(after.wrapping_sub(1))).map_or(f64::INFINITY, |(b, a)| b - a);
        let mut distances: Vec<f64> = offsets.iter().map(|offset| offset.abs()).collect();
        distances.sort_by(f64::total_cmp);
        if !(gap <= MAX_GAP || distances[0] <= 0.51 * FREQUENCY_STEP) {
            return None;
        }
        let width = SMOOTHING.max(0.6 * distances[2.min(distances.len() - 1)].min(MAX_GAP));
        let weights: Vec<f64> = offsets.iter().map(|offset| libm::exp(-0.5 * (offset / width).powi(2))).collect();
        let total: f64 = weights.iter().sum();
        let average = |value: &dyn Fn(usize) -> f64| {
            weights.iter().enumerate().map(|(index, weight)| weight * value(index)).sum::<f64>() / total
        };
        // Orthogonal polynomials, each damped a little so that one or two picks give a level or a line.
        let mut residuals: Vec<f64> = self.picks.iter().map(|pick| libm::log(pick.velocity)).collect();
        let (mut basis, mut here) = (vec![1.0; offsets.len()], 1.0);
        let (mut earlier, mut fitted) = (Vec::<(Vec<f64>, f64, f64)>::new(), 0.0);
        for degree in 0..3 {
            for (other, other_here, norm) in &earlier {
                let overlap = average(&|index| basis[index] * other[index]) / norm;
                basis.iter_mut().zip(other).for_each(|(value, other)| *value -= overlap * other);
                here -= overlap * other_here;
            }
            let norm = average(&|index| basis[index].powi(2)) + [0.0, 1e-4, 1e-2][degree];
            let coefficient = average(&|index| basis[index] * residuals[index]) / norm;
            residuals.iter_mut().zip(&basis).for_each(|(residual, value)| *residual -= coefficient * value);
            fitted += coefficient * here;
            let next = offsets.iter().map(|offset| (offset / width).powi(degree as i32 + 1)).collect();
            earlier.push((std::mem::replace(&mut basis, next), std::mem::take(&mut here), norm));
        }
        let relative = |index: usize| self.picks[index].sigma / self.picks[index].velocity;
        let variance = average(&|index| relative(index).powi(2) + residuals[index].powi(2));
        let velocity = libm::exp(fitted);
        Some(CurvePick { period, velocity, sigma: velocity * variance.sqrt() })
    }

    /// The smoothed curve at the period of each pick.
    pub fn guide(&self) -> Guide {
        let smooth = self.picks.iter().filter_map(|pick| self.at(pick.period));
        Guide { mode: self.mode, points: smooth.map(|point| [point.period, point.velocity]).collect() }
    }
}

impl Guide {
    /// The points must ascend in period.
    pub fn band(&self) -> PassBand {
        PassBand { shortest: self.points[0][0], longest: self.points[self.points.len() - 1][0] }
    }

    /// Interpolated in the logarithms. Beyond its ends it goes on with the slope of its outer points.
    pub fn velocity(&self, period: f64) -> f64 {
        let last = self.points.len() - 1;
        let (from, to) = match self.points.partition_point(|point| point[0] < period) {
            0 => (0, last.min(4)),
            after if after > last => (last, last.saturating_sub(4)),
            after => (after - 1, after),
        };
        let ([start, velocity], [end, other]) = (self.points[from], self.points[to]);
        velocity * libm::pow(period / start, libm::log(other / velocity) / libm::log(end / start))
    }
}
