//! The spectra of a gather's rows, and the fit of one travelling wave to them.

use super::component::{Component, delayed};
use super::curve::CurvePick;
use super::gather::{Gather, QUARTERS, Row};
use super::{FREQUENCY_STEP, STEP};
use crate::job::map_watched;
use crate::signal::Window;
use crate::{Monitor, Result};
use phasefront_fft::num_complex::{Complex32, Complex64};
use std::f64::consts::TAU;

/// Nearer than the first number of wavelengths the two sides overlap; from the second, pairs count in full.
pub const NEAR_FIELD: (f64, f64) = (0.35, 0.9);
/// A wavenumber is measured if the distances in use have this standard deviation (radians): about a wavelength in all.
pub const MIN_SPREAD: f64 = 1.8;
/// Periods run from this many samples to this share of the trace.
const PERIODS: (f64, f64) = (2.5, 0.25);
/// Phase velocity over group velocity: from a stiff top layer to an Airy phase.
pub const SLOPES: (f64, f64) = (0.85, 3.25);
/// Distances at which pairs are this much rarer than at the commonest are given no more weight.
const RAREST: f64 = 0.3;
const DENSITY_BINS: usize = 12;

pub struct Place {
    pub bin: i32,
    pub quarter: usize,
    /// Metres.
    pub distance: f64,
    /// Evens out the distances, since a plain mean would favour the commonest.
    pub weight: f64,
}

pub struct Spectra {
    pub component: Component,
    /// Wavelengths.
    pub reach: f64,
    pub places: Vec<Place>,
    /// The first frequency is exp(this x `FREQUENCY_STEP`) Hz.
    first_frequency: i32,
    /// For each frequency, a value for each place.
    pub columns: Vec<Vec<Complex32>>,
}

/// One wave at one frequency: (amplitude + trend x (phase - middle)) times the component's own wave.
#[derive(Clone, Copy, Debug)]
pub struct Fit {
    /// The logarithm of the wavenumber in cycles per metre.
    pub log_wavenumber: f64,
    pub amplitude: Complex64,
    trend: Complex64,
    /// Of the rows that were fitted, whatever they hold.
    pub rms: f64,
    /// The weighted mean and standard deviation of wavenumber x distance (radians).
    middle: f64,
    pub spread: f64,
    /// The stack's power over that of rows with random phases.
    pub significance: f64,
    /// The relative standard error of the wavenumber.
    pub error: f64,
    /// The modulus of the amplitude in each quarter of the array; NaN where it has too few pairs.
    pub quarters: [f64; QUARTERS],
}

impl Fit {
    /// Without its trend, which would let each of two close waves imitate the other.
    pub fn level(&self) -> Self {
        Self { trend: Complex64::ZERO, ..*self }
    }
}

impl Spectra {
    /// Lags long after the slowest of the ridges that are `known` are left out.
    pub fn of(
        gather: &Gather,
        component: Component,
        reach: f64,
        known: &[Vec<CurvePick>],
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let (interval, last_lag) = (gather.folding.interval, gather.folding.last_lag());
        let index = |period: f64| -libm::log(period) / FREQUENCY_STEP;
        let first_frequency = index(PERIODS.1 * last_lag).ceil() as i32;
        let indices: Vec<i32> = (first_frequency..=index(PERIODS.0 * interval).floor() as i32).collect();
        let columns = map_watched(monitor, "Transforming the gather", &indices, 8, |&index| {
            let period = libm::exp(-f64::from(index) * FREQUENCY_STEP);
            // Whatever the velocity, a wave that is within reach has arrived by then.
            let end = last_lag.min((SLOPES.1 * reach + 3.0) * period);
            let window = Window { start: 0.0, end: 0.8 * end, taper: 0.2 * end };
            let phasor = |sample: usize| {
                let lag = sample as f64 * interval;
                delayed(TAU * lag / period) * if sample == 0 { 0.5 } else { window.weight(lag) as f32 }
            };
            let phasors: Vec<Complex32> = (0..(end / interval) as usize).map(phasor).collect();
            let gap = |pick: &&CurvePick| libm::log(pick.period / period).abs();
            let nearest = known.iter().filter_map(|picks| picks.iter().min_by(|a, b| gap(a).total_cmp(&gap(b))));
            // Towards short periods the velocity may fall as fast as a group velocity of half of it implies.
            let velocity =
                nearest.map(|pick| pick.velocity * (period / pick.period).min(1.0)).reduce(f64::min).unwrap_or(0.0);
            let transform = |row: &Row| {
                let passed = (SLOPES.1 * row.distance / velocity + 3.0 * period) / interval;
                let gate = Window { start: 0.0, end: passed, taper: 4.0 * period / interval };
                let whole = (passed as usize).min(phasors.len());
                let mut terms = phasors.iter().zip(&row.samples).map(|(phasor, sample)| phasor * sample);
                let early: Complex32 = terms.by_ref().take(whole).sum();
                let late = terms.take(gate.taper as usize + 1).zip(whole..);
                early + late.map(|(term, sample)| term * gate.weight(sample as f64) as f32).sum::<Complex32>()
            };
            gather.rows.iter().map(transform).collect()
        })?;
        Ok(Self { component, reach, places: places(gather), first_frequency, columns })
    }

    pub fn log_frequency(&self, column: usize) -> f64 {
        f64::from(self.first_frequency + column as i32) * FREQUENCY_STEP
    }

    /// The weight of a pair this many wavelengths long.
    pub fn taper(&self, wavelengths: f64) -> f64 {
        let rise = Window { start: NEAR_FIELD.1, end: f64::INFINITY, taper: NEAR_FIELD.1 - NEAR_FIELD.0 };
        let fall = Window { start: 0.0, end: 0.3 * self.reach, taper: 0.7 * self.reach };
        rise.weight(wavelengths) * fall.weight(wavelengths)
    }

    /// The wave at the summit nearest to `log_wavenumber`, by Gauss-Newton steps; `None` if there is none nearby.
    pub fn fit(&self, values: &[Complex32], mut log_wavenumber: f64) -> Option<Fit> {
        let start = log_wavenumber;
        for _ in 0..12 {
            let fit = self.fit_at(values, log_wavenumber)?;
            let step = -(fit.trend / fit.amplitude).im;
            if step.abs() < 0.02 * STEP.max(fit.error) {
                return Some(fit);
            }
            log_wavenumber += step.clamp(-0.5 / fit.spread, 0.5 / fit.spread);
            if (log_wavenumber - start).abs() * fit.spread > 1.5 {
                break;
            }
        }
        None
    }

    fn fit_at(&self, values: &[Complex32], log_wavenumber: f64) -> Option<Fit> {
        let wavenumber = libm::exp(log_wavenumber);
        let term = |(place, value): (&Place, &Complex32)| {
            let wavelengths = wavenumber * place.distance;
            let weight = place.weight * self.taper(wavelengths);
            (weight > 0.0).then(|| {
                let level = value * self.component.wave(wavelengths).conj();
                (weight, TAU * wavelengths, Complex64::new(level.re.into(), level.im.into()), place.quarter)
            })
        };
        let terms: Vec<(f64, f64, Complex64, usize)> = self.places.iter().zip(values).filter_map(term).collect();
        let total: f64 = terms.iter().map(|term| term.0).sum();
        let middle = terms.iter().map(|term| term.0 * term.1).sum::<f64>() / total;
        let (mut sums, mut shares) = ([Complex64::ZERO; QUARTERS], [0.0; QUARTERS]);
        let (mut moment, mut variance, mut chance) = (Complex64::ZERO, 0.0, 0.0);
        for &(weight, phase, level, quarter) in &terms {
            let weight = weight / total;
            sums[quarter] += level * weight;
            shares[quarter] += weight;
            moment += level * (weight * (phase - middle));
            variance += weight * (phase - middle).powi(2);
            chance += weight * weight * level.norm_sqr();
        }
        let (amplitude, trend) = (sums.iter().sum::<Complex64>(), moment / variance);
        if !(variance > MIN_SPREAD * MIN_SPREAD && amplitude.norm_sqr().is_normal()) {
            return None;
        }
        // What each row adds to the wavenumber. Rows of one quarter share its ground, so they are also summed first.
        let (mut independent, mut pulls) = (0.0, [0.0; QUARTERS]);
        for &(weight, phase, level, quarter) in &terms {
            let pull = weight / total * (phase - middle) * (level / amplitude).im / variance;
            independent += pull * pull;
            pulls[quarter] += pull;
        }
        let groups = shares.iter().filter(|&&share| share > 0.0).count() as f64;
        let regional = pulls.iter().map(|pull| pull * pull).sum::<f64>() * groups / (groups - 1.0).max(1.0);
        let quarter = |index: usize| if shares[index] > 0.05 { sums[index].norm() / shares[index] } else { f64::NAN };
        Some(Fit {
            log_wavenumber,
            amplitude,
            trend,
            rms: (terms.iter().map(|term| term.0 * term.2.norm_sqr()).sum::<f64>() / total).sqrt(),
            middle,
            spread: variance.sqrt(),
            significance: amplitude.norm_sqr() / chance,
            error: regional.max(independent).sqrt(),
            quarters: std::array::from_fn(quarter),
        })
    }

    /// The share of the wave `from` that the stack shows at the wavenumber of `to`: 1 at an exact alias.
    pub fn response(&self, from: &Fit, to: &Fit) -> f64 {
        let wavenumber = libm::exp(from.log_wavenumber);
        let wave: Vec<_> = self.places.iter().map(|place| self.component.wave(wavenumber * place.distance)).collect();
        self.fit_at(&wave, to.log_wavenumber).map_or(0.0, |fit| fit.amplitude.norm())
    }

    /// Takes out of `values` whatever they hold at `log_wavenumber`, besides the wave `own`.
    pub fn subtract_beside(&self, values: &mut [Complex32], own: &Fit, log_wavenumber: f64) {
        let mut rest = values.to_vec();
        self.subtract(&mut rest, &own.level());
        self.fit_at(&rest, log_wavenumber).into_iter().for_each(|other| self.subtract(values, &other.level()));
    }

    /// Takes the fitted wave out of `values`, as far as it was fitted.
    pub fn subtract(&self, values: &mut [Complex32], fit: &Fit) {
        let wavenumber = libm::exp(fit.log_wavenumber);
        let fitted = Window { start: 0.0, end: 0.7 * self.reach, taper: 0.6 * self.reach };
        for (place, value) in self.places.iter().zip(values) {
            let wavelengths = wavenumber * place.distance;
            let share = fitted.weight(wavelengths);
            if share > 0.0 {
                let offset = (TAU * wavelengths - fit.middle).min(2.5 * fit.spread);
                let level = (fit.amplitude + fit.trend * offset) * share;
                *value -= Complex32::new(level.re as f32, level.im as f32) * self.component.wave(wavelengths);
            }
        }
    }
}

fn places(gather: &Gather) -> Vec<Place> {
    let longest = gather.longest_distance();
    // Pairs are shared between the two nearest nodes, which makes the density continuous.
    let nodes = |distance: f64| {
        let position = distance / longest * DENSITY_BINS as f64;
        [(position as usize, 1.0 - position.fract()), (position as usize + 1, position.fract())]
    };
    let mut density = [0.0; DENSITY_BINS + 2];
    for row in &gather.rows {
        nodes(row.distance).iter().for_each(|&(node, share)| density[node] += share * f64::from(row.pairs));
    }
    let floor = RAREST * density.iter().copied().fold(0.0, f64::max);
    let rows = gather.rows.iter().map(|row| {
        let here: f64 = nodes(row.distance).iter().map(|&(node, share)| share * density[node]).sum();
        let weight = f64::from(row.pairs) / here.max(floor);
        Place { bin: row.bin, quarter: row.quarter, distance: row.distance, weight }
    });
    rows.collect()
}
