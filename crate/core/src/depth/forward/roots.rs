//! Phase and group velocities: the count of modes isolates each root, and interpolation polishes it.

use super::waveguide::{Trial, Waveguide};
use crate::survey::VelocityKind;
use std::f64::consts::TAU;
use std::ops::Range;

/// The ratio of one trial velocity to the last, on the way up from the slowest.
const RUNG: f64 = 1.08;
/// Roots closer than this, relatively, are one to the precision of the arithmetic.
const COINCIDENT: f64 = 1e-13;

/// The roots met so far on the way up, at one frequency.
struct Ascent<'a> {
    guide: &'a Waveguide,
    angular_frequency: f64,
    wanted: Range<u32>,
    passed: u32,
    roots: Vec<f64>,
}

impl Ascent<'_> {
    fn trial(&self, velocity: f64) -> Trial {
        self.guide.trial(self.angular_frequency, velocity)
    }

    /// Passes every root that the counts show between two trials.
    fn cross(&mut self, low: Trial, high: Trial) {
        let inside = low.count.abs_diff(high.count);
        if inside == 0 || self.passed >= self.wanted.end || self.passed.saturating_add(inside) <= self.wanted.start {
            self.passed = self.passed.saturating_add(inside);
        } else if inside == 1 {
            self.roots.push(self.guide.polish(self.angular_frequency, low, high));
            self.passed += 1;
        } else if high.velocity - low.velocity < COINCIDENT * high.velocity {
            let end = self.passed.saturating_add(inside);
            self.roots.extend((self.passed.max(self.wanted.start)..end.min(self.wanted.end)).map(|_| low.velocity));
            self.passed = end;
        } else {
            let middle = self.trial(0.5 * (low.velocity + high.velocity));
            self.cross(low, middle);
            self.cross(middle, high);
        }
    }

    /// A root with a negative group velocity lowers the count, and so hides a neighbour that raises it. The secular
    /// function then dips towards zero between three trials of one count. This looks for the other side of zero.
    fn hidden_pair(&self, [mut low, mut middle, mut high]: [Trial; 3]) -> Option<Trial> {
        let anchor = middle;
        let size = |trial: &Trial| trial.value_beside(&anchor).abs();
        if [low, high].iter().any(|side| side.count != middle.count || size(side) <= size(&middle)) {
            return None;
        }
        for _ in 0..16 {
            let is_above = high.velocity - middle.velocity > middle.velocity - low.velocity;
            let far = if is_above { high } else { low };
            let next = self.trial(middle.velocity + 0.382 * (far.velocity - middle.velocity));
            if next.count != middle.count {
                return Some(next);
            }
            match (size(&next) < size(&middle), is_above) {
                (true, true) => (low, middle) = (middle, next),
                (true, false) => (high, middle) = (middle, next),
                (false, true) => high = next,
                (false, false) => low = next,
            }
            // The floor of the dip is nearly flat, and well clear of zero.
            if size(&low).max(size(&high)) < 1.5 * size(&middle) {
                break;
            }
        }
        None
    }
}

impl Waveguide {
    /// The phase velocities (m/s) of those of `modes` that exist at `period`. Mode n is the root with n slower ones.
    ///
    /// Nothing is carried over from other periods, so their order and range cannot matter.
    pub fn phase_velocities(&self, period: f64, modes: Range<u32>) -> Vec<f64> {
        let angular_frequency = TAU / period;
        let mut ascent = Ascent { guide: self, angular_frequency, wanted: modes, passed: 0, roots: Vec::new() };
        let mut low = ascent.trial(0.85 * self.slowest);
        // An interface wave under a heavy load can be slower still.
        while low.count > 0 && low.velocity > 1e-3 * self.slowest {
            low = ascent.trial(0.5 * low.velocity);
        }
        let mut before = None;
        while ascent.passed < ascent.wanted.end && low.velocity < self.cut_off {
            let high = ascent.trial((RUNG * low.velocity).min(self.cut_off));
            match before.and_then(|before| Some((before, ascent.hidden_pair([before, low, high])?))) {
                Some((start, between)) => {
                    ascent.cross(start, between);
                    ascent.cross(between, high);
                    before = None;
                }
                None => {
                    ascent.cross(low, high);
                    before = Some(low);
                }
            }
            low = high;
        }
        ascent.roots
    }

    pub fn phase_velocity(&self, period: f64, mode: u32) -> Option<f64> {
        self.phase_velocities(period, mode..mode.saturating_add(1)).pop()
    }

    pub fn velocity(&self, period: f64, mode: u32, kind: VelocityKind) -> Option<f64> {
        let phase = self.phase_velocity(period, mode)?;
        Some(if kind == VelocityKind::Group { self.group_velocity(period, phase) } else { phase })
    }

    /// [`Waveguide::phase_velocity`] in fewer steps, from a `guess` that is off by about the fraction `spread`.
    /// It trusts the count alone, so it may differ above a root with a negative group velocity.
    pub(crate) fn phase_velocity_near(&self, period: f64, mode: u32, guess: f64, mut spread: f64) -> Option<f64> {
        let angular_frequency = TAU / period;
        let trial = |velocity: f64| self.trial(angular_frequency, velocity.min(self.cut_off));
        let mut low = trial(guess);
        let mut high = low;
        while high.count <= mode {
            if high.velocity >= self.cut_off {
                return None;
            }
            (low, high, spread) = (high, trial(high.velocity * (1.0 + spread)), 4.0 * spread);
        }
        while low.count > mode && spread < 1e3 {
            (high, low, spread) = (low, trial(low.velocity / (1.0 + spread)), 4.0 * spread);
        }
        while high.count.saturating_sub(low.count) > 1 && high.velocity - low.velocity > COINCIDENT * high.velocity {
            let middle = trial(0.5 * (low.velocity + high.velocity));
            *(if middle.count > mode { &mut high } else { &mut low }) = middle;
        }
        Some(self.polish(angular_frequency, low, high))
    }

    /// The one root between two trials, to about one part in 10⁹.
    fn polish(&self, angular_frequency: f64, mut low: Trial, mut high: Trial) -> f64 {
        let anchor = low;
        let point = |trial: &Trial| (trial.velocity, trial.value_beside(&anchor));
        let (mut oldest, mut older, mut newest) = (None, point(&low), point(&high));
        if older.1.abs() < newest.1.abs() {
            (older, newest) = (newest, older);
        }
        let mut earlier_steps = [f64::INFINITY; 2];
        while high.velocity - low.velocity > COINCIDENT * high.velocity {
            // Newton's form of the inverse parabola through the last three points.
            let slope = (newest.0 - older.0) / (newest.1 - older.1);
            let bend = oldest.map_or(0.0, |(velocity, value): (f64, f64)| {
                (slope - (older.0 - velocity) / (older.1 - value)) / (newest.1 - value)
            });
            let mut next = newest.0 - newest.1 * (slope - bend * older.1);
            let (step, base) = ((next - newest.0).abs() / newest.0, (newest.0 - older.0).abs() / newest.0);
            let is_inside = (low.velocity..=high.velocity).contains(&next);
            // A short step means little unless it was drawn from points close by.
            if is_inside && step < 1e-8 && base < 2e-4 {
                return next;
            }
            if !is_inside || step > 0.5 * earlier_steps[0] || next == newest.0 {
                next = 0.5 * (low.velocity + high.velocity);
            }
            earlier_steps = [earlier_steps[1], (next - newest.0).abs() / newest.0];
            let trial = self.trial(angular_frequency, next);
            *(if trial.count == low.count { &mut low } else { &mut high }) = trial;
            (oldest, older, newest) = (Some(older), newest, point(&trial));
        }
        0.5 * (low.velocity + high.velocity)
    }

    /// A relative step for derivatives at this root: small beside its distance from the cut-off.
    pub(super) fn derivative_step(&self, phase_velocity: f64) -> f64 {
        (0.02 * (1.0 - phase_velocity / self.cut_off)).clamp(1e-12, 1e-6)
    }

    /// The group velocity (m/s) of the root `phase_velocity`, from the slopes of the secular function there.
    pub fn group_velocity(&self, period: f64, phase_velocity: f64) -> f64 {
        let (frequency, step) = (TAU / period, self.derivative_step(phase_velocity));
        let [faster, slower] = [step, -step].map(|step| self.trial(frequency, phase_velocity * (1.0 + step)));
        let [higher, lower] = [1e-6, -1e-6].map(|step| self.trial(frequency * (1.0 + step), phase_velocity));
        let by_velocity = (faster.value_beside(&faster) - slower.value_beside(&faster)) / step;
        let by_frequency = (higher.value_beside(&faster) - lower.value_beside(&faster)) / 1e-6;
        phase_velocity / (1.0 + by_frequency / by_velocity)
    }
}
