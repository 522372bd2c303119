//! Reversed polarity and clock errors, from how a station's phases miss those that the cycle model predicts.
//!
//! A clock that is ahead delays the waves that arrive at a station and advances those that leave it; a reversed sensor
//! turns both by half a cycle at every period. Unlike a search for symmetry, this works with noise from one side only.

use crate::survey::Fault;
use phasefront_fft::num_complex::{Complex, Complex64};
use std::f64::consts::TAU;

pub const MAX_PERIODS: usize = 6;
/// Errors are sought up to this many periods either way, beyond which the wave leaves its window.
const REACH: f64 = 2.0;
const TRIALS_PER_PERIOD: f64 = 50.0;
/// The model itself is often off by this many periods.
const TOLERANCE: f64 = 0.1;
const MIN_SIGMAS: f64 = 4.0;
/// The variance that one random term adds: a half, and half as much again because nearby periods share their noise.
const TERM_VARIANCE: f64 = 0.75;
/// Sums are in fixed point, so that they do not depend on the order of the pairs.
const ONE: f64 = 65536.0;

/// One pair's causal and acausal spectra at each period, with the predicted phase removed and a power of one in all.
/// Zero where there is no reading.
pub type Residuals = [[Complex64; 2]; MAX_PERIODS];

/// The sum of one station's residuals.
#[derive(Clone, Copy, Default)]
pub struct ResidualStack {
    /// For each period, the waves that arrive plus the conjugates of those that leave: a clock turns both alike.
    sums: [Complex<i64>; MAX_PERIODS],
    terms: u32,
    two_sided_terms: u32,
}

impl ResidualStack {
    pub fn add(&mut self, residuals: &Residuals, is_receiver: bool, is_two_sided: bool) {
        for (sum, &[causal, acausal]) in self.sums.iter_mut().zip(residuals) {
            let term = if is_receiver { causal + acausal.conj() } else { acausal + causal.conj() };
            *sum += Complex::new((term.re * ONE) as i64, (term.im * ONE) as i64);
            let count = u32::from(causal != Complex64::ZERO || acausal != Complex64::ZERO);
            // The two sides of a folded trace are one, which doubles the variance of their sum.
            self.terms += if is_two_sided { count } else { 2 * count };
            self.two_sided_terms += if is_two_sided { count } else { 0 };
        }
    }

    /// The fault that explains the phases clearly, and twice as well as no fault does. `central` is among `periods`.
    pub fn fault(&self, periods: &[f64], central: f64) -> Option<Fault> {
        let deviation = ONE * (TERM_VARIANCE * f64::from(self.terms.max(1))).sqrt();
        let sigmas = |error: f64| {
            let term = |(sum, period): (&Complex<i64>, &f64)| {
                let (sin, cos) = libm::sincos(TAU * error / period);
                sum.re as f64 * cos - sum.im as f64 * sin
            };
            self.sums.iter().zip(periods).map(term).sum::<f64>() / deviation
        };
        let best_within = |reach: f64| {
            let steps = (reach * TRIALS_PER_PERIOD) as i32;
            let errors = (-steps..=steps).map(|step| f64::from(step) * central / TRIALS_PER_PERIOD);
            errors.map(|error| (sigmas(error), error)).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default()
        };
        let (as_sound, as_reversed, (as_shifted, error)) = (best_within(TOLERANCE).0, -sigmas(0.0), best_within(REACH));
        let (score, fault) = if as_shifted > as_reversed && 2 * self.two_sided_terms > self.terms {
            (as_shifted, Fault::Clock(error))
        } else {
            (as_reversed, Fault::Polarity)
        };
        (score > MIN_SIGMAS && score > 2.0 * as_sound).then_some(fault)
    }
}
