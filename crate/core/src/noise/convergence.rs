//! How alike a partial stack and the whole one are (de Ridder 2014, figure 3.5), on a sample of the pairs.

use super::plan::Plan;
use super::stack::{Layout, Pair, Sums};
use crate::signal::fast_length;
use crate::statistics::median;
use crate::survey::Waveform;
use phasefront_fft::num_complex::Complex32;
use phasefront_fft::{FftDirection, FftPlanner};

const DISTANCE_CLASSES: usize = 3;
const BANDS: usize = 4;

/// A range, and the median correlation coefficient within it at each length of the stack.
type Curve = ([f64; 2], Vec<f64>);

#[derive(Clone, Debug)]
pub struct Convergence {
    /// Seconds of record in each partial stack, the whole one last. They double.
    pub lengths: Vec<f64>,
    /// By metres.
    pub by_distance: Vec<Curve>,
    /// By hertz.
    pub by_frequency: Vec<Curve>,
    /// A pair of middling distance, and its stack at each length.
    pub example: Option<(Pair, Vec<Option<Waveform>>)>,
}

impl Convergence {
    /// `stages` are the sums of `probes` after so many windows.
    pub(super) fn measure(plan: &Plan, probes: &Layout, stages: &[(usize, Sums)]) -> Self {
        let stacks =
            |pair: usize| stages.iter().map(move |(_, sums)| probes.waveform(std::slice::from_ref(sums), pair, 0));
        let mut pairs: Vec<usize> =
            (0..probes.pairs.len()).filter(|&pair| stacks(pair).next_back().flatten().is_some()).collect();
        pairs.sort_by(|&a, &b| probes.pairs[a].distance.total_cmp(&probes.pairs[b].distance));

        let [lowest, highest] = plan.band();
        let edge = |number: usize| lowest * libm::pow(highest / lowest, number as f64 / BANDS as f64);
        let bands: Vec<[f64; 2]> = (0..BANDS).map(|band| [edge(band), edge(band + 1)]).chain([plan.band()]).collect();
        let length = fast_length(probes.stride());
        let transform = FftPlanner::default().plan_fft(length, FftDirection::Forward);
        let spectrum = |stack: Option<Waveform>| {
            let mut values: Vec<Complex32> =
                stack.iter().flat_map(|stack| &stack.samples).map(Complex32::from).collect();
            values.resize(length, Complex32::ZERO);
            transform.process(&mut values);
            values
        };
        let bin = |frequency: f64| (frequency * length as f64 * probes.interval).round() as usize;
        // For each pair, stage and band.
        let of_pair = |&pair: &usize| -> Vec<Vec<f64>> {
            let spectra: Vec<_> = stacks(pair).map(spectrum).collect();
            let whole = &spectra[spectra.len() - 1];
            let within = |part: &[Complex32], &[low, high]: &[f64; 2]| {
                coefficient(&part[bin(low)..=bin(high)], &whole[bin(low)..])
            };
            spectra.iter().map(|part| bands.iter().map(|band| within(part, band)).collect()).collect()
        };
        let coefficients: Vec<_> = pairs.iter().map(of_pair).collect();
        let curve = |of_pairs: &[Vec<Vec<f64>>], band: usize| -> Vec<f64> {
            let at = |stage: usize| {
                of_pairs.iter().map(|pair| pair[stage][band]).filter(|value| value.is_finite()).collect()
            };
            (0..stages.len()).map(at).map(|mut values: Vec<f64>| median(&mut values)).collect()
        };

        let class = pairs.len().div_ceil(DISTANCE_CLASSES).max(1);
        let range = |class: &[usize]| [class[0], class[class.len() - 1]].map(|pair| probes.pairs[pair].distance.into());
        let duration = plan.processing.duration();
        let covered =
            |windows: usize| plan.starts[..windows].windows(2).map(|two| (two[1] - two[0]).min(duration)).sum::<f64>();
        Self {
            lengths: stages.iter().map(|&(windows, _)| duration + covered(windows)).collect(),
            by_distance: pairs
                .chunks(class)
                .map(range)
                .zip(coefficients.chunks(class).map(|some| curve(some, BANDS)))
                .collect(),
            by_frequency: (0..BANDS).map(|band| (bands[band], curve(&coefficients, band))).collect(),
            example: pairs.get(pairs.len() / 2).map(|&pair| (probes.pairs[pair], stacks(pair).collect())),
        }
    }
}

/// The correlation coefficient of two band-passed traces, from their spectra in the band, by Parseval's theorem.
fn coefficient(first: &[Complex32], second: &[Complex32]) -> f64 {
    let dot = |a: &[Complex32], b: &[Complex32]| -> f64 {
        let product =
            |(a, b): (&Complex32, &Complex32)| f64::from(a.re) * f64::from(b.re) + f64::from(a.im) * f64::from(b.im);
        a.iter().zip(b).take(first.len()).map(product).sum()
    };
    dot(first, second) / (dot(first, first) * dot(second, second)).sqrt()
}
