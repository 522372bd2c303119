//! Selection, phase and amplitude of one pair, before whole cycles are known.

use crate::signal::{Fourier, PassBand, Sides, Window, summit_offset};
use crate::survey::{SignalKind, Status, Waveform};
use phasefront_fft::num_complex::Complex32;
use std::f64::consts::TAU;

/// Nearer to the Nyquist period than this many samples, an anti-alias filter has taken the signal.
pub const MIN_SAMPLES_PER_PERIOD: f64 = 2.3;
/// The share of a trace that is left before its end is tapered.
pub const UNTAPERED: f64 = 0.95;
/// Noise is measured over at least and at most this many periods.
const NOISE_PERIODS: (f64, f64) = (2.0, 30.0);
/// Amplitudes are read through a window that is flat for at least this many periods. The short window of a near pair
/// smooths the spectrum more than that of a far one, which would bend amplitude against distance.
const AMPLITUDE_PERIODS: f64 = 5.0;
/// Noise-free synthetics would otherwise have an infinite ratio.
const MAX_SNR: f64 = 1e6;

/// The signal window against distance.
#[derive(Clone, Copy, Debug)]
pub struct Moveout {
    /// Group slownesses (s/m) at which the window opens and closes.
    pub fast: f64,
    pub slow: f64,
    /// Seconds added before and after.
    pub lead: f64,
    pub trail: f64,
    pub taper: f64,
}

impl Moveout {
    /// Margins in proportion to the period hold the whole wavelet even when the arrivals span no time.
    pub fn around(fast: f64, slow: f64, period: f64) -> Self {
        Self { fast, slow, lead: 0.5 * period, trail: 0.5 * period, taper: 1.5 * period }
    }

    pub fn window(&self, distance: f64) -> Window {
        Window { start: distance * self.fast - self.lead, end: distance * self.slow + self.trail, taper: self.taper }
    }
}

/// How one period is measured.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    pub period: f64,
    /// The range of distances (m).
    pub nearest: f64,
    pub farthest: f64,
    pub moveout: Moveout,
}

impl Target {
    pub fn out_of_range(&self, distance: f64) -> Option<Status> {
        if distance < self.nearest {
            Some(Status::TooNear)
        } else {
            (distance > self.farthest).then_some(Status::TooFar)
        }
    }
}

/// What holds at every period. None of it depends on which periods were asked for.
#[derive(Clone, Copy, Debug)]
pub struct Rules {
    pub kind: SignalKind,
    /// Whether negative lags have the opposite sign, as in a time derivative.
    pub odd: bool,
    pub band: PassBand,
    /// Whether to select and measure on the trace filtered to `band`, as the paper does, and not period by period.
    pub broadband: bool,
    /// The largest group slowness (s/m) of any window.
    pub slowest: f64,
    pub min_snr: f64,
    pub max_asymmetry: Option<f64>,
}

impl Rules {
    /// Later lags hold neither a window nor the noise that follows it.
    pub fn useful_lag(&self, distance: f64) -> f64 {
        distance * self.slowest + (NOISE_PERIODS.1 + 5.0) * self.band.longest
    }

    /// In cycles. Positive lags of a correlation go as exp(-i (kr - pi/4)), and those of a Green's function as
    /// exp(-i (kr + pi/4)).
    pub fn initial_phase(&self) -> f64 {
        match self.kind {
            SignalKind::Correlation => 0.125,
            SignalKind::GreensFunction => -0.125,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Reading {
    /// The phase delay in cycles, short of a whole number, with the far-field eighth of a cycle removed.
    pub phase: f32,
    pub amplitude: f32,
    pub snr: f32,
    pub status: Status,
}

impl Reading {
    pub fn rejected(status: Status) -> Self {
        Self { phase: f32::NAN, amplitude: f32::NAN, snr: f32::NAN, status }
    }
}

/// One thread's buffers, holding the pair that was last loaded.
#[derive(Default)]
pub struct Gauge {
    pub sides: Sides,
    pub fourier: Fourier,
    /// The causal and the acausal side, for group times.
    pub of_sides: [Fourier; 2],
    /// The symmetric trace within the rules' band, if they need it.
    pub filtered: Vec<f32>,
    distance: f64,
    asymmetric: bool,
}

impl Gauge {
    pub fn load(&mut self, waveform: &Waveform, distance: f64, rules: &Rules) {
        self.sides.load(waveform, rules.odd, if rules.broadband { f64::INFINITY } else { rules.useful_lag(distance) });
        (self.distance, self.asymmetric) = (distance, false);
        if rules.broadband || rules.max_asymmetry.is_some() {
            self.filter_both_sides(rules);
        }
        if !rules.broadband {
            self.transform_symmetric(rules.band.longest);
        }
    }

    /// Readies the symmetric trace for narrow filters up to the period `longest`.
    pub fn transform_symmetric(&mut self, longest: f64) {
        self.fourier.load(tapered(&self.sides.symmetric), self.padding(longest), self.sides.interval);
    }

    pub fn padding(&self, longest: f64) -> usize {
        ((4.0 * longest / self.sides.interval) as usize).min(self.sides.symmetric.len())
    }

    fn filter_both_sides(&mut self, rules: &Rules) {
        let (sides, padding) = (&self.sides, self.padding(rules.band.longest));
        let (causal, acausal) =
            if sides.is_two_sided() { (&sides.causal, &sides.acausal) } else { (&sides.symmetric, &sides.symmetric) };
        self.fourier.load(acausal.iter().skip(1).rev().chain(causal).copied(), padding, sides.interval);
        let analytic = self.fourier.band_pass(rules.band);
        let (count, zero) = (causal.len(), causal.len().saturating_sub(1));
        self.filtered.clear();
        self.filtered.extend((0..count).map(|step| 0.5 * (analytic[zero + step].re + analytic[zero - step].re)));
        if let Some(limit) = rules.max_asymmetry.filter(|_| sides.is_two_sided()) {
            let velocity = |steps: f64| self.distance / (steps * sides.interval);
            let forward = velocity(summit(count, |step| analytic[zero + step]));
            let difference = (forward - velocity(summit(count, |step| analytic[zero - step]))).abs();
            self.asymmetric = difference.is_nan() || difference > limit;
        }
    }

    /// Why the loaded trace cannot hold a wave of this period in this window, if it cannot.
    pub fn unreadable(&self, window: Window, period: f64) -> Option<Status> {
        let middle = 0.5 * (window.start + window.end);
        if self.sides.last_lag() < middle + period || self.sides.first_lag > middle - 0.5 * period {
            return Some(Status::ShortTrace);
        }
        (period < MIN_SAMPLES_PER_PERIOD * self.sides.interval).then_some(Status::Undersampled)
    }

    /// Measures the loaded pair, whatever its distance.
    pub fn read(&mut self, target: &Target, rules: &Rules) -> Reading {
        let window = target.moveout.window(self.distance);
        if let Some(status) = self.unreadable(window, target.period) {
            return Reading::rejected(status);
        }
        let levels =
            if rules.broadband { self.broad_levels(window) } else { self.narrow_levels(window, target.period) };
        let Some((signal, noise)) = levels else { return Reading::rejected(Status::ShortTrace) };
        if signal == 0.0 {
            return Reading { snr: 0.0, ..Reading::rejected(Status::LowSnr) };
        }
        let snr = (signal / noise).min(MAX_SNR);
        let status = match (snr < rules.min_snr, self.asymmetric) {
            (true, _) => Status::LowSnr,
            (false, true) => Status::Asymmetric,
            (false, false) => Status::Kept,
        };
        let (phase, amplitude) = self.phase_and_amplitude(window, target.period, rules);
        Reading { phase: phase as f32, amplitude: amplitude as f32, snr: snr as f32, status }
    }

    /// The phase is as in [`Reading`].
    pub fn phase_and_amplitude(&self, window: Window, period: f64, rules: &Rules) -> (f64, f64) {
        let trace = if rules.broadband { &self.filtered } else { &self.sides.symmetric };
        let spectrum = window.spectrum(trace, self.sides.interval, 1.0 / period);
        let wide = if rules.broadband { window } else { window.at_least(AMPLITUDE_PERIODS * period) };
        let strength = if wide == window { spectrum } else { wide.spectrum(trace, self.sides.interval, 1.0 / period) };
        let phase = rules.initial_phase() - libm::atan2(spectrum.im, spectrum.re) / TAU;
        (phase, strength.norm_sqr().sqrt() * self.sides.scale)
    }

    /// The paper's: the largest value in the window, and three standard deviations outside it.
    fn broad_levels(&self, window: Window) -> Option<(f64, f64)> {
        let (mut largest, mut sum, mut squares, mut count) = (0.0, 0.0, 0.0, 0.0);
        for (index, &sample) in self.filtered.iter().enumerate() {
            let (sample, lag) = (f64::from(sample), index as f64 * self.sides.interval);
            if (window.start..=window.end).contains(&lag) {
                largest = sample.abs().max(largest);
            } else if lag >= self.sides.first_lag {
                (sum, squares, count) = (sum + sample, squares + sample * sample, count + 1.0);
            }
        }
        (count > 2.0).then(|| (largest, 3.0 * (squares / count - (sum / count).powi(2)).max(0.0).sqrt()))
    }

    /// The peak of the narrow-band envelope in the window, and its RMS after it; also before it, in a short trace.
    fn narrow_levels(&mut self, window: Window, period: f64) -> Option<(f64, f64)> {
        let envelope = self.fourier.envelope(period);
        let start = window.end + window.taper;
        let after = start..(start + NOISE_PERIODS.1 * period).min(UNTAPERED * self.sides.last_lag());
        let is_enough = after.end - after.start > 3.0 * NOISE_PERIODS.0 * period;
        let before = self.sides.first_lag..if is_enough { 0.0 } else { window.start - window.taper };
        let noise = envelope.power(after).chain(envelope.power(before));
        let (power, count) = noise.fold((0.0, 0.0), |(sum, count), power| (sum + power, count + 1.0));
        let peak = envelope.peak(window.start..window.end)?;
        (count * envelope.interval >= NOISE_PERIODS.0 * period).then(|| (peak.height, (power / count).sqrt()))
    }
}

/// One side with its end tapered, and with half of the sample at zero lag.
pub fn tapered(samples: &[f32]) -> impl Iterator<Item = f32> {
    let taper = (1.0 - UNTAPERED) * samples.len() as f64;
    let window = Window { start: 0.0, end: samples.len() as f64 - taper, taper };
    let weight = move |index: usize| if index == 0 { 0.5 } else { window.weight(index as f64) as f32 };
    samples.iter().enumerate().map(move |(index, sample)| sample * weight(index))
}

/// The position, in samples, of the envelope's maximum.
fn summit(count: usize, analytic: impl Fn(usize) -> Complex32) -> f64 {
    let power = |step: usize| f64::from(analytic(step).norm_sqr());
    let top = (0..count).max_by(|&a, &b| power(a).total_cmp(&power(b))).unwrap_or(0);
    if top == 0 || top + 1 == count {
        return top as f64;
    }
    top as f64 + summit_offset(power(top - 1), power(top), power(top + 1))
}
