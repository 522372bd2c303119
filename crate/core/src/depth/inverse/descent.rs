//! The nearest minimum, by the method of Levenberg and Marquardt.

use super::Sample;
use super::algebra::{PRIOR_PRECISION, Stepper, add_diagonal, advance, form};
use super::misfit::{Misfit, Quadratic};
use crate::vectors::{add_scaled, dot};

const MOST_STEPS: usize = 60;
const LEAST_DAMPING: f64 = 1e-6;

/// Stops once a step promises less than `tolerance` of the cost. An `anchor` pulls as hard as the bounds' prior does.
pub fn descend(misfit: &mut Misfit, start: &[f64], anchor: Option<&[f64]>, tolerance: f64) -> Sample {
    let pull = |position: &[f64]| {
        let squares = anchor.into_iter().flatten().zip(position).map(|(anchor, position)| (anchor - position).powi(2));
        PRIOR_PRECISION * squares.sum::<f64>()
    };
    let mut best = Sample { position: start.to_vec(), cost: misfit.cost(start) + pull(start) };
    let (mut stepper, mut damping, mut next) = (Stepper::default(), 1.0 + best.cost, start.to_vec());
    let mut slow_steps = 0;
    for _ in 0..MOST_STEPS {
        let mut local = misfit.quadratic(&best.position);
        if let Some(anchor) = anchor {
            add_diagonal(&mut local.hessian, PRIOR_PRECISION);
            add_scaled(&mut local.gradient, PRIOR_PRECISION, &best.position);
            add_scaled(&mut local.gradient, -PRIOR_PRECISION, anchor);
        }
        let mut step = |damping: f64, next: &mut Vec<f64>, from: &[f64]| {
            let Quadratic { mut gradient, mut hessian } = local.clone();
            add_diagonal(&mut hessian, damping);
            let step = stepper.step(&mut hessian, &mut gradient, Some(from), None);
            next.copy_from_slice(from);
            advance(next, 1.0, step);
            -2.0 * dot(&local.gradient, step) - form(&local.hessian, step)
        };
        // A damped step can gain little along a flat valley, so it is the full step's promise that counts.
        let (before, worthwhile) = (best.cost, tolerance * (best.cost + 0.01));
        if step(LEAST_DAMPING, &mut next, &best.position) < worthwhile {
            break;
        }
        for _ in 0..8 {
            step(damping, &mut next, &best.position);
            let cost = misfit.cost(&next) + pull(&next);
            if cost < best.cost {
                std::mem::swap(&mut best.position, &mut next);
                (best.cost, damping) = (cost, (damping / 6.0).max(LEAST_DAMPING));
                break;
            }
            damping = (8.0 * damping).max(0.05 * best.cost);
        }
        slow_steps = if before - best.cost > 0.2 * worthwhile { 0 } else { slow_steps + 1 };
        if slow_steps == 3 || best.cost == before {
            break;
        }
    }
    best
}
