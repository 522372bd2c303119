//! The whole stage, on correlations with a J0 spectrum whose phase times are known.

mod accuracy;
mod faults;
mod invariance;

use phasefront_core::job::Unwatched;
use phasefront_core::measure::*;
use phasefront_core::random::Random;
use phasefront_core::settings::Preset;
use phasefront_core::signal::PassBand;
use phasefront_core::survey::{Correlation, PeriodPicks, Pick, Point, SignalKind, Stations, Status};
use phasefront_core::synthetic::{CorrelationGenerator, NoiseField};

const FIELD: NoiseField = NoiseField {
    interval: 0.1,
    max_lag: 25.0,
    band: PassBand { shortest: 0.6, longest: 2.2 },
    noise: 0.03,
    unevenness: 0.0,
    strongest_azimuth: 60.0,
    seed: 7,
};

/// Like Valhall's Scholte wave: 420 m/s at 1 s, with a group velocity of 365 m/s.
fn velocity(period: f64) -> f64 {
    420.0 * period.powf(0.15)
}

fn named(points: impl Iterator<Item = Point>) -> Stations {
    Stations::local(points.enumerate().map(|(index, point)| (format!("S{index}"), point)).collect()).unwrap()
}

fn scattered(count: usize, width: f64) -> Stations {
    let mut random = Random::new(3, 0);
    named((0..count).map(|_| Point::new(random.uniform(), random.uniform()) * width))
}

#[derive(Clone)]
struct Survey {
    stations: Stations,
    correlations: Vec<Correlation>,
    preset: Preset,
    kind: SignalKind,
    settings: MeasureSettings,
    keep_faulty: bool,
}

impl Survey {
    /// `time(source, receiver, period)` is the phase time.
    fn new(stations: &Stations, field: NoiseField, time: impl Fn(u32, u32, f64) -> f64 + Sync) -> Self {
        let count = stations.len() as u32;
        let pairs: Vec<(u32, u32)> = (0..count).flat_map(|a| (a + 1..count).map(move |b| (a, b))).collect();
        let (generator, time) = (CorrelationGenerator::new(field).unwrap(), &time);
        Self {
            stations: stations.clone(),
            correlations: generator.generate(stations, &pairs, |a, b| move |frequency| time(a, b, 1.0 / frequency)),
            preset: Preset::Auto,
            kind: SignalKind::Correlation,
            settings: MeasureSettings::default(),
            keep_faulty: false,
        }
    }

    fn uniform(stations: &Stations, field: NoiseField) -> Self {
        Self::new(stations, field, |a, b, period| stations.distance(a, b) / velocity(period))
    }

    fn plan(&self, periods: &[f64]) -> phasefront_core::Result<Plan> {
        let step = self.correlations.len().div_ceil(SAMPLE_SIZE).max(1);
        let sample: Vec<Correlation> = self.correlations.iter().step_by(step).cloned().collect();
        Plan::derive(&self.stations, &sample, self.preset, periods, self.kind, &self.settings, &Unwatched)
    }

    fn measure_with(&self, plan: &Plan) -> Measurements {
        let mut measurer = Measurer::new(plan, &self.stations);
        self.correlations.chunks(301).for_each(|batch| measurer.add(batch).unwrap());
        measurer.finish(self.keep_faulty, &Unwatched).unwrap()
    }

    fn measure(&self, periods: &[f64]) -> Measurements {
        self.measure_with(&self.plan(periods).unwrap())
    }

    /// The relative error in phase velocity of each kept pick, against the uniform medium.
    fn errors(&self, picks: &PeriodPicks) -> Vec<f64> {
        let measured = |pick: &Pick| self.stations.distance(pick.source, pick.receiver) / f64::from(pick.time);
        kept(picks).map(|pick| measured(pick) / velocity(picks.period) - 1.0).collect()
    }
}

fn kept(picks: &PeriodPicks) -> impl Iterator<Item = &Pick> {
    picks.picks.iter().filter(|pick| pick.is_kept())
}

/// Of the pairs within the range of distances.
fn kept_share(picks: &PeriodPicks) -> f64 {
    let in_range = picks.picks.iter().filter(|pick| !matches!(pick.status, Status::TooNear | Status::TooFar));
    kept(picks).count() as f64 / in_range.count() as f64
}

fn largest(values: &[f64]) -> f64 {
    assert!(!values.is_empty() && values.iter().all(|value| value.is_finite()));
    values.iter().fold(0.0, |largest, value| value.abs().max(largest))
}
