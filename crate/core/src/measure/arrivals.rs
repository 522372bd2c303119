//! The periods at which a wave travels between the stations, and its group slowness, with no scale assumed.
//!
//! At each period, every pair votes with the slowness of its highest envelope peak. Envelopes cannot alias in space.

use super::gauge::{Gauge, MIN_SAMPLES_PER_PERIOD, UNTAPERED};
use super::sample::{SamplePair, map_pairs};
use super::settings::MeasureSettings;
use crate::signal::Peak;
use crate::statistics::{mean, median, quantile};
use crate::{Error, Monitor, Result};
use std::f64::consts::LN_2;

const RUNGS_PER_OCTAVE: f64 = 8.0;
/// Traces are searched at periods that fit into them at least and at most this many times.
const PERIODS_PER_TRACE: (f64, f64) = (5.0, 4000.0);
/// An envelope peak sooner than this many periods cannot be told from energy at zero lag.
const EARLIEST_PEAK: f64 = 1.5;
/// A peak whose own frequency is further than this from the filter's has leaked in from another period.
const MAX_DETUNING: f64 = 0.15;
/// Two ballots: the largest chance that noise made a peak which votes, and the share of pure-noise pairs that then agree.
/// The strict one serves a few clear pairs, and the lenient one many weak pairs.
const BALLOTS: [(f64, f64); 2] = [(0.02, 0.02), (0.3, 0.15)];
/// Votes agree when they are within this of a centre, in log slowness.
const CLUSTER_REACH: f64 = 0.25;
/// The least share of the votes that must agree.
const QUORUM: f64 = 0.4;
/// A chance peak shows at up to three rungs, because their filters overlap.
const MIN_RUNGS: usize = 5;
/// The window reaches at least this factor beyond the median slowness.
const MIN_WINDOW: f64 = 1.1;

/// The wave at one period. Slownesses are group slownesses (s/m).
#[derive(Clone, Copy, Debug)]
pub struct Arrival {
    pub period: f64,
    pub slowness: f64,
    pub fast: f64,
    pub slow: f64,
    pub votes: usize,
    /// The median of the peaks' frequencies over the filter's, less one: large on a steep flank of the spectrum.
    pub detuning: f64,
}

#[derive(Clone, Copy)]
struct Vote {
    log_slowness: f64,
    detuning: f64,
    /// That noise alone would make a peak this high.
    chance: f64,
}

/// The arrivals of the best-supported continuous branch, from long periods to short.
pub fn find(
    pairs: &[SamplePair],
    odd: bool,
    settings: &MeasureSettings,
    monitor: &dyn Monitor,
) -> Result<Vec<Arrival>> {
    let periods = searched_periods(pairs);
    let allowed = settings.fastest_arrival.map_or(0.0, f64::recip)..settings.slowest_arrival.map_or(1e9, f64::recip);
    let votes = map_pairs(pairs, monitor, "Finding the surface wave", |gauge, pair| {
        gauge.sides.load(pair.waveform, odd, f64::INFINITY);
        gauge.transform_symmetric(f64::INFINITY);
        let mut powers = Vec::new();
        let lags = pair.distance * allowed.start..pair.distance * allowed.end;
        let vote = |&period: &f64| {
            let (peak, chance) = highest_peak(gauge, period, lags.clone(), &mut powers)?;
            let vote =
                Vote { log_slowness: (peak.lag / pair.distance).ln(), detuning: peak.frequency * period - 1.0, chance };
            (vote.detuning.abs() < MAX_DETUNING).then_some(vote)
        };
        periods.iter().map(vote).collect::<Vec<_>>()
    })?;
    let elected = periods.iter().enumerate().filter_map(|(rung, &period)| {
        BALLOTS.iter().find_map(|&(max_chance, noise_share)| {
            let cast = votes.iter().filter_map(|votes| votes[rung]).filter(|vote| vote.chance < max_chance);
            elect(period, cast, noise_share * pairs.len() as f64)
        })
    });
    let elected: Vec<Arrival> = elected.collect();
    let continues = |a: &Arrival, b: &Arrival| {
        // A spectral line or notch may hide the wave at two rungs in a row.
        (a.period / b.period).log2() * RUNGS_PER_OCTAVE < 3.5 && (a.slowness / b.slowness).ln().abs() < CLUSTER_REACH
    };
    let branches = elected.chunk_by(continues).filter(|branch| branch.len() >= MIN_RUNGS);
    let branch = branches.max_by_key(|branch| branch.iter().map(|arrival| arrival.votes).sum::<usize>());
    let branch = branch.ok_or_else(|| {
        Error::invalid(
            "No wave that travels between the stations stands out of the noise at any period. Check the station \
             coordinates and their unit, where zero lag is, and that the correlations last well beyond the arrival. \
             If you know the wave's group velocity, set `slowest_arrival` and `fastest_arrival` around it.",
        )
    })?;
    Ok((0..branch.len()).map(|rung| with_window(branch, rung, settings)).collect())
}

/// Fixed rungs, whatever the sampling, so that a resampled survey gets the same plan.
fn searched_periods(pairs: &[SamplePair]) -> Vec<f64> {
    let typical = |value: fn(&SamplePair) -> f64, fraction| {
        quantile(&mut pairs.iter().map(value).collect::<Vec<f64>>(), fraction)
    };
    let length = typical(|pair| pair.waveform.last_lag().max(-pair.waveform.first_lag), 0.75);
    let finest = MIN_SAMPLES_PER_PERIOD * typical(|pair| pair.waveform.interval, 0.25);
    if length <= finest {
        return Vec::new();
    }
    let rung = |period: f64| period.log2() * RUNGS_PER_OCTAVE;
    let rungs =
        rung(finest.max(length / PERIODS_PER_TRACE.1)).ceil() as i32..=rung(length / PERIODS_PER_TRACE.0) as i32;
    rungs.rev().map(|rung| libm::exp2(f64::from(rung) / RUNGS_PER_OCTAVE)).collect()
}

/// The highest envelope peak within `lags`, and about the chance that noise would reach it.
fn highest_peak(
    gauge: &mut Gauge,
    period: f64,
    lags: std::ops::Range<f64>,
    powers: &mut Vec<f64>,
) -> Option<(Peak, f64)> {
    let recorded = gauge.sides.first_lag..UNTAPERED * gauge.sides.last_lag();
    let periods = (recorded.end - recorded.start) / period;
    if period < MIN_SAMPLES_PER_PERIOD * gauge.sides.interval || periods < 0.9 * PERIODS_PER_TRACE.0 {
        return None;
    }
    let envelope = gauge.fourier.envelope(period);
    let searched =
        (lags.start - period).max(EARLIEST_PEAK * period - envelope.interval)..(lags.end + period).min(recorded.end);
    let peak = envelope.peak(searched.clone())?;
    let is_summit = peak.lag > searched.start + envelope.interval && peak.lag < searched.end - envelope.interval;
    powers.clear();
    powers.extend(envelope.power(recorded));
    // The power of noise is exponential, with a median of ln 2 times its mean. A short trace gives that median from
    // few independent values, which raises the bar as Student's t does.
    let freedom = 1.0 + periods / 5.0;
    let ratio = peak.height.powi(2) / (median(powers) / LN_2);
    is_summit.then(|| (peak, periods * libm::pow(1.0 + ratio / freedom, -freedom)))
}

/// The densest cluster of votes, if it is four standard deviations larger than the `by_chance` that noise would give.
fn elect(period: f64, cast: impl Iterator<Item = Vote>, by_chance: f64) -> Option<Arrival> {
    let (mut votes, mut detunings): (Vec<f64>, Vec<f64>) = cast.map(|vote| (vote.log_slowness, vote.detuning)).unzip();
    votes.sort_by(f64::total_cmp);
    let around = |centre: f64, reach: f64| {
        &votes[votes.partition_point(|&vote| vote < centre - reach)
            ..votes.partition_point(|&vote| vote <= centre + reach)]
    };
    let cluster = votes.iter().map(|&centre| around(centre, CLUSTER_REACH)).max_by_key(|cluster| cluster.len())?;
    let centre = median(&mut cluster.to_vec());
    let mut wide = around(centre, 3.0 * CLUSTER_REACH).to_vec();
    let [fast, slow] = [0.05, 0.95].map(|fraction| quantile(&mut wide, fraction).exp());
    let needed = (by_chance + 4.0 * by_chance.sqrt()).max(QUORUM * votes.len() as f64);
    (cluster.len() as f64 >= needed).then(|| Arrival {
        period,
        slowness: centre.exp(),
        fast,
        slow,
        votes: cluster.len(),
        detuning: median(&mut detunings),
    })
}

/// The window must hold the wave at nearby periods too, or cutting those off would leak into this one.
fn with_window(branch: &[Arrival], rung: usize, settings: &MeasureSettings) -> Arrival {
    let nearby = &branch[rung.saturating_sub(2)..(rung + 3).min(branch.len())];
    let average = |edge: fn(&Arrival) -> f64| mean(&nearby.iter().map(edge).collect::<Vec<f64>>());
    let medians = || nearby.iter().map(|arrival| arrival.slowness);
    let fast = medians().map(|slowness| slowness / MIN_WINDOW).fold(average(|arrival| arrival.fast), f64::min);
    let slow = medians().map(|slowness| slowness * MIN_WINDOW).fold(average(|arrival| arrival.slow), f64::max);
    let fast = settings.fastest_arrival.map_or(fast, f64::recip);
    Arrival { fast, slow: settings.slowest_arrival.map_or(slow, f64::recip).max(fast), ..branch[rung] }
}
