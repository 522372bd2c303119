//! Puts any trace on one grid of times, whatever its rate and its start, through a windowed sinc.

use super::records::Trace;
use std::f64::consts::PI;
use std::sync::{Arc, Mutex, PoisonError};

/// The highest frequency that can be kept, as a fraction of a sampling rate.
pub(super) const USABLE_BAND: f64 = 0.45;
/// Kaiser's window for 90 dB: its shape, and its length in samples times the width of its transition.
const SHAPE: f64 = 8.96;
const LENGTH_BY_TRANSITION: f64 = 5.72;
/// The kernel is tabulated at this many offsets per sample of the slower grid.
const OFFSETS: f64 = 2048.0;
const LANES: usize = 8;

/// The weights of input samples for each offset between two of them.
struct Kernel {
    taps: usize,
    offsets: usize,
    weights: Vec<f32>,
}

fn bessel_i0(argument: f64) -> f64 {
    let terms = (1..30).scan(1.0, |term, order| {
        *term *= (0.5 * argument / f64::from(order)).powi(2);
        Some(*term)
    });
    1.0 + terms.sum::<f64>()
}

impl Kernel {
    /// `stretch` is the slower interval over the input's; `band` is the top frequency over the slower rate.
    fn new(stretch: f64, band: f64) -> Self {
        let reach = 0.5 * stretch * LENGTH_BY_TRANSITION / (1.0 - 2.0 * band);
        let taps = (2 * reach.ceil() as usize).next_multiple_of(LANES);
        let (offsets, half) = ((OFFSETS / stretch).ceil() as usize, (taps / 2) as f64);
        let mut weights = Vec::with_capacity((offsets + 1) * taps);
        for offset in 0..=offsets {
            let weight = |tap: usize| {
                let distance = tap as f64 + 1.0 - half - offset as f64 / offsets as f64;
                let angle = PI * distance / stretch;
                let sinc = if angle == 0.0 { 1.0 } else { libm::sin(angle) / angle };
                sinc * bessel_i0(SHAPE * (1.0 - (distance / half).powi(2)).max(0.0).sqrt())
            };
            let row: Vec<f64> = (0..taps).map(weight).collect();
            let sum: f64 = row.iter().sum();
            weights.extend(row.iter().map(|weight| (weight / sum) as f32));
        }
        Self { taps, offsets, weights }
    }

    /// The value at `position` among `samples`; NaN too near their ends.
    fn at(&self, samples: &[f32], position: f64) -> f32 {
        let whole = position as i32;
        let offset = ((position - f64::from(whole)) * self.offsets as f64 + 0.5) as i32 as usize;
        let first = (whole as usize).wrapping_add(1).wrapping_sub(self.taps / 2);
        let Some(samples) = samples.get(first..first.wrapping_add(self.taps)) else { return f32::NAN };
        let weights = &self.weights[offset * self.taps..][..self.taps];
        let mut sums = [0.0; LANES];
        for (samples, weights) in samples.as_chunks::<LANES>().0.iter().zip(weights.as_chunks::<LANES>().0) {
            for lane in 0..LANES {
                sums[lane] += samples[lane] * weights[lane];
            }
        }
        total(sums)
    }
}

/// Kept apart, since the compiler otherwise narrows the vectors of the loop before it.
#[inline(never)]
fn total(sums: [f32; LANES]) -> f32 {
    let halves: [f32; 4] = std::array::from_fn(|lane| sums[lane] + sums[lane + 4]);
    (halves[0] + halves[2]) + (halves[1] + halves[3])
}

pub(super) struct Resampler {
    /// Of the output (s).
    interval: f64,
    /// Frequencies up to this (Hz) pass unchanged, and nothing folds back below it.
    top_frequency: f64,
    /// By the input's interval, to three digits.
    kernels: Mutex<Vec<(f64, Arc<Kernel>)>>,
}

impl Resampler {
    pub fn new(interval: f64, top_frequency: f64) -> Self {
        Self { interval, top_frequency, kernels: Mutex::default() }
    }

    /// Whether samples this far apart (s) hold the band. A clock may run a little slow.
    pub fn accepts(&self, interval: f64) -> bool {
        interval * self.top_frequency <= 1.002 * USABLE_BAND
    }

    /// Seconds of input that are needed beyond each end of the output.
    pub fn margin(&self) -> f64 {
        (0.5 * LENGTH_BY_TRANSITION / (1.0 - 2.02 * USABLE_BAND) + LANES as f64) * USABLE_BAND / self.top_frequency
    }

    fn kernel(&self, interval: f64) -> Arc<Kernel> {
        let unit = libm::exp10(libm::log10(interval).floor() - 2.0);
        let nominal = (interval / unit).round() * unit;
        let mut kernels = self.kernels.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, kernel)) = kernels.iter().find(|(known, _)| *known == nominal) {
            return kernel.clone();
        }
        let slower = nominal.max(self.interval);
        let kernel = Arc::new(Kernel::new(slower / nominal, (self.top_frequency * slower).min(USABLE_BAND)));
        kernels.push((nominal, kernel.clone()));
        kernel
    }

    /// `count` samples from the time `start` on; NaN in and beside gaps.
    pub fn apply(&self, trace: &Trace, start: f64, count: usize) -> Vec<f32> {
        let mut output = vec![f32::NAN; count];
        let index = |time: f64| (((time - start) / self.interval).ceil() as usize).min(count);
        for chain in trace.chains().filter(|chain| self.accepts(chain[0].interval)) {
            let first = chain[0].samples.start;
            let samples = &trace.samples[first..chain[chain.len() - 1].samples.end];
            // No kernel is made for a stretch that is shorter than any would be.
            if samples.len() as f64 * chain[0].interval < LENGTH_BY_TRANSITION * self.interval {
                continue;
            }
            let kernel = self.kernel(chain[0].interval);
            for (number, piece) in chain.iter().enumerate() {
                let end = chain.get(number + 1).map_or(piece.end(), |next| next.start);
                let origin = (piece.samples.start - first) as f64 + (start - piece.start) / piece.interval;
                let (step, from) = (self.interval / piece.interval, index(piece.start));
                for (value, place) in output[from..index(end).max(from)].iter_mut().zip(from as u32..) {
                    *value = kernel.at(samples, (origin + f64::from(place) * step).max(0.0));
                }
            }
        }
        output
    }
}
