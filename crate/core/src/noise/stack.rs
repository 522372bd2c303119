//! Sums cross-spectra over windows, rotates them, and adds them to the stacks as functions of lag.

use super::condition::{Processing, Scratch};
use super::records::Sensor;
use crate::survey::{Stations, Waveform};
use crate::{Monitor, Result};
use multiversion::multiversion;
use phasefront_fft::num_complex::Complex32;
use phasefront_fft::{ComplexToReal, plan_real_inverse};
use rayon::prelude::*;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

const LANES: usize = 8;
/// Pairs are ordered in tiles of this many sources by as many receivers, whose spectra then stay in the cache.
const TILE: u32 = 16;
const HELD_BYTES: f64 = 4e6;

/// The letters at the source and at the receiver: Z is up, R points from the source to the receiver, T is a quarter
/// turn clockwise from R, and P is pressure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Component(pub [u8; 2]);

impl Component {
    pub(super) fn sensors(self) -> [Sensor; 2] {
        self.0.map(|letter| match letter {
            b'Z' => Sensor::Vertical,
            b'P' => Sensor::Pressure,
            _ => Sensor::Horizontal,
        })
    }

    /// The products of channels that it is made of.
    fn products(self) -> impl Iterator<Item = [usize; 2]> {
        let [source, receiver] = self.sensors();
        source.slots().flat_map(move |first| receiver.slots().map(move |second| [first, second]))
    }
}

impl fmt::Display for Component {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&String::from_utf8_lossy(&self.0))
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Pair {
    /// The lower station.
    pub source: u32,
    pub receiver: u32,
    /// Metres.
    pub distance: f32,
    /// The north and east parts of the radial direction at each end. They differ on a sphere.
    radial: [[f32; 2]; 2],
}

impl Pair {
    pub(super) fn new(stations: &Stations, source: u32, receiver: u32, distance: f64) -> Self {
        let azimuths = [stations.azimuth(source, receiver), stations.azimuth(receiver, source) + 180.0];
        let radial = (if distance > 0.0 { azimuths } else { [0.0; 2] }).map(|azimuth| {
            let (east, north) = libm::sincos(azimuth.to_radians());
            [north as f32, east as f32]
        });
        Self { source, receiver, distance: distance as f32, radial }
    }

    pub(super) fn order(source: u32, receiver: u32) -> [u32; 4] {
        [source / TILE, receiver / TILE, source, receiver]
    }

    /// How much of the channel in `slot` goes into `letter` at one end (de Ridder 2014, eq. 3.3).
    fn share(&self, end: usize, letter: u8, slot: usize) -> f32 {
        let [north, east] = self.radial[end];
        match (letter, slot) {
            (b'R', 1) | (b'T', 2) => north,
            (b'R', _) => east,
            (b'T', _) => -east,
            _ => 1.0,
        }
    }
}

/// Neighbouring bins, with their real and imaginary parts apart so that they vectorise.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
struct Bins {
    re: [f32; LANES],
    im: [f32; LANES],
}

/// The sum of conj(source) x receiver, which puts a wave from the source at positive lag.
#[multiversion(targets("x86_64+avx2"))]
fn cross(source: &[Bins], receiver: &[Bins], output: &mut Bins) {
    let mut sum = Bins::default();
    for (a, b) in source.iter().zip(receiver) {
        for lane in 0..LANES {
            sum.re[lane] += a.re[lane] * b.re[lane] + a.im[lane] * b.im[lane];
            sum.im[lane] += a.re[lane] * b.im[lane] - a.im[lane] * b.re[lane];
        }
    }
    *output = sum;
}

/// One station's spectra over a batch of windows.
pub(super) struct Batch {
    /// For each channel: every window of the first few bins, then of the next few.
    channels: [Vec<Bins>; 4],
    /// For each window and sensor: the sum of its squared taper, or zero if it is left out.
    weights: Vec<[f32; 3]>,
}

impl Batch {
    /// Bytes for one window of one channel.
    pub fn bytes(processing: &Processing) -> f64 {
        (processing.bins().len().div_ceil(LANES) * size_of::<Bins>()) as f64
    }

    pub fn new(processing: &Processing, sensors: impl Iterator<Item = Sensor>, windows: usize) -> Self {
        let mut channels: [Vec<Bins>; 4] = Default::default();
        for slot in sensors.flat_map(Sensor::slots) {
            channels[slot] = vec![Bins::default(); processing.bins().len().div_ceil(LANES) * windows];
        }
        Self { channels, weights: vec![[0.0; 3]; windows] }
    }

    /// Stores the spectrum in `scratch` if it has a weight, and else nothing.
    pub fn set(&mut self, window: usize, sensor: Sensor, weight: Option<f32>, bins: Range<usize>, scratch: &Scratch) {
        self.weights[window][sensor as usize] = weight.unwrap_or(0.0);
        for (part, slot) in sensor.slots().enumerate() {
            let stored = self.channels[slot].iter_mut().skip(window).step_by(self.weights.len());
            for (stored, first) in stored.zip(bins.clone().step_by(LANES)) {
                let value = |bin: usize| {
                    if weight.is_some() && bin < bins.end { scratch.at(bin)[part] } else { Complex32::ZERO }
                };
                let values: [_; LANES] = std::array::from_fn(|lane| value(first + lane));
                *stored = Bins { re: values.map(|value| value.re), im: values.map(|value| value.im) };
            }
        }
    }

    fn windows(&self, slot: usize, group: usize, windows: &Range<usize>) -> &[Bins] {
        let first = group * self.weights.len();
        self.channels[slot].get(first + windows.start..first + windows.end).unwrap_or_default()
    }
}

/// For each pair, and in it for each component: the weight of the windows so far, and then their sum at each lag.
pub(super) type Sums = Vec<Vec<f32>>;

/// Which correlations are made.
#[derive(Clone, Debug)]
pub(super) struct Layout {
    /// In the order of [`Pair::order`].
    pub pairs: Vec<Pair>,
    pub components: Vec<Component>,
    /// Samples on each side of zero lag.
    pub lags: usize,
    pub interval: f64,
}

impl Layout {
    /// Values for one component of one pair.
    pub fn stride(&self) -> usize {
        2 * self.lags + 2
    }

    pub fn empty_sums(&self) -> Sums {
        vec![vec![0.0; self.components.len() * self.stride()]; self.pairs.len()]
    }

    /// The mean product of the two records over the windows of `parts`; `None` if they share none.
    pub fn waveform(&self, parts: &[Sums], pair: usize, component: usize) -> Option<Waveform> {
        let mut total = vec![0.0; self.stride()];
        for part in parts {
            total.iter_mut().zip(&part[pair][component * self.stride()..]).for_each(|(total, sum)| *total += sum);
        }
        let weight = total.remove(0);
        total.iter_mut().for_each(|sum| *sum /= weight);
        let first_lag = -(self.lags as f64) * self.interval;
        (weight > 0.0).then_some(Waveform { interval: self.interval, first_lag, samples: total })
    }
}

pub(super) struct Stacker<'a> {
    layout: &'a Layout,
    bins: Range<usize>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    /// The channels whose cross-spectra the components need.
    products: Vec<[usize; 2]>,
    held: usize,
}

/// One thread's buffers.
struct Room {
    sums: Vec<Bins>,
    spectrum: Vec<Complex32>,
    lags: Vec<f32>,
    transform: Vec<Complex32>,
}

impl<'a> Stacker<'a> {
    /// Cross-spectra that a thread holds at once.
    pub fn held(processing: &Processing) -> usize {
        ((HELD_BYTES / Batch::bytes(processing)) as usize).clamp(16, (TILE * TILE) as usize)
    }

    pub fn new(layout: &'a Layout, processing: &Processing) -> Self {
        let mut products: Vec<_> = layout.components.iter().flat_map(|component| component.products()).collect();
        products.sort_unstable();
        products.dedup();
        Self {
            layout,
            bins: processing.bins(),
            inverse: plan_real_inverse(processing.padded),
            products,
            held: Self::held(processing),
        }
    }

    /// Adds these `windows` of every station's batch.
    pub fn add(&self, batches: &[&Batch], windows: Range<usize>, sums: &mut Sums, monitor: &dyn Monitor) -> Result<()> {
        let (together, count) = (self.held / self.products.len(), sums.len());
        let between_reports = 16 * together * rayon::current_num_threads();
        let room = || Room {
            sums: vec![Bins::default(); together.min(count) * self.products.len() * self.bins.len().div_ceil(LANES)],
            spectrum: self.inverse.make_input_vec(),
            lags: self.inverse.make_output_vec(),
            transform: self.inverse.make_scratch_vec(),
        };
        let shares = self.layout.pairs.chunks(between_reports).zip(sums.chunks_mut(between_reports));
        for (number, (pairs, sums)) in shares.enumerate().filter(|_| !windows.is_empty()) {
            monitor.report("Correlating", (number * between_reports) as f64 / count as f64)?;
            let tiles = pairs.par_chunks(together).zip(sums.par_chunks_mut(together)).with_min_len(2);
            tiles.for_each_init(room, |room, (pairs, sums)| self.add_tile(batches, &windows, pairs, sums, room));
        }
        Ok(())
    }

    fn add_tile(
        &self,
        batches: &[&Batch],
        windows: &Range<usize>,
        pairs: &[Pair],
        sums: &mut [Vec<f32>],
        room: &mut Room,
    ) {
        let groups = self.bins.len().div_ceil(LANES);
        let ends = |pair: &Pair| [pair.source, pair.receiver].map(|station| batches[station as usize]);
        for group in 0..groups {
            let mut place = group;
            for [source, receiver] in pairs.iter().map(ends) {
                for &[first, second] in &self.products {
                    let spectra = (source.windows(first, group, windows), receiver.windows(second, group, windows));
                    cross(spectra.0, spectra.1, &mut room.sums[place]);
                    place += groups;
                }
            }
        }
        for (number, (pair, sums)) in pairs.iter().zip(sums).enumerate() {
            let [source, receiver] = ends(pair).map(|batch| &batch.weights[windows.clone()]);
            for (component, sums) in self.layout.components.iter().zip(sums.chunks_mut(self.layout.stride())) {
                let [first, second] = component.sensors().map(|sensor| sensor as usize);
                let weight: f32 = source.iter().zip(receiver).map(|(a, b)| a[first].min(b[second])).sum();
                if weight > 0.0 {
                    self.invert(pair, *component, number * self.products.len() * groups, room);
                    let (positive, rest) = room.lags.split_at(self.layout.lags + 1);
                    let (before, after) = sums[1..].split_at_mut(self.layout.lags);
                    for (sums, lags) in [(before, &rest[rest.len() - self.layout.lags..]), (after, positive)] {
                        sums.iter_mut().zip(lags).for_each(|(sum, value)| *sum += value);
                    }
                    sums[0] += weight;
                }
            }
        }
    }

    /// Rotates the cross-spectra that start at `first` into `component`, and transforms it to lags.
    fn invert(&self, pair: &Pair, component: Component, first: usize, room: &mut Room) {
        let groups = self.bins.len().div_ceil(LANES);
        room.spectrum.fill(Complex32::ZERO);
        for product in component.products() {
            let share = |end: usize| pair.share(end, component.0[end], product[end]);
            let scale = share(0) * share(1) / room.lags.len() as f32;
            let place = first + groups * self.products.partition_point(|known| *known < product);
            for (values, sum) in room.spectrum[self.bins.clone()].chunks_mut(LANES).zip(&room.sums[place..]) {
                for (value, (&re, &im)) in values.iter_mut().zip(sum.re.iter().zip(&sum.im)) {
                    *value += Complex32::new(re, im) * scale;
                }
            }
        }
        self.inverse
            .process_with_scratch(&mut room.spectrum, &mut room.lags, &mut room.transform)
            .expect("the buffers are the plan's own, and the band holds neither end of the spectrum");
    }
}
