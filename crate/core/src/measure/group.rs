//! Group times: the peak of the envelope of a spectrally balanced band (de Ridder 2014, algorithm 1).

use super::gauge::{Gauge, Reading, Target, UNTAPERED};
use super::periods::best_rung;
use super::plan::{Plan, Timing};
use super::settings::MeasureSettings;
use crate::signal::{Fourier, Window};
use crate::statistics::significant;
use crate::survey::Status;

/// The automatic least ratio, over that for phases. The mean of noise is 0.89 of its RMS; the band is wider, with more
/// chance peaks; and a wrong peak has no neighbours' cycles to give it away.
const STRICTER_SNR: f64 = 1.45;
/// The automatic limit on the difference between the two sides, as a share of the group velocity.
const MAX_ASYMMETRY: f64 = 0.25;
/// The noise is judged from this many periods or more.
const MIN_NOISE_PERIODS: f64 = 2.0;

impl Plan {
    /// The same plan, to measure group times in place of phase times.
    pub fn for_group_times(mut self, settings: &MeasureSettings) -> Self {
        let unused = ["min_snr", "max_asymmetry", "max_cycle_misfit", "reference_velocity", "reference_period"];
        self.choices.0.retain(|choice| !unused.contains(&choice.setting.as_str()));
        let chance = significant(self.sample_rules.min_snr * STRICTER_SNR, 2);
        self.rules.min_snr = self.choices.choose("min_snr", settings.min_snr, chance, "noise alone seldom passes this");
        let limit = significant(MAX_ASYMMETRY / self.rungs[best_rung(&self.rungs)].arrival.slowness, 2);
        let reason = "a quarter of the group velocity, where both sides stand out of the noise";
        let max_asymmetry = self.choices.choose("max_asymmetry", settings.max_asymmetry, limit, reason);
        (self.rules.broadband, self.rules.max_asymmetry) = (false, None);
        self.warnings.retain(|warning| !warning.contains("cycle"));
        self.timing = Timing::Group { max_asymmetry };
        self
    }
}

impl Gauge {
    /// Readies the two sides of the loaded pair for [`Gauge::read_group`].
    pub fn transform_sides(&mut self, longest: f64) {
        if self.sides.is_two_sided() {
            let padding = self.padding(longest);
            for (fourier, side) in self.of_sides.iter_mut().zip([&self.sides.causal, &self.sides.acausal]) {
                fourier.load(super::gauge::tapered(side), padding, self.sides.interval);
            }
        }
    }

    /// The reading's `phase` is the group time (s). `max_asymmetry` is in metres per second.
    pub fn read_group(&mut self, target: &Target, distance: f64, min_snr: f64, max_asymmetry: f64) -> Reading {
        let window = target.moveout.window(distance);
        if let Some(status) = self.unreadable(window, target.period) {
            return Reading::rejected(status);
        }
        let recorded = self.sides.first_lag..UNTAPERED * self.sides.last_lag();
        let pick = |fourier: &mut Fourier| pick(fourier, target.period, window, recorded.clone());
        let Some((time, snr)) = pick(&mut self.fourier) else { return Reading::rejected(Status::ShortTrace) };
        // A side that holds only noise, as under one-sided sources, has no time to disagree with.
        let mut velocities = self
            .of_sides
            .iter_mut()
            .map(|side| pick(side).filter(|&(_, snr)| snr >= min_snr).map_or(f64::NAN, |(time, _)| distance / time));
        let mut difference = || (velocities.next().unwrap_or(f64::NAN) - velocities.next().unwrap_or(f64::NAN)).abs();
        let status = if snr < min_snr || time.is_nan() {
            Status::LowSnr
        } else if self.sides.is_two_sided() && difference() > max_asymmetry {
            Status::Asymmetric
        } else {
            Status::Kept
        };
        Reading { phase: time as f32, amplitude: f32::NAN, snr: snr as f32, status }
    }
}

/// The lag of the envelope's peak in the window, and its height over the mean of the envelope outside it. The lag is
/// NaN if the envelope only rises to the window's edge. `None` if too little is recorded outside.
fn pick(fourier: &mut Fourier, period: f64, window: Window, recorded: std::ops::Range<f64>) -> Option<(f64, f64)> {
    let envelope = fourier.balanced_envelope(period);
    let outside = envelope.power(recorded.start..window.start).chain(envelope.power(window.end..recorded.end));
    let (sum, count) = outside.fold((0.0, 0.0), |(sum, count), power| (sum + power.sqrt(), count + 1.0));
    let peak = envelope.peak(window.start.max(envelope.interval)..window.end.min(recorded.end))?;
    let is_summit = [-1.0, 1.0].iter().all(|side| envelope.at(peak.lag + side * envelope.interval) < peak.height);
    let found = if is_summit { (peak.lag, peak.height * count / sum) } else { (f64::NAN, 0.0) };
    (count * envelope.interval >= MIN_NOISE_PERIODS * period).then_some(found)
}
