//! Correlations, spectra and beams of continuous records, against closed forms.

mod character;
mod correlations;
mod example;

use phasefront_core::job::Unwatched;
use phasefront_core::noise::{
    Channel, CorrelateSettings, Correlations, Inventory, Parcel, Plan, Records, Sensor, Span, Trace, correlate,
};
use phasefront_core::random::Random;
use phasefront_core::survey::{Point, Stations};
use phasefront_core::{Error, Result};
use std::f64::consts::TAU;

/// A date like any other, at which a double resolves a quarter of a microsecond.
const EPOCH: f64 = 1.6e9;

/// Noise from 0.3 to 1.7 Hz with an RMS amplitude of 1, known at any time.
struct Tones(Vec<[f64; 2]>);

impl Tones {
    const COUNT: usize = 150;

    fn new(seed: u64) -> Self {
        let mut random = Random::new(seed, 0);
        let tone =
            |index: usize| [0.3 + 1.4 * (index as f64 + random.uniform()) / Self::COUNT as f64, random.uniform()];
        Self((0..Self::COUNT).map(tone).collect())
    }

    /// `seconds` of it from `start`, as a station hears it `delay` late.
    fn run(&self, start: f64, seconds: f64, interval: f64, delay: f64) -> Run {
        let mut sums = vec![0.0; (seconds / interval).round() as usize];
        for [frequency, phase] in &self.0 {
            // Each sample of a cosine follows from the two before it.
            let at = |sample: f64| (TAU * (frequency * (start + sample * interval - delay) + phase)).cos();
            let (mut last, mut now, twice) = (at(-1.0), at(0.0), 2.0 * (TAU * frequency * interval).cos());
            for sum in &mut sums {
                *sum += now;
                (last, now) = (now, twice * now - last);
            }
        }
        let scale = (2.0 / Self::COUNT as f64).sqrt();
        Run { start, interval, samples: sums.iter().map(|sum| (scale * sum) as f32).collect() }
    }
}

#[derive(Clone)]
struct Run {
    /// Seconds from the epoch.
    start: f64,
    interval: f64,
    samples: Vec<f32>,
}

/// Records in memory.
struct Held {
    inventory: Inventory,
    runs: Vec<[Vec<Run>; 4]>,
}

impl Held {
    fn vertical(stations: Vec<(Point, Vec<Run>)>) -> Self {
        Self::new(stations.into_iter().map(|(at, runs)| (at, 0.0, [runs, vec![], vec![], vec![]])).collect())
    }

    /// Each station has a position, the azimuth of its first horizontal, and its channels.
    fn new(stations: Vec<(Point, f64, [Vec<Run>; 4])>) -> Self {
        let channel = |runs: &[Run], azimuth: f64| {
            let end = |run: &Run| EPOCH + run.start + run.samples.len() as f64 * run.interval;
            let whole = Span { start: EPOCH + runs.first()?.start, end: end(runs.last()?) };
            Some(Channel { interval: runs[0].interval, azimuth, spans: vec![whole] })
        };
        let channels = stations.iter().map(|(_, azimuth, runs)| {
            std::array::from_fn(|slot| channel(&runs[slot], azimuth + if slot == 2 { 90.0 } else { 0.0 }))
        });
        let named = stations.iter().enumerate().map(|(index, station)| (format!("S{index}"), station.0)).collect();
        let inventory = Inventory { stations: Stations::local(named).unwrap(), channels: channels.collect() };
        Self { inventory, runs: stations.into_iter().map(|station| station.2).collect() }
    }
}

impl Records for Held {
    fn inventory(&self) -> &Inventory {
        &self.inventory
    }

    fn fetch(&self, station: u32, _: &[Sensor], _: Span) -> Result<Parcel> {
        let traces = self.runs[station as usize].each_ref().map(|runs| {
            let mut trace = Trace::default();
            runs.iter().for_each(|run| trace.push(EPOCH + run.start, run.interval, &run.samples));
            trace
        });
        Ok(Box::new(|| traces))
    }
}

fn settings() -> CorrelateSettings {
    CorrelateSettings {
        max_lag: Some(8.0),
        min_frequency: Some(0.3),
        max_frequency: Some(1.7),
        window_length: Some(100.0),
        ..CorrelateSettings::default()
    }
}

fn stack(records: &dyn Records, settings: &CorrelateSettings) -> Result<Correlations> {
    correlate(records, Plan::new(records.inventory(), settings, None, 1e10)?, &Unwatched, &|_| ())
}

/// The RMS difference, over the RMS of `expected`.
fn misfit(found: &[f32], expected: &[f32]) -> f32 {
    assert_eq!(found.len(), expected.len());
    let difference: f32 = found.iter().zip(expected).map(|(a, b)| (a - b).powi(2)).sum();
    (difference / expected.iter().map(|value| value * value).sum::<f32>()).sqrt()
}

#[track_caller]
fn assert_refused<T>(outcome: Result<T>, words: &str) {
    let error = outcome.err();
    assert!(matches!(&error, Some(Error::Invalid(message)) if message.contains(words)), "{error:?}");
}
