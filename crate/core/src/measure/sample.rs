//! The correlations that a plan is derived from.

use super::gauge::Gauge;
use crate::signal::Sides;
use crate::statistics::median;
use crate::survey::{Correlation, Point, Stations, Waveform};
use crate::{Error, Monitor, Result};
use rayon::prelude::*;

/// Pairs that one thread takes at a time, so that making its buffers costs little.
pub const PAIRS_PER_TASK: usize = 64;

pub struct SamplePair<'a> {
    pub ends: [Point; 2],
    pub distance: f64,
    pub waveform: &'a Waveform,
}

/// The two stations of a pair, the lower index first; `None` unless they are two different, known stations.
pub fn ordered_ends(correlation: &Correlation, stations: &Stations) -> Option<(u32, u32)> {
    let (low, high) = (correlation.source.min(correlation.receiver), correlation.source.max(correlation.receiver));
    (low != high && (high as usize) < stations.len()).then_some((low, high))
}

/// The pairs that can hold a travelling wave, by distance, in an order that does not depend on the one given.
pub fn usable_pairs<'a>(stations: &Stations, sample: &'a [Correlation]) -> Result<Vec<SamplePair<'a>>> {
    let mut pairs: Vec<(SamplePair, (u32, u32))> = (sample.iter())
        .filter_map(|correlation| {
            let ((low, high), waveform) = (ordered_ends(correlation, stations)?, &correlation.waveform);
            let (ends, distance) = ([low, high].map(|end| stations.position(end)), stations.distance(low, high));
            let has_lags = waveform.interval > 0.0 && waveform.last_lag().is_finite();
            let has_signal = waveform.samples.iter().any(|&sample| sample != 0.0)
                && waveform.samples.iter().all(|sample| sample.is_finite());
            (distance > 0.0 && has_lags && has_signal).then_some((SamplePair { ends, distance, waveform }, (low, high)))
        })
        .collect();
    let content = |waveform: &'a Waveform| {
        let samples = waveform.samples.iter().map(|sample| u64::from(sample.to_bits()));
        [waveform.interval.to_bits(), waveform.first_lag.to_bits()].into_iter().chain(samples)
    };
    pairs.sort_by(|(a, a_ends), (b, b_ends)| {
        let by_place = a.distance.total_cmp(&b.distance).then(a_ends.cmp(b_ends));
        by_place.then_with(|| content(a.waveform).cmp(content(b.waveform)))
    });
    if pairs.is_empty() {
        return Err(Error::invalid(
            "No correlation joins two stations at different places and holds a signal. \
             Check the station coordinates, and that the traces are not all zero.",
        ));
    }
    Ok(pairs.into_iter().map(|(pair, _)| pair).collect())
}

/// Whether the two sides of most traces have opposite signs, as those of a time derivative do.
pub fn is_odd(pairs: &[SamplePair]) -> bool {
    let mut sides = Sides::default();
    let product = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| f64::from(a * b)).sum::<f64>();
    let likeness = |pair: &SamplePair| {
        sides.load(pair.waveform, false, f64::INFINITY);
        let Sides { causal, acausal, .. } = &sides;
        2.0 * product(causal, acausal) / (product(causal, causal) + product(acausal, acausal))
    };
    let mut values: Vec<f64> = pairs.iter().map(likeness).filter(|value| value.is_finite()).collect();
    // Unrelated sides scatter about zero by a few tenths each.
    median(&mut values) < -0.3 / (values.len() as f64).sqrt()
}

/// Applies `work` to every pair in parallel, keeping their order.
pub fn map_pairs<T: Send>(
    pairs: &[SamplePair],
    monitor: &dyn Monitor,
    stage: &str,
    work: impl Fn(&mut Gauge, &SamplePair) -> T + Sync,
) -> Result<Vec<T>> {
    let mut results = Vec::with_capacity(pairs.len());
    for batch in pairs.chunks(PAIRS_PER_TASK * rayon::current_num_threads()) {
        monitor.report(stage, results.len() as f64 / pairs.len() as f64)?;
        results.par_extend(batch.par_iter().with_min_len(PAIRS_PER_TASK / 2).map_init(Gauge::default, &work));
    }
    Ok(results)
}
