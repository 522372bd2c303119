//! Whole cycles for one pair by itself, from a guess at one period (de Ridder 2014, algorithm 2).

use super::gauge::{Gauge, Reading};
use super::periods::good_band;
use super::plan::{Plan, Timing};
use super::settings::MeasureSettings;
use super::wrap;
use crate::statistics::significant;
use crate::survey::Status;

/// Bounds the work for a reference period far outside the band.
const MAX_STEPS: f64 = 1000.0;

impl Plan {
    pub(super) fn unwrap_by_frequency(&mut self, settings: &MeasureSettings) {
        // A velocity that is given without its period belongs to the one that has been chosen for it.
        let (period, reason) =
            match self.choices.value("reference_period").filter(|_| settings.reference_velocity.is_some()) {
                Some(period) => (period, "the data are best here"),
                None => (
                    significant(good_band(&self.rungs).longest, 3),
                    "the longest good one, which has the fewest cycles",
                ),
            };
        self.choices.0.retain(|choice| !choice.setting.starts_with("reference_"));
        let period = self.choices.choose("reference_period", settings.reference_period, period, reason);
        let (velocity, reason) = (significant(self.phase_velocity(period), 3), "the median of the sampled pairs there");
        let velocity = self.choices.choose("reference_velocity", settings.reference_velocity, velocity, reason);
        self.timing = Timing::Unwrapped { period, velocity };
    }

    /// `reading`, of the pair that `gauge` holds, with the whole cycles that follow from `velocity` at `reference` (s).
    ///
    /// The thesis adds a cycle wherever the phase steps back, which noise makes it do. Here each step is the one
    /// nearest to what the middle of the window predicts, and steps are so short that any lag in the window is near.
    pub(super) fn unwrapped(
        &self,
        gauge: &Gauge,
        reading: Reading,
        (distance, period): (f64, f64),
        (reference, velocity): (f64, f64),
    ) -> Reading {
        if reading.phase.is_nan() {
            return reading;
        }
        let window_at = |period: f64| self.target(period).moveout.window(distance);
        let phase_at = |period: f64| gauge.phase_and_amplitude(window_at(period), period, &self.rules).0;
        let guess = distance / (velocity * reference);
        let misfit = wrap(phase_at(reference) - guess);
        let (widest, change) = (window_at(period.max(reference)), 1.0 / period - 1.0 / reference);
        let steps = (2.0 * change.abs() * (widest.end - widest.start + 2.0 * widest.taper)).ceil().min(MAX_STEPS);
        let mut cycles = guess + misfit;
        for step in 1..=steps as u32 {
            let period = (1.0 / reference + change * f64::from(step) / steps).recip();
            let window = window_at(period);
            cycles += change / steps * (window.start + window.end) / 2.0;
            cycles += wrap(phase_at(period) - cycles);
        }
        let is_doubtful = reading.status == Status::Kept && (misfit.abs() > self.max_cycle_misfit || cycles <= 0.0);
        Reading {
            phase: cycles as f32,
            status: if is_doubtful { Status::AmbiguousCycle } else { reading.status },
            ..reading
        }
    }
}
