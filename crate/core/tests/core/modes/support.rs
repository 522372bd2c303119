//! Correlations of several modes, written from Aki's (1957) spectra and sharing no code with what they test.

use phasefront_core::dispersion::{Binner, Component, Curve, Dispersion, DispersionSettings, Folding};
use phasefront_core::job::Unwatched;
use phasefront_core::random::Random;
use phasefront_core::survey::{Correlation, Point, SignalKind, Stations, Waveform};
use phasefront_fft::num_complex::Complex32;
use std::f64::consts::TAU;

const INTERVAL: f64 = 0.125;
const LENGTH: usize = 512;
const HALF: usize = 200;

/// Power laws near the Valhall curves of de Ridder (2014, table 3.1), in m/s.
pub fn velocity(mode: usize, period: f64) -> f64 {
    [445.0 * period.powf(0.33), 665.0 * period.powf(0.4), 950.0 * period.powf(0.4)][mode]
}

pub fn love(period: f64) -> f64 {
    475.0 * period.powf(0.19)
}

pub fn vertical(phase: f64) -> f64 {
    libm::j0(phase)
}

/// Rayleigh waves on RR, and Love waves on TT.
pub fn along(phase: f64) -> f64 {
    libm::j0(phase) - libm::jn(2, phase)
}

/// Love waves on RR, and Rayleigh waves on TT.
pub fn across(phase: f64) -> f64 {
    libm::j0(phase) + libm::jn(2, phase)
}

pub fn stations(points: impl Iterator<Item = Point>) -> Stations {
    Stations::local(points.enumerate().map(|(index, point)| (format!("S{index:03}"), point)).collect()).unwrap()
}

/// A square array whose stations stray by up to `jitter` of their spacing.
pub fn square(side: u32, spacing: f64, jitter: f64) -> Stations {
    let mut random = Random::new(7, 0);
    let mut place = |index: u32| spacing * (f64::from(index) + jitter * (2.0 * random.uniform() - 1.0));
    stations((0..side * side).map(|index| Point::new(place(index % side), place(index / side))))
}

/// Every pair. `spectrum` takes its stations, and gives the spectrum at a period; that is flat from 0.55 to 1.8 s.
/// `noise` is the standard deviation of each part of the spectrum, where a wave 4 wavelengths out has 0.16.
pub fn correlate(stations: &Stations, noise: f64, spectrum: &dyn Fn(u32, u32, f64) -> f64) -> Vec<Correlation> {
    let (transform, count) = (phasefront_fft::plan_real_inverse(LENGTH), stations.len() as u32);
    let pairs = (0..count).flat_map(|source| (source + 1..count).map(move |receiver| (source, receiver)));
    let correlation = |(source, receiver)| {
        let mut random = Random::new(u64::from(source), u64::from(receiver));
        let (mut values, mut trace) = (transform.make_input_vec(), transform.make_output_vec());
        for (bin, value) in values.iter_mut().enumerate().take(LENGTH / 2).skip(1) {
            let period = LENGTH as f64 * INTERVAL / bin as f64;
            let outside = ((period / 1.8).max(0.55 / period).max(1.0).ln() / 0.4).min(1.0);
            if outside < 1.0 {
                let [real, imaginary] = [0; 2].map(|_| noise * 12f64.sqrt() * (random.uniform() - 0.5));
                let gain = 0.5 + 0.5 * (0.5 * TAU * outside).cos();
                let real = real + spectrum(source, receiver, period);
                *value = Complex32::new((gain * real) as f32, (gain * imaginary) as f32);
            }
        }
        transform.process(&mut values, &mut trace).unwrap();
        let samples = [&trace[LENGTH - HALF..], &trace[..=HALF]].concat();
        let waveform = Waveform { interval: INTERVAL, first_lag: -INTERVAL * HALF as f64, samples };
        Correlation { source, receiver, waveform }
    };
    pairs.map(correlation).collect()
}

/// Rayleigh modes with these amplitudes in a uniform medium.
pub fn uniform(stations: &Stations, noise: f64, shape: fn(f64) -> f64, amplitudes: &[f64]) -> Vec<Correlation> {
    correlate(stations, noise, &|source, receiver, period| {
        let phase = |mode| TAU * stations.distance(source, receiver) / (period * velocity(mode, period));
        amplitudes.iter().enumerate().map(|(mode, amplitude)| amplitude * shape(phase(mode))).sum()
    })
}

pub fn pick_with(
    stations: &Stations,
    correlations: &[Correlation],
    component: Component,
    settings: &DispersionSettings,
    vertical: &[Curve],
) -> Dispersion {
    let folding = Folding::of(stations, correlations, SignalKind::Correlation).unwrap();
    let mut binner = Binner::new(stations, folding, None);
    correlations.iter().for_each(|correlation| binner.add(correlation));
    Dispersion::of(&binner.finish().unwrap(), component, settings, vertical, &Unwatched).unwrap()
}

pub fn pick(stations: &Stations, correlations: &[Correlation], component: Component) -> Dispersion {
    pick_with(stations, correlations, component, &DispersionSettings::default(), &[])
}
