//! The gather and its image as tables of values to draw.

use super::{Dispersion, Gather, STEP};
use crate::signal::{Fourier, PassBand};
use std::ops::Range;

const GATHER_ROWS: f64 = 120.0;
const MOST_SAMPLES: usize = 800;
const IMAGE_ROWS: usize = 240;

/// `values[row * x.len() + column]` belongs to `x[column]` and `y[row]`, which both ascend. NaN is empty.
pub struct Picture {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    pub values: Vec<f32>,
}

impl Gather {
    /// Lag (s) against distance (m) up to these limits, within `band`. Each trace is scaled to its own peak.
    pub fn picture(&self, band: PassBand, farthest: f64, latest: f64) -> Picture {
        let (interval, width) = (self.folding.interval, farthest / GATHER_ROWS);
        let count = self.folding.count.min((latest / interval + 2.0) as usize);
        let stride = count.div_ceil(MOST_SAMPLES);
        let x = (0..count).step_by(stride).map(|sample| sample as f64 * interval).collect();
        let (mut y, mut values, mut fourier) = (Vec::new(), Vec::new(), Fourier::default());
        let near = &self.rows[..self.rows.partition_point(|row| row.distance <= farthest).max(1)];
        for rows in near.chunk_by(|a, b| a.bin == b.bin || (a.distance / width).floor() >= (b.distance / width).floor())
        {
            let pairs: f64 = rows.iter().map(|row| f64::from(row.pairs)).sum();
            y.push(rows.iter().map(|row| row.distance * f64::from(row.pairs)).sum::<f64>() / pairs);
            let sum = |sample: usize| rows.iter().map(|row| row.samples[sample] * row.pairs as f32).sum();
            fourier.load((0..self.folding.count).map(sum), self.folding.count, interval);
            let trace = &fourier.band_pass(band)[..count];
            let peak = trace.iter().map(|sample| sample.re.abs()).fold(f32::MIN_POSITIVE, f32::max);
            values.extend(trace.iter().step_by(stride).map(|sample| sample.re / peak));
        }
        Picture { x, y, values }
    }
}

impl Dispersion {
    /// All the periods that were searched.
    pub fn band(&self) -> PassBand {
        let period = |column: usize| libm::exp(-self.spectra.log_frequency(column));
        PassBand { shortest: period(self.spectra.columns.len() - 1), longest: period(0) }
    }

    /// The wavenumbers that were searched (cycles per metre).
    pub fn wavenumbers(&self) -> Range<f64> {
        libm::exp(self.image.log_wavenumber(0))..libm::exp(self.image.log_wavenumber(self.image.spreads.len()))
    }

    /// Period (s) against phase velocity (m/s). Each period is scaled to its own peak.
    pub fn slant_stack(&self, band: PassBand, velocities: Range<f64>) -> Picture {
        let ratio = velocities.end / velocities.start;
        let velocity = |row: usize| velocities.start * libm::pow(ratio, row as f64 / (IMAGE_ROWS - 1) as f64);
        let columns: Vec<usize> = self.columns_in(band).rev().collect();
        let x = columns.iter().map(|&column| libm::exp(-self.spectra.log_frequency(column))).collect();
        let y = (0..IMAGE_ROWS).map(velocity).collect();
        self.picture(&columns, x, y, &|period, velocity| 1.0 / (period * velocity))
    }

    /// Frequency (Hz) against wavenumber (cycles per metre) up to `highest`, scaled in the same way.
    pub fn frequency_wavenumber(&self, band: PassBand, highest: f64) -> Picture {
        let columns: Vec<usize> = self.columns_in(band).collect();
        let x = columns.iter().map(|&column| libm::exp(self.spectra.log_frequency(column))).collect();
        let y = (0..IMAGE_ROWS).map(|row| highest * (row as f64 + 0.5) / IMAGE_ROWS as f64).collect();
        self.picture(&columns, x, y, &|_, wavenumber| wavenumber)
    }

    fn columns_in(&self, band: PassBand) -> impl DoubleEndedIterator<Item = usize> {
        (0..self.spectra.columns.len())
            .filter(move |&column| band.contains(libm::exp(-self.spectra.log_frequency(column))))
    }

    fn picture(&self, columns: &[usize], x: Vec<f64>, y: Vec<f64>, wavenumber: &dyn Fn(f64, f64) -> f64) -> Picture {
        let mut values = vec![f32::NAN; x.len() * y.len()];
        for (index, &column) in columns.iter().enumerate() {
            let level = |&y: &f64| {
                let cell = ((libm::log(wavenumber(x[index], y)) - self.image.log_wavenumber(0)) / STEP).round();
                let is_imaged =
                    cell >= 0.0 && self.image.spreads.get(cell as usize).is_some_and(|&spread| spread > 0.0);
                if is_imaged { self.image.columns[column].coherence[cell as usize] } else { f32::NAN }
            };
            let levels: Vec<f32> = y.iter().map(level).collect();
            let peak = levels.iter().copied().fold(f32::MIN_POSITIVE, f32::max);
            levels.iter().enumerate().for_each(|(row, level)| values[row * x.len() + index] = level / peak);
        }
        Picture { x, y, values }
    }
}
