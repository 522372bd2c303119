//! What the stations recorded, read a stretch of time at a time. Times are seconds from 1970.

use crate::statistics::median;
use crate::survey::Stations;
use crate::{Monitor, Result};
use std::ops::Range;

/// About this many samples of a station are fetched at once, because each read is slow in the browser.
pub(super) const FETCH_SAMPLES: f64 = 200e3;
/// Bytes of samples that are fetched before they are worked on.
pub(super) const FETCH_BYTES: f64 = 32e6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    pub start: f64,
    pub end: f64,
}

impl Span {
    pub fn length(&self) -> f64 {
        self.end - self.start
    }

    /// The seconds of it that `spans`, which are in order and apart, cover.
    pub fn covered_by(&self, spans: &[Span]) -> f64 {
        let from = spans.partition_point(|span| span.end <= self.start);
        let within = spans[from..].iter().take_while(|span| span.start < self.end);
        within.map(|span| span.end.min(self.end) - span.start.max(self.start)).sum()
    }
}

/// The channels of a station that are processed together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sensor {
    /// Positive upwards.
    Vertical,
    Horizontal,
    Pressure,
}

impl Sensor {
    pub const ALL: [Self; 3] = [Self::Vertical, Self::Horizontal, Self::Pressure];

    /// Its places among a station's four channels.
    pub fn slots(self) -> Range<usize> {
        match self {
            Self::Vertical => 0..1,
            Self::Horizontal => 1..3,
            Self::Pressure => 3..4,
        }
    }

    pub fn name(self) -> &'static str {
        ["vertical", "horizontal", "pressure"][self as usize]
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Channel {
    /// Seconds between samples, over most of the record.
    pub interval: f64,
    /// Where a horizontal channel points. The two of a station are far from parallel.
    pub azimuth: f64,
    /// In order and apart.
    pub spans: Vec<Span>,
}

#[derive(Clone, Debug)]
pub struct Inventory {
    pub stations: Stations,
    /// For each station: the vertical, two horizontals (both or neither), and the pressure.
    pub channels: Vec<[Option<Channel>; 4]>,
}

impl Inventory {
    pub fn all_channels(&self) -> impl Iterator<Item = &Channel> {
        self.channels.iter().flatten().flatten()
    }

    pub fn has(&self, station: u32, sensor: Sensor) -> bool {
        self.channels[station as usize][sensor.slots().start].is_some()
    }

    pub fn stations_with(&self, sensor: Sensor) -> Vec<u32> {
        (0..self.stations.len() as u32).filter(|&station| self.has(station, sensor)).collect()
    }

    /// The vertical, unless more stations have another sensor.
    pub fn main_sensor(&self) -> Sensor {
        let order = [Sensor::Vertical, Sensor::Pressure, Sensor::Horizontal];
        let fewest_missing = |sensor: &Sensor| self.stations.len() - self.stations_with(*sensor).len();
        order.into_iter().min_by_key(fewest_missing).unwrap_or(Sensor::Vertical)
    }

    /// From the first sample to the last.
    pub fn span(&self) -> Span {
        let nothing = Span { start: f64::INFINITY, end: f64::NEG_INFINITY };
        let spans = self.all_channels().flat_map(|channel| &channel.spans);
        spans.fold(nothing, |all, span| Span { start: all.start.min(span.start), end: all.end.max(span.end) })
    }

    /// The sampling interval (s) that over half of the channels have or better.
    pub fn usual_interval(&self) -> f64 {
        let mut intervals: Vec<f64> = self.all_channels().map(|channel| channel.interval).collect();
        if intervals.len().is_multiple_of(2) {
            intervals.push(f64::INFINITY);
        }
        median(&mut intervals)
    }

    /// The most samples that a station has in a second.
    pub(super) fn busiest_rate(&self, sensors: &[Sensor]) -> f64 {
        let rate = |channels: &[Option<Channel>; 4]| -> f64 {
            let wanted = sensors.iter().flat_map(|sensor| &channels[sensor.slots()]);
            wanted.flatten().map(|channel| 1.0 / channel.interval).sum()
        };
        self.channels.iter().map(rate).fold(0.0, f64::max)
    }
}

/// Evenly spaced samples, dated by the first.
#[derive(Clone, Debug)]
pub(super) struct Piece {
    pub start: f64,
    pub interval: f64,
    pub samples: Range<usize>,
}

impl Piece {
    /// When the next sample is due.
    pub fn end(&self) -> f64 {
        self.start + self.samples.len() as f64 * self.interval
    }
}

/// One channel over a stretch of time. Each piece keeps its own date, so that a drifting clock does not add up.
#[derive(Clone, Debug, Default)]
pub struct Trace {
    pub(super) samples: Vec<f32>,
    pub(super) pieces: Vec<Piece>,
    /// Records that could not be decoded, and so left gaps.
    pub damaged: usize,
}

impl Trace {
    pub fn with_capacity(samples: usize) -> Self {
        Self { samples: Vec::with_capacity(samples), ..Self::default() }
    }

    /// Adds samples, in the order of their `start`. Where they overlap earlier ones, the earlier stay.
    pub fn push(&mut self, start: f64, interval: f64, samples: &[f32]) {
        let overlap = self.pieces.last().map_or(0.0, |last| ((last.end() - start) / interval).round());
        let skipped = (overlap as usize).min(samples.len());
        if skipped < samples.len() {
            let first = self.samples.len();
            self.samples.extend_from_slice(&samples[skipped..]);
            let start = start + skipped as f64 * interval;
            self.pieces.push(Piece { start, interval, samples: first..self.samples.len() });
        }
    }

    /// The last sample up to `time`; `None` in a gap.
    pub(super) fn sample_at(&self, time: f64) -> Option<f32> {
        let piece = self.pieces.iter().find(|piece| (piece.start..piece.end()).contains(&time))?;
        self.samples[piece.samples.clone()].get(((time - piece.start) / piece.interval) as usize).copied()
    }

    /// Runs of pieces that follow each other to half a sample.
    pub(super) fn chains(&self) -> impl Iterator<Item = &[Piece]> {
        self.pieces.chunk_by(|last, next| {
            (next.start - last.end()).abs() <= 0.5 * last.interval && (next.interval / last.interval - 1.0).abs() < 1e-3
        })
    }

    /// The start, the interval and the samples of each stretch without a gap.
    pub fn stretches(&self) -> impl Iterator<Item = (f64, f64, &[f32])> {
        self.chains().map(|chain| {
            let samples = chain[0].samples.start..chain[chain.len() - 1].samples.end;
            (chain[0].start, chain[0].interval, &self.samples[samples])
        })
    }
}

/// What is left to do, on any thread, to have a station's four channels.
pub type Parcel = Box<dyn FnOnce() -> [Trace; 4] + Send>;

pub trait Records {
    fn inventory(&self) -> &Inventory;

    /// At least the samples within `span`. It is only called on the thread that started the job.
    fn fetch(&self, station: u32, sensors: &[Sensor], span: Span) -> Result<Parcel>;
}

/// Gives `work` each station's traces with its state, in parallel, holding only a few stations' samples at a time.
pub(super) fn each_station<State: Send>(
    records: &dyn Records,
    (sensors, span): (&[Sensor], Span),
    states: &mut [(u32, State)],
    (monitor, stage): (&dyn Monitor, &str),
    work: &(dyn Fn(u32, [Trace; 4], &mut State) + Sync),
) -> Result<()> {
    let bytes = 4.0 * span.length() * records.inventory().busiest_rate(sensors);
    let (count, together) = (states.len(), ((FETCH_BYTES / bytes) as usize).clamp(1, 256));
    let together = together.next_multiple_of(rayon::current_num_threads());
    for (batch, states) in states.chunks_mut(together).enumerate() {
        monitor.report(stage, (batch * together) as f64 / count as f64)?;
        // Each station is worked on while the next is read.
        rayon::in_place_scope(|scope| {
            states.iter_mut().try_for_each(|(station, state)| {
                let parcel = records.fetch(*station, sensors, span)?;
                scope.spawn(move |_| work(*station, parcel(), state));
                Ok(())
            })
        })?;
    }
    Ok(())
}
