//! The average phase slowness against period: the ridge of a slant stack that agrees with the group slowness.
//!
//! Phase alone aliases on a regular array, and leaves a lone pair's cycle open. The group slowness is the slope of
//! wavenumber against frequency, so it ties the periods into one curve and bounds where that can lie.

use super::arrivals::Arrival;
use super::slowness_model::Observation;
use phasefront_fft::num_complex::Complex64;
use rayon::prelude::*;
use std::f64::consts::TAU;

/// The range and number of trial ratios of phase slowness to group slowness.
const RATIOS: (f64, f64) = (0.3, 1.3);
const TRIALS: usize = 400;
/// Surface waves have a phase slowness a little under their group slowness, and seldom over it.
const USUAL_RATIO: f64 = 0.87;
/// How far, in log slowness, the ridge may stray from the course that the group slowness sets, for each rung.
const STRAY: f64 = 0.01;
/// How far, in log slowness, a user's reference velocity is taken to be off.
const GUESS_ERROR: f64 = 0.03;

/// A user's phase slowness (s/m) at one rung.
#[derive(Clone, Copy)]
pub struct Guess {
    pub rung: usize,
    pub slowness: f64,
}

pub struct Ridge {
    /// Phase slowness (s/m) at each rung.
    pub slownesses: Vec<f64>,
    /// The phase (cycles) left at zero distance, if the distances vary enough to tell. Zero for the right kind.
    pub intercept: Option<f64>,
}

struct Stack {
    values: Vec<Complex64>,
    /// The number of equally weighted pairs that the stack is worth.
    pairs: f64,
    /// The mean and standard deviation of the group delay, in periods.
    delay: (f64, f64),
}

pub fn ridge(arrivals: &[Arrival], observations: &[Vec<Observation>], guess: Option<Guess>) -> Ridge {
    let stacks: Vec<Stack> =
        arrivals.par_iter().zip(observations).map(|(arrival, seen)| stack(arrival, seen)).collect();
    let merit = |rung: usize, trial: usize| {
        let excess = (ratio(trial) / USUAL_RATIO).ln();
        let prior = match guess {
            Some(guess) if guess.rung == rung => {
                ((ratio(trial) * arrivals[rung].slowness / guess.slowness).ln() / GUESS_ERROR).powi(2)
            }
            Some(_) => 0.0,
            None => 0.3 * (excess / if excess > 0.0 { 0.2 } else { 0.4 }).powi(2),
        };
        3.0 * stacks[rung].pairs.sqrt().min(10.0) * stacks[rung].values[trial].re - 0.5 * prior
    };
    let trials = best_path(arrivals, merit);
    let slownesses = trials.iter().zip(arrivals).map(|(&trial, arrival)| ratio(trial) * arrival.slowness).collect();
    Ridge { slownesses, intercept: intercept(&stacks, &trials) }
}

fn ratio(trial: usize) -> f64 {
    RATIOS.0 + (RATIOS.1 - RATIOS.0) * trial as f64 / TRIALS as f64
}

fn stack(arrival: &Arrival, observations: &[Observation]) -> Stack {
    let turn = |cycles: f64| Complex64::new(libm::cos(TAU * cycles), libm::sin(TAU * cycles));
    let mut values = vec![Complex64::ZERO; TRIALS];
    let [mut total, mut squares, mut first_moment, mut second_moment] = [0.0; 4];
    for observation in observations {
        let delay = observation.distance * arrival.slowness / arrival.period;
        // Lateral changes of velocity scramble the phase of long paths.
        let weight = 1.0 / (1.0 + (delay / 4.0).powi(2));
        let mut phasor = turn(observation.phase - delay * ratio(0)) * weight;
        let step = turn(-delay * (ratio(1) - ratio(0)));
        for value in &mut values {
            *value += phasor;
            phasor *= step;
        }
        (total, squares) = (total + weight, squares + weight * weight);
        (first_moment, second_moment) = (first_moment + weight * delay, second_moment + weight * delay * delay);
    }
    if observations.is_empty() {
        return Stack { values, pairs: 0.0, delay: (0.0, 0.0) };
    }
    values.iter_mut().for_each(|value| *value /= total);
    let mean = first_moment / total;
    Stack {
        values,
        pairs: total * total / squares,
        delay: (mean, (second_moment / total - mean * mean).max(0.0).sqrt()),
    }
}

/// The trial at each rung that gives the most merit in all, less the cost of straying (Viterbi's algorithm).
fn best_path(arrivals: &[Arrival], merit: impl Fn(usize, usize) -> f64) -> Vec<usize> {
    let best = |totals: &mut dyn Iterator<Item = f64>| {
        totals.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
    };
    let mut totals: Vec<f64> = (0..TRIALS).map(|trial| merit(0, trial)).collect();
    let mut origins: Vec<Vec<usize>> = Vec::new();
    for (rung, step) in (1..).zip(arrivals.windows(2)) {
        let (from, to) = (step[0], step[1]);
        let (kept, group) = (to.period / from.period, 0.5 * (from.slowness + to.slowness));
        let course = |trial| (kept * ratio(trial) * from.slowness + (1.0 - kept) * group).ln();
        let courses: Vec<f64> = (0..TRIALS).map(course).collect();
        let arrive = |trial| {
            let here = (ratio(trial) * to.slowness).ln();
            let offer = |(total, course): (&f64, &f64)| total - 0.5 * ((here - course) / STRAY).powi(2);
            let (origin, total) = best(&mut totals.iter().zip(&courses).map(offer));
            (origin, total + merit(rung, trial))
        };
        let (origin, next) = (0..TRIALS).map(arrive).unzip();
        origins.push(origin);
        totals = next;
    }
    let mut path = vec![best(&mut totals.into_iter()).0];
    for origin in origins.iter().rev() {
        path.push(origin[path[path.len() - 1]]);
    }
    path.reverse();
    path
}

/// The stack's phase where its modulus peaks beside the ridge, averaged over the rungs.
fn intercept(stacks: &[Stack], trials: &[usize]) -> Option<f64> {
    let telling = stacks.iter().zip(trials).filter(|(stack, _)| stack.pairs >= 20.0 && stack.delay.1 >= 0.5);
    let peaks = telling.filter_map(|(stack, &trial)| {
        let reach = (0.5 / stack.delay.0 / (ratio(1) - ratio(0))) as usize;
        let beside = &stack.values[trial.saturating_sub(reach)..(trial + reach + 1).min(TRIALS)];
        beside.iter().max_by(|a, b| a.norm_sqr().total_cmp(&b.norm_sqr())).map(|peak| peak * peak.norm() * stack.pairs)
    });
    let (sum, size) = peaks.fold((Complex64::ZERO, 0.0), |(sum, size), peak| (sum + peak, size + peak.norm()));
    (sum.norm() > 0.7 * size).then(|| sum.arg() / TAU)
}
