//! Removes a record's offset and drift.

use phasefront_fft::num_complex::{Complex32, Complex64};

/// The line is fitted to the means of runs of up to this many samples, which is quicker and hardly differs.
const RUN: usize = 16;

/// Subtracts the least-squares line from three samples or more. Returns whether more than rounding is left.
pub(super) fn detrend(input: &[Complex32], output: &mut [Complex32]) -> bool {
    let runs = input.chunks_exact((input.len() / 64).clamp(1, RUN));
    let (count, length) = (runs.len() as f64, (input.len() - runs.remainder().len()) as f64);
    let (mut sum, mut moment, mut place) = (Complex64::ZERO, Complex64::ZERO, -0.5 * (count - 1.0));
    for run in runs {
        let value: Complex32 = run.iter().sum();
        let value = Complex64::new(value.re.into(), value.im.into());
        (sum, moment, place) = (sum + value, moment + value * place, place + 1.0);
    }
    let slope = moment * (12.0 * count / (length * length * (count * count - 1.0)));
    let [first, slope] = [sum / length - slope * (0.5 * (length - 1.0)), slope]
        .map(|value| Complex32::new(value.re as f32, value.im as f32));
    for (sample, (output, value)) in output.iter_mut().zip(input).enumerate() {
        *output = value - first - slope * sample as i32 as f32;
    }
    output.iter().any(|value| value.l1_norm() > 1e-6 * first.l1_norm())
}
