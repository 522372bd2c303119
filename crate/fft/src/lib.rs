//! RustFFT's planners in single precision.
//!
//! They are generic, so their hundreds of kernels are compiled wherever a planner is used: about a minute's work.
//! Behind these functions that happens once, and not at every change to the core.

pub use realfft::ComplexToReal;
pub use rustfft::{Fft, FftDirection, num_complex};
use std::sync::Arc;

pub struct FftPlanner(rustfft::FftPlanner<f32>);

impl Default for FftPlanner {
    #[inline(never)]
    fn default() -> Self {
        Self(rustfft::FftPlanner::new())
    }
}

impl FftPlanner {
    /// Plans are cached.
    #[inline(never)]
    pub fn plan_fft(&mut self, length: usize, direction: FftDirection) -> Arc<dyn Fft<f32>> {
        self.0.plan_fft(length, direction)
    }
}

/// From half a spectrum to `length` real samples.
#[inline(never)]
pub fn plan_real_inverse(length: usize) -> Arc<dyn ComplexToReal<f32>> {
    realfft::RealFftPlanner::new().plan_fft_inverse(length)
}
