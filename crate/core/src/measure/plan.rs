//! Everything that is decided before the correlations stream past.

use super::arrivals::{self, Arrival};
use super::doubts::{OPPOSITE_SIDES, doubts};
use super::gauge::{Moveout, Rules, Target};
use super::ladder::{self, FITTING, MIN_WAVELENGTHS, Rung, open_target};
use super::periods::{best_rung, good_band, is_coherent, round_periods};
use super::sample::{SamplePair, is_odd, usable_pairs};
use super::settings::{MeasureSettings, Unwrapping, check_order};
use super::slant_stack::Guess;
use super::slowness_model::SlownessModel;
use crate::job::Share;
use crate::settings::{Choices, Preset};
use crate::signal::PassBand;
use crate::statistics::significant;
use crate::survey::{Correlation, SignalKind, Stations};
use crate::{Error, Monitor, Result};

/// How many correlations a plan needs; more only make it slower.
pub const SAMPLE_SIZE: usize = 2000;
const MAX_PERIODS: usize = 200;
/// Periods may be asked for up to this factor beyond those at which the wave was found.
const BAND_MARGIN: f64 = 1.2;
/// Mordret et al. (2013): the filter, the periods mapped, the window, and the velocity that sets the wavelength.
const PAPER_BAND: PassBand = PassBand { shortest: 0.67, longest: 2.85 };
const PAPER_PERIODS: PassBand = PassBand { shortest: 0.65, longest: 1.6 };
const PAPER_MOVEOUT: Moveout = Moveout { fast: 1.0 / 500.0, slow: 1.0 / 330.0, lead: 1.1, trail: 2.5, taper: 0.0 };
const PAPER_VELOCITY: f64 = 400.0;
const PAPER: &str = "Mordret et al. (2013)";

/// The array's average dispersion at one period.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AveragePoint {
    /// Seconds.
    pub period: f64,
    /// The median over the sampled pairs (m/s).
    pub phase_velocity: f64,
    pub group_velocity: f64,
    /// The share of the sampled pairs that are far enough apart, stand out of the noise and agree with one another.
    pub share: f64,
}

/// What is read from each pair.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Timing {
    /// A phase, whose whole cycles all pairs then resolve together.
    Phase,
    /// A phase with its whole cycles, from this phase velocity (m/s) at this period (s).
    Unwrapped { period: f64, velocity: f64 },
    /// A group time, if the two sides agree to within this velocity (m/s).
    Group { max_asymmetry: f64 },
}

#[derive(Clone, Debug)]
pub struct Plan {
    /// The periods (s) that will be measured, in increasing order.
    pub periods: Vec<f64>,
    /// Round periods at which the data are good.
    pub suggested_periods: Vec<f64>,
    /// By increasing period, over the whole band in which the wave was found.
    pub dispersion: Vec<AveragePoint>,
    pub choices: Choices,
    pub warnings: Vec<String>,
    pub(super) rules: Rules,
    pub(super) timing: Timing,
    /// The rules that the sample was read with, which no preset or threshold changes.
    pub(super) sample_rules: Rules,
    pub(super) rungs: Vec<Rung>,
    pub(super) max_cycle_misfit: f64,
    wavelengths: (f64, f64),
    /// The paper's window and velocity, in place of those of the rungs.
    fixed: Option<(Moveout, f64)>,
}

impl Plan {
    /// `sample` is up to [`SAMPLE_SIZE`] correlations, in any order, chosen without regard to their distance or
    /// quality. With no `periods`, the suggested ones are measured.
    pub fn derive(
        stations: &Stations,
        sample: &[Correlation],
        preset: Preset,
        periods: &[f64],
        kind: SignalKind,
        settings: &MeasureSettings,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        if let (Some(slowest), Some(fastest)) = (settings.slowest_arrival, settings.fastest_arrival) {
            check_order(("slowest_arrival", slowest), ("fastest_arrival", fastest))?;
        }
        let pairs = usable_pairs(stations, sample)?;
        let looks_odd = is_odd(&pairs);
        let odd = looks_odd && kind == SignalKind::GreensFunction;
        let oddity = (looks_odd && !odd).then_some(OPPOSITE_SIDES);
        let arrivals =
            arrivals::find(&pairs, odd, settings, &Share::new(monitor, 0.0, 0.4)).map_err(|error| {
                match (error, oddity) {
                    (Error::Invalid(message), Some(oddity)) => Error::invalid(format!("{oddity} {message}")),
                    (error, _) => error,
                }
            })?;
        let rules = Rules {
            kind,
            odd,
            band: PassBand { longest: arrivals[0].period, shortest: arrivals[arrivals.len() - 1].period },
            broadband: false,
            slowest: arrivals.iter().map(|arrival| arrival.slow).fold(0.0, f64::max),
            min_snr: chance_snr(&pairs, &arrivals),
            max_asymmetry: None,
        };
        let guess = guess(&arrivals, settings);
        let ladder =
            ladder::climb(&pairs, &arrivals, &rules, stations.bounds(), guess, &Share::new(monitor, 0.4, 1.0))?;

        let point = |rung: &Rung| AveragePoint {
            period: rung.arrival.period,
            phase_velocity: 1.0 / rung.slowness,
            group_velocity: 1.0 / rung.arrival.slowness,
            share: rung.usable as f64 / pairs.len() as f64,
        };
        let mut plan = Self {
            periods: Vec::new(),
            suggested_periods: round_periods(good_band(&ladder.rungs)),
            dispersion: ladder.rungs.iter().rev().map(point).collect(),
            choices: Choices::default(),
            warnings: oddity.map(String::from).into_iter().chain(doubts(&ladder, kind, guess.is_some())).collect(),
            rules,
            timing: Timing::Phase,
            sample_rules: rules,
            max_cycle_misfit: 0.0,
            wavelengths: (0.0, 0.0),
            fixed: None,
            rungs: ladder.rungs,
        };
        match preset {
            Preset::Auto => plan.choose_from_data(settings, ladder.outcomes, guess),
            Preset::Mordret2013 => plan.choose_from_paper(settings)?,
        }
        if settings.unwrapping == Unwrapping::Frequency {
            plan.unwrap_by_frequency(settings);
        }
        check_order(("min_wavelengths", plan.wavelengths.0), ("max_wavelengths", plan.wavelengths.1))?;
        plan.set_periods(periods, rules.band)?;
        Ok(plan)
    }

    fn choose_from_data(&mut self, settings: &MeasureSettings, outcomes: Vec<(f64, bool)>, guess: Option<Guess>) {
        let rung = &self.rungs[guess.map_or_else(|| best_rung(&self.rungs), |guess| guess.rung)];
        let period = significant(rung.arrival.period, 3);
        let mut choose = |name, given, value, reason: &str| self.choices.choose(name, given, value, reason);
        let nearest =
            choose("min_wavelengths", settings.min_wavelengths, MIN_WAVELENGTHS, "nearer, the two sides overlap");
        let farthest = useful_wavelengths(outcomes).max(2.0 * nearest);
        let reason = "further out, under a tenth of the sampled pairs are usable";
        self.wavelengths = (nearest, choose("max_wavelengths", settings.max_wavelengths, farthest, reason));
        let reason = "noise alone passes this in one window of a hundred";
        self.rules.min_snr = choose("min_snr", settings.min_snr, self.rules.min_snr, reason);
        let reason = "the next cycle is then three times as far";
        self.max_cycle_misfit = choose("max_cycle_misfit", settings.max_cycle_misfit, FITTING, reason);
        self.rules.max_asymmetry = settings.max_asymmetry.map(|limit| choose("max_asymmetry", Some(limit), limit, ""));
        choose("reference_period", settings.reference_period, period, "the data are best here");
        let velocity = |slowness: f64| significant(1.0 / slowness, 3);
        let reason = format!("the median of the sampled pairs at {period} s");
        choose("reference_velocity", settings.reference_velocity, velocity(rung.slowness), &reason);
        let reason = format!("holds the sampled arrivals at {period} s; each period has its own");
        choose("fastest_arrival", settings.fastest_arrival, velocity(rung.arrival.fast), &reason);
        choose("slowest_arrival", settings.slowest_arrival, velocity(rung.arrival.slow), &reason);
    }

    fn choose_from_paper(&mut self, settings: &MeasureSettings) -> Result<()> {
        let mut choose = |name, given, value| self.choices.choose(name, given, value, PAPER);
        let nearest = choose("min_wavelengths", settings.min_wavelengths, 2.0);
        self.wavelengths = (nearest, choose("max_wavelengths", settings.max_wavelengths, 6.0));
        self.rules.min_snr = choose("min_snr", settings.min_snr, 1.5);
        self.rules.max_asymmetry = Some(choose("max_asymmetry", settings.max_asymmetry, 50.0));
        self.max_cycle_misfit = choose("max_cycle_misfit", settings.max_cycle_misfit, 0.5);
        let velocity = choose("reference_velocity", settings.reference_velocity, PAPER_VELOCITY);
        let fastest = choose("fastest_arrival", settings.fastest_arrival, (1.0 / PAPER_MOVEOUT.fast).round());
        let slowest = choose("slowest_arrival", settings.slowest_arrival, (1.0 / PAPER_MOVEOUT.slow).round());
        check_order(("slowest_arrival", slowest), ("fastest_arrival", fastest))?;
        self.fixed = Some((Moveout { fast: 1.0 / fastest, slow: 1.0 / slowest, ..PAPER_MOVEOUT }, velocity));
        (self.rules.band, self.rules.broadband) = (PAPER_BAND, true);

        let good = good_band(&self.rungs);
        let shortest = good.shortest.max(PAPER_PERIODS.shortest);
        let longest =
            good.longest.min(if shortest < PAPER_PERIODS.longest { PAPER_PERIODS } else { PAPER_BAND }.longest);
        if shortest <= longest {
            self.suggested_periods = round_periods(PassBand { shortest, longest });
        }
        let found = 1.0 / self.rungs[best_rung(&self.rungs)].arrival.slowness;
        if !(slowest / 1.3..fastest * 1.3).contains(&found) {
            self.warnings.push(format!(
                "The wave arrives at about {} m/s, outside the window of {slowest} to {fastest} m/s that the preset \
                 mordret2013 uses. Use the preset auto.",
                significant(found, 2)
            ));
        }
        Ok(())
    }

    fn set_periods(&mut self, asked: &[f64], found: PassBand) -> Result<()> {
        self.periods = if asked.is_empty() { self.suggested_periods.clone() } else { asked.to_vec() };
        self.periods.sort_by(f64::total_cmp);
        self.periods.dedup();
        if self.periods.len() > MAX_PERIODS {
            let count = self.periods.len();
            return Err(Error::invalid(format!("{count} periods were asked for, and the limit is {MAX_PERIODS}.")));
        }
        let suggested = self.suggested_periods.iter().map(f64::to_string).collect::<Vec<_>>().join(", ");
        let (shortest, longest) = (significant(found.shortest, 2), significant(found.longest, 2));
        for &period in &self.periods {
            if !found.widened(BAND_MARGIN).contains(period) {
                return Err(Error::invalid(format!(
                    "These correlations cannot give the period {period} s: a wave that travels between the stations \
                     shows only from {shortest} to {longest} s. Choose periods in that range, such as {suggested}."
                )));
            }
            if !self.rules.band.widened(BAND_MARGIN).contains(period) {
                return Err(Error::invalid(format!(
                    "The preset mordret2013 filters from {} to {} s, so it cannot give the period {period} s. \
                     Use the preset auto.",
                    PAPER_BAND.shortest, PAPER_BAND.longest
                )));
            }
            if !found.widened(1.05).contains(period) || !is_coherent(self.nearest_rung(period)) {
                self.warnings.push(format!(
                    "At {period} s the wave is weak or its phases disagree, so some times may be a whole cycle out. \
                     The data are best at {suggested} s."
                ));
            }
        }
        Ok(())
    }

    fn nearest_rung(&self, period: f64) -> &Rung {
        let gap = |rung: &Rung| (rung.arrival.period / period).ln().abs();
        self.rungs.iter().fold(&self.rungs[0], |best, rung| if gap(rung) < gap(best) { rung } else { best })
    }

    /// The array's average phase velocity (m/s) at a period within its band.
    pub fn phase_velocity(&self, period: f64) -> f64 {
        let rung = self.nearest_rung(period);
        1.0 / rung.carry(rung.slowness, period)
    }

    pub(super) fn target(&self, period: f64) -> Target {
        let derived = || (open_target(&self.nearest_rung(period).arrival, period).moveout, self.phase_velocity(period));
        let (moveout, velocity) = self.fixed.unwrap_or_else(derived);
        let (nearest, farthest) = (self.wavelengths.0 * velocity * period, self.wavelengths.1 * velocity * period);
        Target { period, nearest, farthest, moveout }
    }

    pub(super) fn model(&self, period: f64) -> SlownessModel {
        let rung = self.nearest_rung(period);
        rung.model.with_slowness(rung.carry(rung.model.slowness, period))
    }
}

/// The ratio that noise passes once in a hundred: its power is exponential, and new about every two periods.
fn chance_snr(pairs: &[SamplePair], arrivals: &[Arrival]) -> f64 {
    let arrival = arrivals[arrivals.len() / 2];
    let window = open_target(&arrival, arrival.period).moveout.window(pairs[pairs.len() / 2].distance);
    let chances = 1.0 + (window.end - window.start) / (2.0 * arrival.period);
    significant((chances / 0.01).ln().sqrt(), 2)
}

fn guess(arrivals: &[Arrival], settings: &MeasureSettings) -> Option<Guess> {
    let slowness = 1.0 / settings.reference_velocity?;
    let most = arrivals.iter().map(|arrival| arrival.votes).max()?;
    let best: Vec<&Arrival> = arrivals.iter().filter(|arrival| 10 * arrival.votes >= 9 * most).collect();
    let period = settings.reference_period.unwrap_or(best[best.len() / 2].period);
    let gap = |&rung: &usize| (arrivals[rung].period / period).ln().abs();
    Some(Guess { rung: (0..arrivals.len()).min_by(|a, b| gap(a).total_cmp(&gap(b)))?, slowness })
}

/// The distance, in wavelengths, beyond which under a tenth of the outcomes are good; with a margin, and at least 6.
fn useful_wavelengths(mut outcomes: Vec<(f64, bool)>) -> f64 {
    outcomes.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    let running = outcomes.iter().scan(0, |balance, &(wavelengths, good)| {
        *balance += if good { 9i64 } else { -1 };
        Some((*balance, wavelengths))
    });
    let edge = running.max_by_key(|&(balance, _)| balance).map_or(0.0, |(_, wavelengths)| wavelengths);
    (BAND_MARGIN * edge).ceil().max(6.0)
}
