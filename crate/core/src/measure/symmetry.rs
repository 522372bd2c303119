//! Clock errors, from the centre of symmetry of each station's correlations.
//!
//! A correlation that is symmetric about the lag d has a real spectrum times exp(-i w d), so the square of its spectrum
//! has the phase -2 w d whatever the distance and velocity. Stacking those squares needs no picks.

use crate::signal::{PassBand, Sides, summit_offset};
use crate::statistics::{median, median_and_spread};
use phasefront_fft::num_complex::{Complex, Complex32, Complex64};
use rayon::prelude::*;
use std::f64::consts::TAU;

const FREQUENCIES: usize = 48;
/// Errors are sought up to this many periods either way, at so many trials a period.
const REACH: f64 = 8.0;
const TRIALS_PER_PERIOD: f64 = 50.0;
/// Uneven noise sources shift the centre by a few hundredths of a period, so smaller errors (periods) are not reported.
const MIN_ERROR: f64 = 0.1;
const MIN_COMMON_OFFSET: f64 = 0.04;
const MIN_PAIRS: u32 = 5;
/// A centre must stand this many standard deviations above the other trials.
const MIN_SIGMAS: f64 = 5.0;

/// Unit phasors in fixed point, whose sums do not depend on the order of addition.
pub type Squares = [Complex<i16>; FREQUENCIES];
const ONE: f32 = 1024.0;

#[derive(Clone)]
struct Stack {
    pairs: u32,
    sums: [Complex<i64>; FREQUENCIES],
}

/// The best centre of symmetry of a stack.
struct Centre {
    /// Seconds.
    lag: f64,
    /// From 0 to 1, at the best lag and at none.
    symmetry: f64,
    symmetry_at_zero: f64,
    is_clear: bool,
}

pub struct Symmetry {
    period: f64,
    frequencies: [f64; FREQUENCIES],
    /// For each station, as the source and as the receiver.
    stacks: Vec<[Stack; 2]>,
}

impl Symmetry {
    /// Works within an octave either side of `period`.
    pub fn new(station_count: usize, period: f64, band: PassBand) -> Self {
        let (low, high) = (1.0 / band.longest.min(2.0 * period), 1.0 / band.shortest.max(0.5 * period));
        let frequencies = std::array::from_fn(|index| low + (high - low) * index as f64 / FREQUENCIES as f64);
        let empty = Stack { pairs: 0, sums: [Complex::ZERO; FREQUENCIES] };
        Self { period, frequencies, stacks: vec![[empty.clone(), empty]; station_count] }
    }

    /// The squared spectrum of a two-sided trace whose wave has passed by `last_arrival`.
    pub fn squares(&self, sides: &Sides, last_arrival: f64) -> Squares {
        let count = (((last_arrival + REACH * self.period) / sides.interval) as usize + 1).min(sides.causal.len());
        let angles = self.frequencies.map(|frequency| (TAU * frequency * sides.interval) as f32);
        let (cosines, sines) = (angles.map(libm::cosf), angles.map(libm::sinf));
        // Horner's rule over the whole trace, at all frequencies at once.
        let (mut real, mut imaginary) = ([0.0f32; FREQUENCIES], [0.0f32; FREQUENCIES]);
        for &sample in sides.acausal[1..count].iter().rev().chain(&sides.causal[..count]) {
            for index in 0..FREQUENCIES {
                (real[index], imaginary[index]) = (
                    real[index] * cosines[index] - imaginary[index] * sines[index] + sample,
                    real[index] * sines[index] + imaginary[index] * cosines[index],
                );
            }
        }
        std::array::from_fn(|index| {
            let (sin, cos) = libm::sincosf(angles[index] * (count - 1) as f32);
            let spectrum = Complex32::new(real[index], imaginary[index]) * Complex32::new(cos, -sin);
            let square = spectrum * spectrum * (ONE / spectrum.norm_sqr());
            Complex::new(square.re as i16, square.im as i16)
        })
    }

    pub fn add(&mut self, source: u32, receiver: u32, squares: &Squares) {
        for (role, station) in [source, receiver].into_iter().enumerate() {
            let stack = &mut self.stacks[station as usize][role];
            stack.pairs += 1;
            for (sum, square) in stack.sums.iter_mut().zip(squares) {
                *sum += Complex::new(square.re.into(), square.im.into());
            }
        }
    }

    /// The lag (s) about which all the correlations are symmetric, if it is clearly not zero.
    pub fn common_offset(&self) -> Option<f64> {
        let pairs = self.stacks.iter().map(|stacks| stacks[0].pairs).sum();
        let total = |index: usize| real(self.stacks.iter().map(|stacks| stacks[0].sums[index]).sum());
        let centre = self.centre(std::array::from_fn(total), pairs);
        (centre.is_clear && centre.lag.abs() > MIN_COMMON_OFFSET * self.period).then_some(centre.lag)
    }

    /// For each station, the seconds by which its clock is ahead, if that is clear.
    pub fn errors(&self) -> Vec<Option<f64>> {
        let offset = self.common_offset().unwrap_or(0.0);
        let centre = |[as_source, as_receiver]: &[Stack; 2]| {
            let sums = std::array::from_fn(|index| {
                let back = Complex64::cis(2.0 * TAU * self.frequencies[index] * offset);
                real(as_receiver.sums[index]) * back + (real(as_source.sums[index]) * back).conj()
            });
            self.centre(sums, as_source.pairs + as_receiver.pairs)
        };
        let centres: Vec<Centre> = self.stacks.par_iter().map(centre).collect();
        let clear = || centres.iter().filter(|centre| centre.is_clear);
        let usual = median(&mut clear().map(|centre| centre.symmetry).collect::<Vec<f64>>());
        let is_wrong = |centre: &Centre| {
            centre.lag.abs() > MIN_ERROR * self.period && centre.symmetry_at_zero < 0.5 * centre.symmetry
        };
        // Noise from one side has no centre of symmetry, so most stations must show theirs for any to be judged.
        let tested = self.stacks.iter().filter(|[first, second]| first.pairs + second.pairs >= MIN_PAIRS).count();
        let has_standard = 2 * clear().filter(|centre| !is_wrong(centre)).count() > tested;
        let error = |centre: &Centre| {
            (has_standard && centre.is_clear && is_wrong(centre) && centre.symmetry > 0.5 * usual).then_some(centre.lag)
        };
        centres.iter().map(error).collect()
    }

    fn centre(&self, sums: [Complex64; FREQUENCIES], pairs: u32) -> Centre {
        let (half, step) = ((REACH * TRIALS_PER_PERIOD) as usize, self.period / TRIALS_PER_PERIOD);
        let mut scores = vec![0.0; 2 * half + 1];
        for (sum, frequency) in sums.into_iter().zip(self.frequencies) {
            let angle = 2.0 * TAU * frequency * step;
            let (mut phasor, turn) = (sum * Complex64::cis(-angle * half as f64), Complex64::cis(angle));
            for score in &mut scores {
                *score += phasor.re / (FREQUENCIES as f64 * f64::from(pairs.max(1)));
                phasor *= turn;
            }
        }
        let top = (0..scores.len()).max_by(|&a, &b| scores[a].total_cmp(&scores[b])).unwrap_or(half);
        let (symmetry, symmetry_at_zero) = (scores[top], scores[half]);
        let shift = scores
            .get(top.wrapping_sub(1))
            .zip(scores.get(top + 1))
            .map_or(0.0, |(&left, &right)| summit_offset(left, symmetry, right));
        let chance = (0.5 / (FREQUENCIES as f64 * f64::from(pairs))).sqrt();
        let is_clear = pairs >= MIN_PAIRS && symmetry > MIN_SIGMAS * median_and_spread(&mut scores).1.max(chance);
        Centre { lag: (top as f64 + shift - half as f64) * step, symmetry, symmetry_at_zero, is_clear }
    }
}

fn real(sum: Complex<i64>) -> Complex64 {
    Complex64::new(sum.re as f64, sum.im as f64) / f64::from(ONE)
}
