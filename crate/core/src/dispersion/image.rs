//! The slant stack of a gather at every frequency and wavenumber, along each component's own Hankel function.

use super::STEP;
use super::spectra::{MIN_SPREAD, NEAR_FIELD, Spectra};
use crate::job::map_watched;
use crate::{Monitor, Result};
use phasefront_fft::num_complex::Complex32;
use std::f64::consts::TAU;

#[derive(Clone, Default)]
pub struct Column {
    /// The modulus of the stack, over the RMS of the rows in it.
    pub coherence: Vec<f32>,
    /// As in [`super::spectra::Fit`].
    pub significance: Vec<f32>,
}

pub struct Image {
    /// The first wavenumber is exp(this x `STEP`) cycles per metre.
    first_wavenumber: i32,
    /// For each wavenumber, as in [`super::spectra::Fit`]; zero where it is not imaged.
    pub spreads: Vec<f64>,
    /// One for each frequency.
    pub columns: Vec<Column>,
    /// The first entry of the kernel is exp(this x `STEP`) wavelengths.
    first_entry: i32,
    tapers: Vec<f32>,
    kernel: Vec<Complex32>,
    /// For each wavenumber, the sum of the weights.
    totals: Vec<f32>,
}

impl Image {
    pub fn of(spectra: &Spectra, monitor: &dyn Monitor) -> Result<Self> {
        let index = |wavelengths: f64| (libm::log(wavelengths) / STEP).round() as i32;
        let first_entry = index(NEAR_FIELD.0);
        let lengths: Vec<f64> =
            (first_entry..=index(spectra.reach)).map(|entry| libm::exp(f64::from(entry) * STEP)).collect();
        let tapers: Vec<f32> = lengths.iter().map(|&length| spectra.taper(length) as f32).collect();
        let kernel = lengths.iter().zip(&tapers).map(|(&length, taper)| spectra.component.wave(length).conj() * taper);
        let (nearest, farthest) = (spectra.places[0].bin, spectra.places[spectra.places.len() - 1].bin);
        let count = (index(0.5 * spectra.reach) + farthest - nearest) as usize;
        let mut image = Self {
            first_wavenumber: -farthest,
            spreads: vec![0.0; count],
            columns: Vec::new(),
            first_entry,
            kernel: kernel.collect(),
            tapers,
            totals: Vec::new(),
        };
        let mut moments = vec![[0.0; 3]; count];
        for place in &spectra.places {
            let (cells, entries) = image.overlap(place.bin);
            for (moments, entry) in moments[cells].iter_mut().zip(entries) {
                let (weight, phase) = (place.weight * f64::from(image.tapers[entry]), TAU * lengths[entry]);
                *moments = [moments[0] + weight, moments[1] + weight * phase, moments[2] + weight * phase * phase];
            }
        }
        let spread = |&[total, first, second]: &[f64; 3]| {
            Some((second / total - (first / total).powi(2)).sqrt()).filter(|&spread| spread > MIN_SPREAD).unwrap_or(0.0)
        };
        image.spreads = moments.iter().map(spread).collect();
        image.totals = moments.iter().map(|moments| moments[0] as f32).collect();
        image.columns =
            map_watched(monitor, "Slant stacking", &spectra.columns, 8, |values| image.column(spectra, values))?;
        Ok(image)
    }

    pub fn log_wavenumber(&self, cell: usize) -> f64 {
        f64::from(self.first_wavenumber + cell as i32) * STEP
    }

    /// The wavenumbers at which a bin of distance has weight, and the entries of the kernel that go with them.
    fn overlap(&self, bin: i32) -> (std::ops::Range<usize>, std::ops::Range<usize>) {
        let shift = bin + self.first_wavenumber - self.first_entry;
        let [first, end] =
            [0, self.kernel.len() as i32].map(|entry| (entry - shift).clamp(0, self.spreads.len() as i32));
        let entry = (first + shift).clamp(0, self.kernel.len() as i32) as usize;
        (first as usize..end as usize, entry..entry + (end - first) as usize)
    }

    /// The stack of one frequency's `values`.
    pub fn column(&self, spectra: &Spectra, values: &[Complex32]) -> Column {
        let count = self.spreads.len();
        let (mut stack, mut energy, mut chance) = (vec![Complex32::ZERO; count], vec![0.0; count], vec![0.0; count]);
        let mut values = values.iter();
        for places in spectra.places.chunk_by(|a, b| a.bin == b.bin) {
            let (mut sum, mut power, mut scatter) = (Complex32::ZERO, 0.0, 0.0);
            for (place, value) in places.iter().zip(&mut values) {
                let weight = place.weight as f32;
                sum += value * weight;
                power += weight * value.norm_sqr();
                scatter += weight * weight * value.norm_sqr();
            }
            let (cells, entries) = self.overlap(places[0].bin);
            for (stack, kernel) in stack[cells.clone()].iter_mut().zip(&self.kernel[entries.clone()]) {
                *stack += sum * kernel;
            }
            let powers = energy[cells.clone()].iter_mut().zip(&mut chance[cells]);
            for ((energy, chance), taper) in powers.zip(&self.tapers[entries]) {
                *energy += power * taper;
                *chance += scatter * taper * taper;
            }
        }
        let ratio = |cell: usize, scale: f32| {
            if self.spreads[cell] > 0.0 && scale.is_normal() { stack[cell].norm_sqr() / scale } else { 0.0 }
        };
        Column {
            coherence: (0..count).map(|cell| ratio(cell, energy[cell] * self.totals[cell]).sqrt()).collect(),
            significance: (0..count).map(|cell| ratio(cell, chance[cell])).collect(),
        }
    }
}
