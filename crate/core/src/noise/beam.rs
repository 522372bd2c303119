//! Beam steering (de Ridder 2014, chapter 2), as a slant stack in the frequency domain.

use super::bursts::History;
use super::condition::{Conditioner, FLANK, Processing, Scratch};
use super::plan::{check_window, crossing_time, decimation, likely_band, to_digits};
use super::records::{Inventory, Records, Sensor, Span, Trace, each_station};
use super::schedule::{shared_spans, spread, total_length};
use super::settings::{BeamSettings, Normalisation};
use super::spectra::Spectra;
use crate::job::{Share, map_watched};
use crate::settings::Choices;
use crate::signal::fast_length;
use crate::statistics::quantile;
use crate::survey::{Bounds, Point};
use crate::{Error, Monitor, Result};
use phasefront_fft::num_complex::Complex32;
use std::f64::consts::TAU;

/// Steps from zero slowness to the largest.
const STEPS: usize = 40;
const SIDE: usize = 2 * STEPS + 1;
/// The stations nearest the middle are used, since waves are plane only over a patch.
const MOST_STATIONS: usize = 100;
/// The band reaches this factor either side of the frequency.
const HALF_BAND: f64 = 1.1;
/// The most times that are looked at, and the most windows and frequencies at each.
const TIMES: usize = 12;
const WINDOWS: usize = 8;
const FREQUENCIES: usize = 10;

/// Beam power from 0 to 1, which a lone plane wave reaches. Images run row by row from the south-west, over a grid of
/// slowness vectors that point to where the waves come from.
pub struct Beams {
    pub sensor: Sensor,
    pub station_count: usize,
    /// Hz.
    pub frequency: f64,
    /// The grid along east and along north (s/m).
    pub slownesses: Vec<f64>,
    pub times: Vec<Span>,
    pub images: Vec<Vec<f32>>,
    pub mean: Vec<f32>,
    /// The image of a wave that reaches all stations at once.
    pub response: Vec<f32>,
    pub choices: Choices,
    pub warnings: Vec<String>,
}

#[derive(Clone, Copy, Debug)]
pub struct BeamPeak {
    /// s/m, towards the source.
    pub slowness: Point,
    pub power: f64,
}

/// For each frequency, each window's spectrum at every station; zero at those that lack it.
type Snapshots = Vec<Vec<Vec<Complex32>>>;

struct Array {
    /// Metres east and north of the middle.
    offsets: Vec<Point>,
    frequencies: Vec<f64>,
}

fn grid(largest: f64) -> Vec<f64> {
    (0..SIDE).map(|step| largest * (step as f64 / STEPS as f64 - 1.0)).collect()
}

impl Array {
    /// The sum of |sum over stations of spectrum x exp(-i 2 pi f s.r)|^2, over what a plane wave would give.
    fn steer(&self, snapshots: &Snapshots, slownesses: &[f64]) -> Vec<f32> {
        let (mut image, mut perfect) = (vec![0.0; SIDE * SIDE], 0.0);
        for (frequency, windows) in self.frequencies.iter().zip(snapshots) {
            let turns = |metres: f64| {
                let turns: [_; SIDE] =
                    std::array::from_fn(|step| libm::sincosf((-TAU * frequency * slownesses[step] * metres) as f32));
                (turns.map(|turn| turn.1), turns.map(|turn| turn.0))
            };
            let phases: Vec<_> = self.offsets.iter().map(|offset| (turns(offset.x), turns(offset.y))).collect();
            for spectra in windows {
                let present = spectra.iter().filter(|value| **value != Complex32::ZERO).count();
                if present < 3 {
                    continue;
                }
                perfect += present as f32 * spectra.iter().map(Complex32::norm_sqr).sum::<f32>();
                for (row, powers) in image.chunks_mut(SIDE).enumerate() {
                    let (mut real, mut imaginary) = ([0.0; SIDE], [0.0; SIDE]);
                    for (value, ((cosines, sines), north)) in spectra.iter().zip(&phases) {
                        let value = value * Complex32::new(north.0[row], north.1[row]);
                        for column in 0..SIDE {
                            real[column] += value.re * cosines[column] - value.im * sines[column];
                            imaginary[column] += value.re * sines[column] + value.im * cosines[column];
                        }
                    }
                    for (power, (real, imaginary)) in powers.iter_mut().zip(real.iter().zip(&imaginary)) {
                        *power += real * real + imaginary * imaginary;
                    }
                }
            }
        }
        image.iter().map(|power| power / perfect).collect()
    }

    fn images(&self, times: &[Snapshots], slownesses: &[f64], monitor: &dyn Monitor) -> Result<Vec<Vec<f32>>> {
        map_watched(monitor, "Steering the beam", times, 1, |snapshots| self.steer(snapshots, slownesses))
    }
}

fn mean_image(images: &[Vec<f32>]) -> Vec<f32> {
    let known: Vec<_> = images.iter().filter(|image| image[0].is_finite()).collect();
    (0..SIDE * SIDE).map(|cell| known.iter().map(|image| image[cell]).sum::<f32>() / known.len() as f32).collect()
}

/// The stations to use, and where each stands from their middle, on the ground.
fn patch(inventory: &Inventory, sensor: Sensor) -> (Vec<u32>, Vec<Point>) {
    let (stations, mut chosen) = (&inventory.stations, inventory.stations_with(sensor));
    let middle_of =
        |some: &[u32]| Bounds::around(&some.iter().map(|&one| stations.position(one)).collect::<Vec<_>>()).centre();
    let middle = middle_of(&chosen);
    chosen.sort_by(|&a, &b| stations.position(a).distance(middle).total_cmp(&stations.position(b).distance(middle)));
    chosen.truncate(MOST_STATIONS);
    let middle = middle_of(&chosen);
    let north = stations.frame().azimuth(middle, Point::new(0.0, 1.0));
    let offset =
        |&station: &u32| (stations.position(station) - middle).rotated(north) * (1.0 / stations.frame().scale(middle));
    let offsets = chosen.iter().map(offset).collect();
    (chosen, offsets)
}

/// Each station's spectra at `bins` in the windows that fill `span`.
fn snapshots(
    records: &dyn Records,
    (stations, sensor): (&[u32], Sensor),
    (conditioner, bins): (&Conditioner, &[usize]),
    span: Span,
    monitor: &dyn Monitor,
) -> Result<Snapshots> {
    let (processing, channels) = (&conditioner.processing, &records.inventory().channels);
    let windows = (span.length() / processing.duration()).round() as usize;
    let work = |station: u32, traces: [Trace; 4], spectra: &mut Vec<Complex32>| {
        let recorded = (&channels[station as usize], &traces);
        let (mut history, mut scratch) = (History::default(), Scratch::default());
        for window in
            conditioner.series(recorded, sensor, span.start, windows * processing.window).chunks(processing.window)
        {
            let is_usable = conditioner.transform(window, sensor, &mut history, &mut scratch).is_ok();
            spectra.extend(bins.iter().map(|&bin| if is_usable { scratch.at(bin)[0] } else { Complex32::ZERO }));
        }
    };
    let mut spectra: Vec<_> = stations.iter().map(|&station| (station, Vec::new())).collect();
    let wanted = (&[sensor][..], conditioner.needs(span.start, windows * processing.window));
    each_station(records, wanted, &mut spectra, (monitor, "Steering the beam"), &work)?;
    let snapshot = |window: usize, bin: usize| spectra.iter().map(|(_, own)| own[window * bins.len() + bin]).collect();
    Ok((0..bins.len()).map(|bin| (0..windows).map(|window| snapshot(window, bin)).collect()).collect())
}

impl Beams {
    /// The frequency (Hz) that `settings` ask for, or else the strongest.
    pub fn choose_frequency(
        inventory: &Inventory,
        spectra: &Spectra,
        settings: &BeamSettings,
        choices: &mut Choices,
    ) -> f64 {
        let [lowest, highest] = likely_band(inventory, inventory.stations.bounds().size().length());
        let strongest = spectra.strongest(inventory.main_sensor(), [lowest, highest / FLANK]).unwrap_or(highest / 2.0);
        choices.choose(
            "beam_frequency",
            settings.beam_frequency,
            to_digits(strongest, 2),
            "where the noise is strongest",
        )
    }

    pub fn steer(
        records: &dyn Records,
        spectra: &Spectra,
        settings: &BeamSettings,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let (inventory, mut choices) = (records.inventory(), Choices::default());
        let frequency = Self::choose_frequency(inventory, spectra, settings, &mut choices);
        let sensor = inventory.main_sensor();
        let (stations, offsets) = patch(inventory, sensor);
        let aperture = 2.0 * offsets.iter().map(|offset| offset.length()).fold(0.0, f64::max);
        let spans = shared_spans(inventory, &[sensor], 3);
        let too_few = || Error::invalid("A beam needs three stations that stand apart and record at the same time.");
        if spans.is_empty() || aperture == 0.0 {
            return Err(too_few());
        }
        // The width of the beam (s/m), and a first grid that is wide but still cannot miss it.
        let width = 1.0 / (frequency * aperture);
        let widest = (crossing_time(aperture) / aperture).min(0.6 * STEPS as f64 * width);
        let widest = settings.beam_slowness.map_or(widest, |given| given / 1e3);

        let (low, high) = (frequency / HALF_BAND, frequency * HALF_BAND);
        let (interval, top) = decimation(inventory, high, "beam_frequency")?;
        let longest = spans.iter().map(Span::length).fold(0.0, f64::max);
        let duration = (4.0 * aperture * widest).max(50.0 / frequency).min(longest);
        if duration < 5.0 / frequency {
            return Err(Error::invalid(format!(
                "The records are too short for a beam at {frequency} Hz. Raise `beam_frequency`."
            )));
        }
        let windows =
            ((total_length(&spans) / TIMES as f64).min(longest) / duration).clamp(1.0, WINDOWS as f64).floor();
        check_window(inventory, windows * duration, interval, "Raise `beam_frequency`, or lower `beam_slowness`")?;
        let window = (duration / interval) as usize;
        // Whitened, so that no station and no moment outweighs the rest.
        let conditioner = Conditioner::new(Processing {
            interval,
            window,
            padded: fast_length(window),
            corners: [low / FLANK, low, high, top],
            whitening: Some(high - low),
            normalisation: Normalisation::None,
            burst_limit: 0.0,
            least_coverage: 0.8,
            geophone: None,
        });
        let bin_width = conditioner.processing.bin_width();
        let [first, last] = [low, high].map(|edge| (edge / bin_width).round() as usize);
        let bins: Vec<usize> = (first..=last).step_by((last - first + 1).div_ceil(FREQUENCIES)).collect();
        let times = spread(&spans, windows * conditioner.processing.duration(), TIMES);
        let reading = Share::new(monitor, 0.0, 0.5);
        let read = |(number, &span): (usize, &Span)| {
            snapshots(
                records,
                (&stations, sensor),
                (&conditioner, &bins),
                span,
                &Share::step(&reading, number, times.len()),
            )
        };
        let all = times.iter().enumerate().map(read).collect::<Result<Vec<_>>>()?;

        let array = Array { offsets, frequencies: bins.iter().map(|&bin| bin as f64 * bin_width).collect() };
        let mut largest = widest;
        if settings.beam_slowness.is_none() {
            let few: Vec<Snapshots> =
                all.iter().map(|time| time.iter().map(|at| at.iter().take(2).cloned().collect()).collect()).collect();
            let images = array.images(&few, &grid(widest), &Share::new(monitor, 0.5, 0.6))?;
            let peak = peak(&mean_image(&images), &grid(widest)).ok_or_else(too_few)?;
            largest = (1.6 * peak.slowness.length()).max(6.0 * width).min(widest);
        }
        let reason = "to hold the strongest waves";
        let largest =
            choices.choose("beam_slowness", settings.beam_slowness, to_digits(1e3 * largest, 2), reason) / 1e3;
        let slownesses = grid(largest);
        let images = array.images(&all, &slownesses, &Share::new(monitor, 0.6, 1.0))?;
        let mean = Some(mean_image(&images)).filter(|mean| mean[0].is_finite()).ok_or_else(too_few)?;
        let response = array.steer(&vec![vec![vec![Complex32::ONE; stations.len()]]; bins.len()], &slownesses);
        let coarse = "The beam is narrower than the steps of its grid, which may miss waves. Lower `beam_slowness`.";
        let warnings = if largest / STEPS as f64 > width { vec![coarse.into()] } else { Vec::new() };
        Ok(Self {
            sensor,
            station_count: stations.len(),
            frequency,
            slownesses,
            times,
            images,
            mean,
            response,
            choices,
            warnings,
        })
    }

    /// The strongest cell; `None` for a time without data.
    pub fn peak(&self, image: &[f32]) -> Option<BeamPeak> {
        peak(image, &self.slownesses)
    }

    /// The power at a slowness (s/m) and azimuth, between the cells; NaN outside them.
    pub fn power(&self, image: &[f32], slowness: f64, azimuth: f64) -> f64 {
        let vector = Point::new(0.0, slowness / self.slownesses[STEPS + 1]).rotated(azimuth);
        let [east, north] = [vector.x, vector.y].map(|steps| steps + STEPS as f64);
        if east.min(north) < -1e-6 || east.max(north) > (SIDE - 1) as f64 + 1e-6 {
            return f64::NAN;
        }
        let [column, row] = [east, north].map(|place| (place as usize).min(SIDE - 2));
        let between = |a: f64, b: f64, fraction: f64| a + (b - a) * fraction;
        let along = |row: usize| {
            between(image[row * SIDE + column].into(), image[row * SIDE + column + 1].into(), east - column as f64)
        };
        between(along(row), along(row + 1), north - row as f64)
    }

    /// How much stronger the mean beam is at its peak than in the weakest quarter of directions at that slowness.
    pub fn unevenness(&self) -> f64 {
        let Some(peak) = self.peak(&self.mean) else { return f64::NAN };
        let ring = (0..72).map(|step| self.power(&self.mean, peak.slowness.length(), 5.0 * f64::from(step)));
        peak.power / quantile(&mut ring.filter(|power| power.is_finite()).collect::<Vec<_>>(), 0.25)
    }
}

fn peak(image: &[f32], slownesses: &[f64]) -> Option<BeamPeak> {
    let known = image.iter().enumerate().filter(|(_, power)| power.is_finite());
    let (cell, &power) = known.max_by(|a, b| a.1.total_cmp(b.1))?;
    Some(BeamPeak { slowness: Point::new(slownesses[cell % SIDE], slownesses[cell / SIDE]), power: power.into() })
}
