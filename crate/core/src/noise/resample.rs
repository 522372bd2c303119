//! Puts any trace on one grid of times, whatever its rate and its start, through a windowed sinc.

use super::records::Trace;
use multiversion::multiversion;
use std::borrow::Cow;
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
/// This many zeros in a row are no ground motion, but a gap that was filled.
const FILLED_GAP: usize = 64;

/// Aligned, because a load that straddles two cache lines costs double.
#[repr(align(64))]
struct Weights([f32; 2 * LANES]);

/// The weights of input samples for each offset between two of them.
struct Kernel {
    taps: usize,
    offsets: usize,
    weights: Vec<Weights>,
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
        let taps = (2 * reach.ceil() as usize).next_multiple_of(2 * LANES);
        let (offsets, half) = ((OFFSETS / stretch).ceil() as usize, (taps / 2) as f64);
        let mut weights = Vec::with_capacity((offsets + 1) * taps / (2 * LANES));
        for offset in 0..=offsets {
            let weight = |tap: usize| {
                let distance = tap as f64 + 1.0 - half - offset as f64 / offsets as f64;
                let angle = PI * distance / stretch;
                let sinc = if angle == 0.0 { 1.0 } else { libm::sin(angle) / angle };
                sinc * bessel_i0(SHAPE * (1.0 - (distance / half).powi(2)).max(0.0).sqrt())
            };
            let row: Vec<f64> = (0..taps).map(weight).collect();
            let sum: f64 = row.iter().sum();
            weights.extend(row.as_chunks().0.iter().map(|some| Weights(some.map(|weight| (weight / sum) as f32))));
        }
        Self { taps, offsets, weights }
    }
}

/// Fills `output` with the values at `origin`, and every `step` after it, among `samples`; NaN too near their ends.
#[multiversion(targets("x86_64+avx2"))]
fn interpolate(kernel: &Kernel, samples: &[f32], (origin, step): (f64, f64), output: &mut [f32]) {
    // Positions have 32 bits after the point, and are taken afresh for each chunk.
    let fixed = |position: f64| (position * 4_294_967_296.0) as u64;
    let (taps, stride) = (kernel.taps, fixed(step));
    // The lanes are summed in a loop of their own, or the compiler would narrow the vectors of the first.
    let mut sums = [[0.0; LANES]; 64];
    for (output, first) in output.chunks_mut(sums.len()).zip((0_u32..).step_by(sums.len())) {
        let mut position = fixed(origin + f64::from(first) * step);
        for sums in &mut sums[..output.len()] {
            let offset = u64::from(position as u32).wrapping_mul(kernel.offsets as u64).wrapping_add(1 << 31) >> 32;
            let first = ((position >> 32) as usize).wrapping_add(1).wrapping_sub(taps / 2);
            *sums = match samples.get(first..first.wrapping_add(taps)) {
                Some(samples) => {
                    products(samples, &kernel.weights[(offset as usize).wrapping_mul(taps / (2 * LANES))..])
                }
                None => [f32::NAN; LANES],
            };
            position = position.wrapping_add(stride);
        }
        for (value, sums) in output.iter_mut().zip(&sums) {
            *value = ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]));
        }
    }
}

/// Two sums run side by side, so that neither waits for its last addition.
#[inline(always)]
fn products(samples: &[f32], weights: &[Weights]) -> [f32; LANES] {
    let mut sums = [0.0; 2 * LANES];
    for (samples, Weights(weights)) in samples.as_chunks::<{ 2 * LANES }>().0.iter().zip(weights) {
        for lane in 0..2 * LANES {
            sums[lane] += samples[lane] * weights[lane];
        }
    }
    std::array::from_fn(|lane| sums[lane] + sums[lane + LANES])
}

/// `samples`, with NaN in the gaps that were filled with zeros.
fn reopened(samples: &[f32]) -> Cow<'_, [f32]> {
    let (mut marked, mut probe) = (Cow::Borrowed(samples), 0);
    let is_zero = |sample: &&f32| **sample == 0.0;
    while probe < samples.len() {
        let end = probe + samples[probe..].iter().take_while(is_zero).count();
        let start = probe - samples[..probe].iter().rev().take_while(is_zero).count();
        if end - start >= FILLED_GAP {
            marked.to_mut()[start..end].fill(f32::NAN);
        }
        probe = end + FILLED_GAP;
    }
    marked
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
        (0.5 * LENGTH_BY_TRANSITION / (1.0 - 2.02 * USABLE_BAND) + 2.0 * LANES as f64) * USABLE_BAND
            / self.top_frequency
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
            let samples = &reopened(&trace.samples[first..chain[chain.len() - 1].samples.end]);
            // No kernel is made for a stretch that is shorter than any would be.
            if samples.len() as f64 * chain[0].interval < LENGTH_BY_TRANSITION * self.interval {
                continue;
            }
            let kernel = self.kernel(chain[0].interval);
            for (number, piece) in chain.iter().enumerate() {
                let end = chain.get(number + 1).map_or(piece.end(), |next| next.start);
                let origin = (piece.samples.start - first) as f64 + (start - piece.start) / piece.interval;
                let (step, from) = (self.interval / piece.interval, index(piece.start));
                interpolate(
                    &kernel,
                    samples,
                    (origin + from as f64 * step, step),
                    &mut output[from..index(end).max(from)],
                );
            }
        }
        output
    }
}
