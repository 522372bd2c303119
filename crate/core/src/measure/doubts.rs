//! Warnings that the traces are not what they were declared to be, or too few to be sure of the cycle.

use super::ladder::Ladder;
use crate::survey::SignalKind;

pub const OPPOSITE_SIDES: &str = "The traces are read as correlations, but their two sides have opposite signs, as \
    those of a time derivative do. Check the kind of signal, and where zero lag is. Noise that comes from one \
    side can do this too, on an array under a few wavelengths wide.";

pub fn doubts(ladder: &Ladder, kind: SignalKind, has_guess: bool) -> Vec<String> {
    let mut warnings = Vec::new();
    let (declared, other, other_offset) = match kind {
        SignalKind::Correlation => ("correlations", "Green's functions", 0.25),
        SignalKind::GreensFunction => ("Green's functions", "correlations", -0.25),
    };
    match ladder.intercept.filter(|cycles| cycles.abs() > 0.15) {
        Some(cycles) if (cycles - other_offset).abs() < 0.125 => warnings.push(format!(
            "The traces are read as {declared}, but their phase at zero distance is {cycles:+.2} cycle off, as that of \
             {other} would be. Check the kind of signal: the wrong one shifts every time by a quarter of the period."
        )),
        Some(cycles) => warnings.push(format!(
            "The phase at zero distance is {cycles:+.2} cycle from that of {declared}, which shifts every time. \
             Check their sign, their components and any filter that is not zero-phase."
        )),
        None => {}
    }
    if !has_guess && ladder.rungs.iter().all(|rung| rung.strong < 10) {
        warnings.push(
            "With so few pairs, the whole cycle rests on the phase velocity being a little above the group velocity. \
             If the curve is not what you expect, set `reference_velocity` and `reference_period`."
                .into(),
        );
    }
    warnings
}
