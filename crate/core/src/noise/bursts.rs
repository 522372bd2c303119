//! Finds the windows that hold an earthquake, a spike or a passing truck.

use super::condition::{Processing, channels_at};
use super::records::Sensor;
use crate::signal::fast_length;
use crate::statistics::median;
use phasefront_fft::num_complex::Complex32;
use phasefront_fft::{Fft, FftDirection, FftPlanner};
use std::sync::Arc;

/// A window's usual power is the median over this many parts of it, and of this many windows before it.
const PARTS: usize = 16;

/// The usual powers of a sensor's last windows.
#[derive(Clone, Default)]
pub(super) struct History(Vec<f64>);

#[derive(Default)]
pub(super) struct Envelope {
    signal: Vec<Complex32>,
    transform: Vec<Complex32>,
    powers: Vec<f32>,
}

pub(super) struct Bursts {
    first_bin: usize,
    /// The band-pass, from that bin on.
    gains: Vec<f32>,
    /// As long as the band is wide, which is all that its envelope needs.
    inverse: Arc<dyn Fft<f32>>,
    limit: f64,
}

impl Bursts {
    pub fn new(processing: &Processing, gains: Vec<f32>, planner: &mut FftPlanner) -> Self {
        let inverse = planner.plan_fft(fast_length(gains.len().max(4 * PARTS)), FftDirection::Inverse);
        Self { first_bin: processing.bins().start, gains, inverse, limit: processing.burst_limit }
    }

    /// Whether the envelope's peak stands out from the usual amplitude of this window, or of those before it if they
    /// were quieter.
    pub fn are_in(
        &self,
        spectrum: &[Complex32],
        sensor: Sensor,
        taper: &[f32],
        History(earlier): &mut History,
        room: &mut Envelope,
    ) -> bool {
        let (Envelope { signal, transform, powers }, length) = (room, self.inverse.len());
        let stride = spectrum.len() as f64 / length as f64;
        powers.clear();
        powers.resize((taper.len() as f64 / stride) as usize, 0.0);
        transform.resize(self.inverse.get_inplace_scratch_len(), Complex32::ZERO);
        for channel in 0..sensor.slots().len() {
            signal.clear();
            signal.extend(
                self.gains.iter().zip(self.first_bin..).map(|(gain, bin)| channels_at(spectrum, bin)[channel] * gain),
            );
            signal.resize(length, Complex32::ZERO);
            self.inverse.process_with_scratch(signal, transform);
            powers.iter_mut().zip(&*signal).for_each(|(power, value)| *power += value.norm_sqr());
        }

        let (part, mut levels, mut count) = (powers.len().div_ceil(PARTS), [0.0; PARTS], 0);
        for (powers, first) in powers.chunks(part).zip((0_u32..).step_by(part)) {
            let tapers = (first..).take(powers.len()).map(|place| taper[(f64::from(place) * stride) as u32 as usize]);
            let weight: f32 = tapers.map(|weight| weight * weight).sum();
            if weight > 0.0 {
                // A signal has half of its envelope's power.
                levels[count] = 0.5 * f64::from(powers.iter().sum::<f32>() / weight);
                count += 1;
            }
        }
        let own = median(&mut levels[..count]);
        let before = &mut levels[..earlier.len()];
        before.copy_from_slice(earlier);
        let highest = (self.limit * self.limit * own.min(median(before))) as f32;
        if earlier.len() == PARTS {
            earlier.remove(0);
        }
        earlier.push(own);
        powers.iter().any(|&power| power > highest)
    }
}
