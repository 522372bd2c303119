//! Convolution with the Green's function of a constant medium, on a grid with no edges to reflect.
//!
//! Cutting the function off beyond the grid's diagonal changes nothing on the grid, and leaves it a smooth spectrum
//! in closed form (Vico, Greengard and Ferrando 2016). Lengths are in grid steps.

use phasefront_fft::num_complex::{Complex32, Complex64};
use phasefront_fft::{Fft, FftDirection, FftPlanner};
use std::f64::consts::{FRAC_PI_2, TAU};
use std::sync::Arc;

/// The outgoing wave (i/4) H0(kr), which solves (laplacian + k^2) u = -delta.
pub fn outgoing_wave(radians: f64) -> Complex64 {
    Complex64::new(-libm::y0(radians), libm::j0(radians)) * 0.25
}

/// The transforms along one axis, long enough that a convolution does not wrap round.
struct Axis {
    nodes: usize,
    length: usize,
    forward: Arc<dyn Fft<f32>>,
    inverse: Arc<dyn Fft<f32>>,
}

impl Axis {
    fn new(nodes: usize, planner: &mut FftPlanner) -> Self {
        // The two ends may share a place, because the kernel is even. These lengths are the quickest to transform.
        let needed = 2 * nodes - 2;
        let length = needed.next_power_of_two().min(3 * needed.div_ceil(3).next_power_of_two());
        let [forward, inverse] =
            [FftDirection::Forward, FftDirection::Inverse].map(|way| planner.plan_fft(length, way));
        Self { nodes, length, forward, inverse }
    }
}

pub struct Green {
    east: Axis,
    north: Axis,
    /// The kernel's transform, column by column, for the eastward wavenumbers up to Nyquist's.
    spectrum: Vec<Complex32>,
}

/// One thread's buffers for one [`Green`].
#[derive(Default)]
pub struct Buffers {
    rows: Vec<Complex32>,
    columns: Vec<Complex32>,
    fft: Vec<Complex32>,
}

/// Columns transformed together: a cache line of each row.
const BATCH: usize = 8;

impl Green {
    /// `wavenumber` is in radians per step.
    pub fn new(columns: usize, rows: usize, wavenumber: f64) -> Self {
        let mut planner = FftPlanner::default();
        let (east, north) = (Axis::new(columns, &mut planner), Axis::new(rows, &mut planner));
        let cutoff = libm::hypot(columns as f64, rows as f64) + 4.0;
        // Half of a period that keeps the cut-off function's images clear of the grid.
        let [half_east, half_north] = [columns, rows].map(|nodes| (cutoff as usize + nodes) / 2 + 4);
        let transform = truncated_spectrum(wavenumber, cutoff);
        let samples: Vec<Complex64> = (0..=half_north)
            .flat_map(|row| (0..=half_east).map(move |column| (column, row)))
            .map(|(column, row)| {
                let cycles = libm::hypot(column as f64 / half_east as f64, row as f64 / half_north as f64) / 2.0;
                transform(TAU * cycles) / (4 * half_east * half_north) as f64
            })
            .collect();
        let kernel = cosine_transform(&samples, half_east + 1, 2 * half_east, columns);
        let kernel = cosine_transform(&kernel, half_north + 1, 2 * half_north, rows);
        let spectrum = cosine_transform(&kernel, columns, east.length, east.length / 2 + 1);
        let spectrum = cosine_transform(&spectrum, rows, north.length, north.length / 2 + 1);
        let scale = ((east.length * north.length) as f64).recip();
        let spectrum = (0..=east.length / 2)
            .flat_map(|column| (0..north.length).map(move |row| (column, row.min(north.length - row))))
            .map(|(column, row)| spectrum[row * (east.length / 2 + 1) + column] * scale)
            .map(|value| Complex32::new(value.re as f32, value.im as f32))
            .collect();
        Self { east, north, spectrum }
    }

    /// The points of the padded transform, to which the time of a convolution is about proportional.
    pub fn points(&self) -> usize {
        self.east.length * self.north.length
    }

    /// Writes to `field` the wave radiated by sources of strength `weight` x `density` at the nodes.
    pub fn convolve(&self, weight: &[f32], density: &[Complex32], field: &mut [Complex32], buffers: &mut Buffers) {
        let (east, north) = (&self.east, &self.north);
        let Buffers { rows, columns, fft } = buffers;
        let plans = [&east.forward, &east.inverse, &north.forward, &north.inverse];
        fft.resize(plans.iter().map(|plan| plan.get_inplace_scratch_len()).fold(0, usize::max), Complex32::ZERO);
        rows.resize(north.nodes * east.length, Complex32::ZERO);
        columns.resize(BATCH * north.length, Complex32::ZERO);

        // Rows of padding are zero going in and unwanted coming out, so they are never transformed.
        let sources = weight.chunks_exact(east.nodes).zip(density.chunks_exact(east.nodes));
        for (row, (weight, density)) in rows.chunks_exact_mut(east.length).zip(sources) {
            row.iter_mut()
                .zip(weight.iter().zip(density))
                .for_each(|(value, (weight, density))| *value = density * weight);
            row[east.nodes..].fill(Complex32::ZERO);
        }
        east.forward.process_with_scratch(rows, fft);
        for first in (0..east.length).step_by(BATCH) {
            for (index, column) in (first..).zip(columns.chunks_exact_mut(north.length)) {
                column.iter_mut().zip(rows.chunks_exact(east.length)).for_each(|(value, row)| *value = row[index]);
                column[north.nodes..].fill(Complex32::ZERO);
            }
            north.forward.process_with_scratch(columns, fft);
            for (index, column) in (first..).zip(columns.chunks_exact_mut(north.length)) {
                let kernel = &self.spectrum[index.min(east.length - index) * north.length..];
                column.iter_mut().zip(kernel).for_each(|(value, kernel)| *value *= kernel);
            }
            north.inverse.process_with_scratch(columns, fft);
            for (index, column) in (first..).zip(columns.chunks_exact(north.length)) {
                rows.chunks_exact_mut(east.length).zip(column).for_each(|(row, &value)| row[index] = value);
            }
        }
        east.inverse.process_with_scratch(rows, fft);
        for (line, row) in field.chunks_exact_mut(east.nodes).zip(rows.chunks_exact(east.length)) {
            line.copy_from_slice(&row[..east.nodes]);
        }
    }
}

/// The Fourier transform of the outgoing wave of `wavenumber` within the radius `cutoff`.
fn truncated_spectrum(wavenumber: f64, cutoff: f64) -> impl Fn(f64) -> Complex64 {
    let edge = wavenumber * cutoff;
    let hankel_0 = Complex64::new(libm::j0(edge), libm::y0(edge));
    let hankel_1 = Complex64::new(libm::j1(edge), libm::y1(edge));
    move |frequency| {
        // The pole is removable: step off it.
        let frequency = if (frequency / wavenumber - 1.0).abs() < 1e-8 { wavenumber * (1.0 + 1e-8) } else { frequency };
        let radians = frequency * cutoff;
        let boundary = hankel_0 * radians * libm::j1(radians) - hankel_1 * edge * libm::j0(radians);
        (1.0 + Complex64::I * FRAC_PI_2 * boundary) / (frequency * frequency - wavenumber * wavenumber)
    }
}

/// The first `outputs` Fourier coefficients of each row, read as the start of an even sequence of `period`; transposed.
fn cosine_transform(values: &[Complex64], row_length: usize, period: usize, outputs: usize) -> Vec<Complex64> {
    let mut transformed = Vec::with_capacity(outputs * values.len() / row_length);
    for output in 0..outputs {
        let weight = |index: usize| {
            let copies = if index == 0 || 2 * index == period { 1.0 } else { 2.0 };
            copies * libm::cos(TAU * (index * output % period) as f64 / period as f64)
        };
        let weights: Vec<f64> = (0..row_length).map(weight).collect();
        let sum = |row: &[Complex64]| row.iter().zip(&weights).map(|(value, weight)| value * weight).sum::<Complex64>();
        transformed.extend(values.chunks_exact(row_length).map(sum));
    }
    transformed
}
