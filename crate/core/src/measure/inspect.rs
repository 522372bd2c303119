//! The steps of one pair's measurement, for display.

use super::gauge::{Gauge, MIN_SAMPLES_PER_PERIOD};
use super::plan::Plan;
use super::wrap;
use crate::signal::Window;
use crate::survey::{Correlation, Stations};
use std::f64::consts::TAU;

const SPECTRUM_POINTS: usize = 200;
const IMAGE_PERIODS: usize = 64;
const IMAGE_LAGS: usize = 200;

/// Figures 2 and 3 of Mordret et al. (2013) for one pair. Traces start at zero lag.
pub struct PairSteps {
    /// Metres.
    pub distance: f64,
    /// Seconds between samples.
    pub interval: f64,
    pub symmetric: Vec<f32>,
    /// The symmetric trace as the selection sees it: through the paper's band, or a narrow filter at the period.
    pub band_passed: Vec<f32>,
    /// In seconds of lag.
    pub window: Window,
    /// Hertz, increasing.
    pub frequencies: Vec<f64>,
    /// Radians, unwrapped, with the initial phase removed: -2 pi x frequency x phase time. The whole cycle is the one
    /// that the plan's model gives at the period.
    pub phases: Vec<f64>,
}

/// The envelope of one pair's symmetric trace against period and lag.
pub struct FrequencyTime {
    /// Seconds, increasing in equal ratios.
    pub periods: Vec<f64>,
    /// Seconds, increasing in equal steps from zero.
    pub lags: Vec<f64>,
    /// A row of lags for each period, each scaled to a peak of one.
    pub envelopes: Vec<f32>,
    /// For each period, the signal window.
    pub windows: Vec<Window>,
    /// For each period, the lag (s) of the envelope's peak within the window.
    pub group_times: Vec<Option<f64>>,
}

pub fn pair_steps(plan: &Plan, stations: &Stations, correlation: &Correlation, period: f64) -> PairSteps {
    let (distance, rules) = (stations.distance(correlation.source, correlation.receiver), &plan.rules);
    let mut gauge = Gauge::default();
    gauge.load(&correlation.waveform, distance, rules);
    let (interval, scale) = (gauge.sides.interval, gauge.sides.scale as f32);
    let symmetric: Vec<f32> = gauge.sides.symmetric.iter().map(|sample| sample * scale).collect();
    let band_passed = if rules.broadband {
        gauge.filtered.iter().map(|sample| sample * scale).collect()
    } else {
        gauge.fourier.narrow_pass(period)[..symmetric.len()].iter().map(|sample| sample.re * scale).collect()
    };

    let window = plan.target(period).moveout.window(distance);
    let low = 1.0 / rules.band.longest.max(period);
    let step =
        ((1.0 / rules.band.shortest.min(period)).min(0.5 / interval) - low).max(0.0) / (SPECTRUM_POINTS - 1) as f64;
    let frequencies: Vec<f64> = (0..SPECTRUM_POINTS).map(|index| low + step * index as f64).collect();
    let mut cycles: Vec<f64> =
        frequencies.iter().map(|frequency| gauge.phase_and_amplitude(window, 1.0 / frequency, rules).0).collect();
    for index in 1..SPECTRUM_POINTS {
        let expected = cycles[index - 1] + step * 0.5 * (window.start + window.end);
        cycles[index] = expected + wrap(cycles[index] - expected);
    }
    let anchor = (((1.0 / period - low) / step).round() as usize).min(SPECTRUM_POINTS - 1);
    let ends = [correlation.source, correlation.receiver].map(|station| stations.position(station));
    let whole = (plan.model(period).cycles(ends, distance, 1.0 / frequencies[anchor]) - cycles[anchor]).round();
    let phases = cycles.iter().map(|cycles| -TAU * (cycles + whole)).collect();
    PairSteps { distance, interval, symmetric, band_passed, window, frequencies, phases }
}

pub fn frequency_time(plan: &Plan, stations: &Stations, correlation: &Correlation) -> FrequencyTime {
    let (distance, rules) = (stations.distance(correlation.source, correlation.receiver), &plan.sample_rules);
    let mut gauge = Gauge::default();
    gauge.load(&correlation.waveform, distance, rules);
    let ratio = rules.band.longest / rules.band.shortest;
    let period = |index: usize| rules.band.shortest * ratio.powf(index as f64 / (IMAGE_PERIODS - 1) as f64);
    let periods: Vec<f64> = (0..IMAGE_PERIODS).map(period).collect();
    let windows: Vec<Window> = periods.iter().map(|&period| plan.target(period).moveout.window(distance)).collect();
    let latest = windows.iter().map(|window| 1.5 * (window.end + window.taper)).fold(0.0, f64::max);
    let step = latest.min(gauge.sides.last_lag()) / (IMAGE_LAGS - 1) as f64;
    let lags: Vec<f64> = (0..IMAGE_LAGS).map(|index| step * index as f64).collect();

    let (mut envelopes, mut group_times) = (vec![0.0; IMAGE_PERIODS * IMAGE_LAGS], vec![None; IMAGE_PERIODS]);
    for (index, row) in envelopes.chunks_mut(IMAGE_LAGS).enumerate() {
        if periods[index] < MIN_SAMPLES_PER_PERIOD * gauge.sides.interval {
            continue;
        }
        let envelope = gauge.fourier.envelope(periods[index]);
        let highest = lags.iter().map(|&lag| envelope.at(lag)).fold(0.0, f64::max);
        if highest > 0.0 {
            row.iter_mut().zip(&lags).for_each(|(value, &lag)| *value = (envelope.at(lag) / highest) as f32);
            let searched = windows[index].start..windows[index].end.min(gauge.sides.last_lag());
            group_times[index] = envelope.peak(searched).map(|peak| peak.lag);
        }
    }
    FrequencyTime { periods, lags, envelopes, windows, group_times }
}
