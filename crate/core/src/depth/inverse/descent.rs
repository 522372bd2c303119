//! The nearest minimum, by the method of Levenberg and Marquardt.

use super::Sample;
use super::algebra::{PRIOR_PRECISION, Stepper, add_diagonal, add_scaled, advance};
use super::misfit::{Misfit, Quadratic};

const MOST_STEPS: usize = 60;

/// Stops once a step gains less than `tolerance` of the cost. An `anchor` pulls as hard as the bounds' prior does.
pub fn descend(misfit: &mut Misfit, start: &[f64], anchor: Option<&[f64]>, tolerance: f64) -> Sample {
    let pull = |position: &[f64]| {
        let squares = anchor.into_iter().flatten().zip(position).map(|(anchor, position)| (anchor - position).powi(2));
        PRIOR_PRECISION * squares.sum::<f64>()
    };
    let mut best = Sample { position: start.to_vec(), cost: misfit.cost(start) + pull(start) };
    let (mut stepper, mut damping, mut next) = (Stepper::default(), 1.0 + best.cost, start.to_vec());
    for _ in 0..MOST_STEPS {
        let mut local = misfit.quadratic(&best.position);
        if let Some(anchor) = anchor {
            add_diagonal(&mut local.hessian, PRIOR_PRECISION);
            add_scaled(&mut local.gradient, PRIOR_PRECISION, &best.position);
            add_scaled(&mut local.gradient, -PRIOR_PRECISION, anchor);
        }
        let (before, was_damped) = (best.cost, damping > 10.0 * (1.0 + best.cost));
        for _ in 0..8 {
            let Quadratic { mut gradient, mut hessian } = local.clone();
            add_diagonal(&mut hessian, damping);
            next.copy_from_slice(&best.position);
            advance(&mut next, 1.0, stepper.step(&mut hessian, &mut gradient, Some(&best.position), None));
            let cost = misfit.cost(&next) + pull(&next);
            if cost < best.cost {
                std::mem::swap(&mut best.position, &mut next);
                (best.cost, damping) = (cost, (damping / 6.0).max(1e-6));
                break;
            }
            damping = (8.0 * damping).max(0.05 * best.cost);
        }
        let gain = before - best.cost;
        // A short step that was held back says little about how near the minimum is.
        if gain.is_nan() || gain <= if was_damped { 0.1 } else { 1.0 } * tolerance * (best.cost + 0.01) {
            break;
        }
    }
    best
}
