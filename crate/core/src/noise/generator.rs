//! Three-component noise in a uniform medium with three known modes.
//!
//! The record is a sum of half-overlapping blocks under a sine window. In each block, every frequency of every mode is a
//! plane wave with a random direction and phase. Any stretch can thus be made alone, and is always the same.

use super::records::{Channel, Inventory, Parcel, Records, Sensor, Span, Trace};
use super::settings::ExampleSettings;
use crate::Result;
use crate::random::Random;
use crate::survey::{Point, Stations, Wave};
use phasefront_fft::num_complex::Complex32;
use phasefront_fft::{ComplexToReal, plan_real_inverse};
use std::cell::RefCell;
use std::f64::consts::{PI, TAU};
use std::ops::Range;
use std::sync::Arc;

/// Midnight on 1 January 2020.
const START: f64 = 1_577_836_800.0;
/// Seconds.
const INTERVAL: f64 = 0.1;
const BLOCK: usize = 2048;
const HOP: usize = BLOCK / 2;
/// The bins that hold waves: 0.2 to 3 Hz.
const BINS: Range<usize> = 41..615;
/// Metres.
const SPACING: f64 = 300.0;
/// The range of the noise that each sensor adds on its own. The waves' RMS amplitude is about 1.
const SENSOR_NOISE: f32 = 0.5;

pub struct Mode {
    pub wave: Wave,
    /// 0 is the fundamental.
    pub number: u32,
    /// The phase velocity (m/s) is `velocity` x (period / 1 s)^`exponent`.
    pub velocity: f64,
    pub exponent: f64,
    /// Amplitudes up, forwards and to the right. Forward motion is a quarter cycle early, which is retrograde.
    pub motion: [f32; 3],
}

impl Mode {
    pub fn phase_velocity(&self, period: f64) -> f64 {
        self.velocity * libm::pow(period, self.exponent)
    }
}

pub const EXAMPLE_MODES: [Mode; 3] = [
    Mode { wave: Wave::Rayleigh, number: 0, velocity: 450.0, exponent: 0.3, motion: [1.0, 0.5, 0.0] },
    Mode { wave: Wave::Rayleigh, number: 1, velocity: 750.0, exponent: 0.3, motion: [0.15, -0.8, 0.0] },
    Mode { wave: Wave::Love, number: 0, velocity: 520.0, exponent: 0.15, motion: [0.0, 0.0, 0.9] },
];

struct PlaneWave {
    /// Radians per metre.
    wavenumber: Point,
    phase: f64,
    /// Up, north and east.
    motion: [Complex32; 3],
}

/// For each bin, a wave of each mode.
type Block = Vec<[PlaneWave; 3]>;

pub struct Generator {
    settings: ExampleSettings,
    inventory: Inventory,
    /// For each bin, its amplitude and each mode's wavenumber.
    spectrum: Vec<(f32, [f64; 3])>,
    window: Arc<[f32]>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    /// The blocks of the last fetch, which serve the next station too.
    held: RefCell<(Range<usize>, Arc<Vec<Block>>)>,
}

impl Generator {
    pub fn new(settings: &ExampleSettings) -> Result<Self> {
        let (count, mut random) = (settings.recorders, Random::new(0, 0));
        let side = f64::from(count).sqrt().ceil() as u32;
        let mut coordinate = |index: u32| (SPACING * (f64::from(index) + 0.6 * (random.uniform() - 0.5))).round();
        let station =
            |index: u32| (format!("N{:03}", index + 1), Point::new(coordinate(index % side), coordinate(index / side)));
        let stations = Stations::local((0..count).map(station).collect())?;
        let channels = |station: u32| {
            // Each station starts between the samples of the others, as real ones do.
            let start = START + f64::from(station * 37 % 100) / 1e3;
            let spans = vec![Span { start, end: start + (settings.hours * 3600.0).round() }];
            [Some(0.0), Some(0.0), Some(90.0), None]
                .map(|azimuth| Some(Channel { interval: INTERVAL, azimuth: azimuth?, spans: spans.clone() }))
        };
        let at = |bin: usize| {
            let frequency = bin as f64 / (BLOCK as f64 * INTERVAL);
            let amplitude = 0.06 * libm::exp(-(libm::log(frequency / 0.9) / 0.75).powi(2));
            (amplitude as f32, EXAMPLE_MODES.map(|mode| TAU * frequency / mode.phase_velocity(1.0 / frequency)))
        };
        Ok(Self {
            settings: settings.clone(),
            inventory: Inventory { stations, channels: (0..count).map(channels).collect() },
            spectrum: BINS.map(at).collect(),
            window: (0..BLOCK).map(|sample| libm::sin(PI * (sample as f64 + 0.5) / BLOCK as f64) as f32).collect(),
            inverse: plan_real_inverse(BLOCK),
            held: RefCell::default(),
        })
    }

    fn block(&self, number: usize) -> Block {
        let ExampleSettings { one_sided, source_azimuth, source_spread, noise_seed, .. } = self.settings;
        let mut random = Random::new(noise_seed.into(), number as u64 + 1);
        let mut wave = |mode: &Mode, amplitude: f32, wavenumber: f64| {
            let is_one_sided = 100.0 * random.uniform() < one_sided;
            let from =
                if is_one_sided { source_azimuth + source_spread * random.normal() } else { 360.0 * random.uniform() };
            let forwards = Point::new(0.0, -1.0).rotated(from);
            let ([up, along, right], east, north) = (mode.motion, forwards.x as f32, forwards.y as f32);
            let motion = [(up, 0.0), (-right * east, along * north), (right * north, along * east)];
            let motion = motion.map(|(re, im)| Complex32::new(re, im) * amplitude);
            PlaneWave { wavenumber: forwards * wavenumber, phase: TAU * random.uniform(), motion }
        };
        let waves = |&(amplitude, wavenumbers): &(f32, [f64; 3])| {
            std::array::from_fn(|mode| wave(&EXAMPLE_MODES[mode], amplitude, wavenumbers[mode]))
        };
        self.spectrum.iter().map(waves).collect()
    }
}

/// The spectra of one block at a station whose samples are `delay` seconds late.
fn spectra_at(block: &Block, position: Point, delay: f64, spectra: &mut [Vec<Complex32>]) {
    spectra.iter_mut().for_each(|spectrum| spectrum.fill(Complex32::ZERO));
    for (bin, waves) in BINS.zip(block) {
        let advance = TAU * bin as f64 * delay / (BLOCK as f64 * INTERVAL);
        for wave in waves {
            let (sin, cos) = libm::sincosf((wave.phase + advance - wave.wavenumber.dot(position)) as f32);
            for (spectrum, motion) in spectra.iter_mut().zip(wave.motion) {
                spectrum[bin] += motion * Complex32::new(cos, sin);
            }
        }
    }
}

impl Records for Generator {
    fn inventory(&self) -> &Inventory {
        &self.inventory
    }

    fn fetch(&self, station: u32, sensors: &[Sensor], span: Span) -> Result<Parcel> {
        let recorded = self.inventory.channels[station as usize][0].as_ref().map_or(span, |channel| channel.spans[0]);
        let count = (recorded.length() / INTERVAL).round() as usize;
        // Counted from the array's start, so that all stations need the same blocks.
        let sample = |time: f64| (((time - START) / INTERVAL) as usize).min(count);
        let samples = sample(span.start - INTERVAL)..sample(span.end + INTERVAL);
        // Block n covers the hops n - 1 and n.
        let numbers = samples.start / HOP..samples.end.div_ceil(HOP) + 1;
        let mut held = self.held.borrow_mut();
        if held.0 != numbers {
            *held = (numbers.clone(), Arc::new(numbers.clone().map(|number| self.block(number)).collect()));
        }
        let (blocks, window, inverse) = (held.1.clone(), self.window.clone(), self.inverse.clone());
        let (position, seed) = (self.inventory.stations.position(station), self.settings.noise_seed);
        let channels = if sensors.contains(&Sensor::Horizontal) { 3 } else { 1 };
        Ok(Box::new(move || {
            let mut sums = vec![vec![0.0; (blocks.len() + 1) * HOP]; channels];
            let mut spectra = vec![inverse.make_input_vec(); channels];
            let (mut block_samples, mut scratch) = (inverse.make_output_vec(), inverse.make_scratch_vec());
            for (place, (block, number)) in blocks.iter().zip(numbers.clone()).enumerate() {
                spectra_at(block, position, recorded.start - START, &mut spectra);
                let mut random = Random::new(seed.into(), (u64::from(station) + 1) << 32 | number as u64);
                for (spectrum, sums) in spectra.iter_mut().zip(&mut sums) {
                    inverse
                        .process_with_scratch(spectrum, &mut block_samples, &mut scratch)
                        .expect("the ends are zero");
                    let sums = &mut sums[place * HOP..][..BLOCK];
                    sums.iter_mut()
                        .zip(block_samples.iter().zip(&*window))
                        .for_each(|(sum, (value, weight))| *sum += value * weight);
                    sums[HOP..].iter_mut().for_each(|sum| *sum += SENSOR_NOISE * (random.uniform() as f32 - 0.5));
                }
            }
            let mut traces: [Trace; 4] = Default::default();
            for (trace, sums) in traces.iter_mut().zip(&sums) {
                let wanted = &sums[samples.start + HOP - numbers.start * HOP..][..samples.len()];
                trace.push(recorded.start + samples.start as f64 * INTERVAL, INTERVAL, wanted);
            }
            traces
        }))
    }
}
