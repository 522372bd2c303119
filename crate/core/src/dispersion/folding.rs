//! Correlations folded about zero lag, on one axis of time whatever their own sampling.

use crate::signal::Sides;
use crate::statistics::median;
use crate::survey::{Correlation, SignalKind, Stations, Waveform};
use crate::{Error, Result};
use std::f64::consts::PI;

/// Longer traces are decimated, which bounds the memory of a gather.
const MAX_SAMPLES: f64 = 8192.0;
/// No surface wave's energy is slower (m/s), so later lags are not kept.
const SLOWEST_GROUP: f64 = 20.0;
/// Half the width of the resampling kernel, in samples of the coarser axis.
const SINC_REACH: f64 = 8.0;

/// The axis that every folded trace is put on.
#[derive(Clone, Copy, Debug)]
pub struct Folding {
    /// Seconds between samples, which start at zero lag.
    pub(super) interval: f64,
    pub(super) count: usize,
    /// Whether negative lags have the opposite sign.
    odd: bool,
}

impl Folding {
    /// Suits the typical trace of `sample`.
    pub fn of(stations: &Stations, sample: &[Correlation], kind: SignalKind) -> Result<Self> {
        let typical = |value: fn(&Waveform) -> f64| {
            median(&mut sample.iter().map(|pair| value(&pair.waveform)).collect::<Vec<_>>())
        };
        let recorded = typical(|waveform| waveform.last_lag().max(-waveform.first_lag));
        let length = recorded.min(stations.bounds().size().length() / SLOWEST_GROUP);
        let interval = typical(|waveform| waveform.interval);
        if !(length / interval).is_finite() || length < 16.0 * interval {
            return Err(Error::invalid(
                "The correlations are too short, or their stations too close, to show a travelling wave. \
                 Check the sampling interval, the station coordinates and their unit.",
            ));
        }
        let interval = interval * (length / interval / MAX_SAMPLES).ceil();
        let mut sides = Sides::default();
        let likeness = |pair: &Correlation| {
            sides.load(&pair.waveform, false, length);
            sides.causal.iter().zip(&sides.acausal).map(|(a, b)| f64::from(a * b)).sum::<f64>()
        };
        let odd = kind == SignalKind::GreensFunction && sample.iter().map(likeness).sum::<f64>() < 0.0;
        Ok(Self { interval, count: (length / interval).round() as usize + 1, odd })
    }

    pub(super) fn last_lag(&self) -> f64 {
        (self.count - 1) as f64 * self.interval
    }
}

/// One thread's buffers.
#[derive(Default)]
pub(super) struct Folder {
    sides: Sides,
    /// The interval that `taps` resample from.
    tapped: f64,
    /// For each sample of the axis, the first sample that it draws on and their weights.
    taps: Vec<(usize, Vec<f32>)>,
    pub samples: Vec<f32>,
}

impl Folder {
    /// Fills `samples`, and returns the factor that gives them their own size back.
    pub fn fold(&mut self, waveform: &Waveform, folding: &Folding) -> f64 {
        self.sides.load(waveform, folding.odd, folding.last_lag() + 0.5 * waveform.interval);
        let (own, ratio) = (&self.sides.symmetric, folding.interval / self.sides.interval);
        self.samples.clear();
        if (ratio - 1.0).abs() * (folding.count as f64) < 0.01 {
            self.samples.extend(own);
        } else if (1e-3..1e3).contains(&ratio) {
            if self.tapped != self.sides.interval {
                self.tapped = self.sides.interval;
                self.taps = (0..folding.count).map(|sample| taps(sample as f64 * ratio, ratio.max(1.0))).collect();
            }
            let resample = |(first, weights): &(usize, Vec<f32>)| {
                own.iter().skip(*first).zip(weights).map(|(sample, weight)| sample * weight).sum::<f32>()
            };
            self.samples.extend(self.taps.iter().map(resample));
        }
        self.samples.resize(folding.count, 0.0);
        self.sides.scale
    }
}

/// A Lanczos kernel about `centre`, stretched by `width` so that decimation does not alias.
fn taps(centre: f64, width: f64) -> (usize, Vec<f32>) {
    let sinc = |x: f64| if x == 0.0 { 1.0 } else { libm::sin(PI * x) / (PI * x) };
    let (first, last) = ((centre - SINC_REACH * width).ceil() as usize, (centre + SINC_REACH * width) as usize);
    let weight = |sample: usize| {
        let offset = (sample as f64 - centre) / width;
        (sinc(offset) * sinc(offset / SINC_REACH) / width) as f32
    };
    (first, (first..=last).map(weight).collect())
}
