//! The Lippmann-Schwinger equation u = u0 + G V u, solved by conjugate orthogonal conjugate gradients.
//!
//! G is symmetric, so 1 - G V is self-adjoint in the product sum(a V b), with no complex conjugate. That gives nearly
//! the convergence of full GMRES from one convolution an iteration and no stored basis.

use super::green::{Buffers, Green};
use phasefront_fft::num_complex::{Complex32, Complex64};

/// The residual at which to stop, relative to the incident wave.
const TOLERANCE: f64 = 1e-4;
/// The iterations that a first pass may take to halve the residual's power.
const PATIENCE: usize = 8;

/// The waves on one window, with the working memory to find them.
#[derive(Default)]
pub struct Scattering {
    /// V: the squared wavenumber less the background's, per squared grid step.
    pub potential: Vec<f32>,
    /// The source's strength at each node.
    pub source: Vec<f32>,
    /// u0, the wave in the background.
    pub incident: Vec<Complex32>,
    /// u - u0.
    pub scattered: Vec<Complex32>,
    residual: Vec<Complex32>,
    direction: Vec<Complex32>,
    image: Vec<Complex32>,
    buffers: Buffers,
}

impl Scattering {
    /// Finds both waves from the potential and the source. Returns the convolutions used, or `None` past `limit`.
    pub fn solve(&mut self, green: &Green, limit: usize) -> Option<usize> {
        let Self { potential, source, incident, scattered, residual, direction, image, buffers } = self;
        for field in [&mut *incident, scattered, residual, direction, image] {
            field.clear();
            field.resize(potential.len(), Complex32::ZERO);
        }
        direction.fill(Complex32::ONE);
        green.convolve(source, direction, incident, buffers);
        let target = TOLERANCE * TOLERANCE * power(incident);
        let mut convolutions = 1;
        let mut patience = PATIENCE;
        // Each pass starts from the true residual, from which the recurrence drifts in single precision.
        while convolutions < limit {
            direction.copy_from_slice(incident);
            add(direction, Complex32::ONE, scattered);
            green.convolve(potential, direction, residual, buffers);
            add(residual, -Complex32::ONE, scattered);
            convolutions += 1;
            if power(residual) <= target {
                return Some(convolutions);
            }
            direction.copy_from_slice(residual);
            let mut overlap = product(residual, potential, residual);
            let (mut least, mut reached_at) = (power(residual), convolutions);
            while convolutions < limit {
                let left = power(residual);
                if left <= target / 2.0 {
                    break;
                } else if left <= least / 2.0 {
                    (least, reached_at) = (left, convolutions);
                } else if convolutions - reached_at >= patience {
                    // A product near zero magnifies rounding, and the pass then stalls for good. Strong scattering
                    // has true plateaus, though, so each new pass is given longer.
                    patience *= 2;
                    break;
                }
                green.convolve(potential, direction, image, buffers);
                convolutions += 1;
                image.iter_mut().zip(&*direction).for_each(|(image, direction)| *image = direction - *image);
                let length = single(overlap / product(direction, potential, image));
                if !length.norm_sqr().is_normal() {
                    // The product is indefinite and can vanish. One term of Born's series moves off that point.
                    add(scattered, Complex32::ONE, residual);
                    break;
                }
                add(scattered, length, direction);
                add(residual, -length, image);
                let previous = std::mem::replace(&mut overlap, product(residual, potential, residual));
                let memory = single(overlap / previous);
                direction
                    .iter_mut()
                    .zip(&*residual)
                    .for_each(|(direction, residual)| *direction = residual + memory * *direction);
            }
        }
        None
    }
}

fn add(sum: &mut [Complex32], factor: Complex32, term: &[Complex32]) {
    sum.iter_mut().zip(term).for_each(|(sum, term)| *sum += factor * term);
}

fn power(field: &[Complex32]) -> f64 {
    field.iter().map(|value| f64::from(value.norm_sqr())).sum()
}

fn product(first: &[Complex32], weight: &[f32], second: &[Complex32]) -> Complex64 {
    first.iter().zip(weight).zip(second).map(|((first, weight), second)| double(first * second * weight)).sum()
}

fn single(value: Complex64) -> Complex32 {
    Complex32::new(value.re as f32, value.im as f32)
}

pub fn double(value: Complex32) -> Complex64 {
    Complex64::new(value.re.into(), value.im.into())
}
