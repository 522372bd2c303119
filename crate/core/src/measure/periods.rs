//! Which periods are worth measuring.

use super::ladder::Rung;
use crate::signal::PassBand;
use crate::statistics::significant;

/// Round numbers in one decade, times ten, from coarse to fine.
const SERIES: [&[u32]; 6] = [
    &[10, 30],
    &[10, 20, 50],
    &[10, 20, 30, 50],
    &[10, 15, 20, 30, 50, 70],
    &[10, 12, 15, 20, 25, 30, 40, 50, 60, 80],
    &[10, 11, 12, 14, 16, 18, 20, 22, 25, 28, 30, 35, 40, 45, 50, 55, 60, 70, 80, 90],
];
const FEWEST: usize = 5;
/// A good rung has this share of the best one's usable pairs.
const MIN_YIELD: f64 = 0.4;
/// At a good rung this share of the strong pairs fits; at random, half would.
const MIN_FITTING: f64 = 0.7;
/// Beyond this the spectrum is steeper than the fourth power of frequency, and other periods leak into the window.
const MAX_DETUNING: f64 = 0.11;

/// Whether enough of the rung's phases agree with one another to trust its cycles.
pub fn is_coherent(rung: &Rung) -> bool {
    rung.fitting > 0 && rung.fitting as f64 >= MIN_FITTING * rung.strong as f64
}

/// The rung with the most usable pairs; the middle one of equals.
pub fn best_rung(rungs: &[Rung]) -> usize {
    let most = rungs.iter().map(|rung| rung.usable).max().unwrap_or(0);
    let equals: Vec<usize> = (0..rungs.len()).filter(|&rung| 10 * rungs[rung].usable >= 9 * most).collect();
    equals[equals.len() / 2]
}

/// The periods around the best rung over which the data stay good, passing over one poor rung at a time.
pub fn good_band(rungs: &[Rung]) -> PassBand {
    let best = best_rung(rungs);
    let is_good = |rung: &Rung| {
        is_coherent(rung)
            && rung.arrival.detuning.abs() < MAX_DETUNING
            && rung.usable as f64 >= MIN_YIELD * rungs[best].usable as f64
    };
    let good: Vec<usize> = (0..rungs.len()).filter(|&rung| rung == best || is_good(&rungs[rung])).collect();
    let run = good.chunk_by(|a, b| b - a <= 2).find(|run| run.contains(&best)).unwrap_or(&good);
    PassBand { longest: rungs[run[0]].arrival.period, shortest: rungs[run[run.len() - 1]].arrival.period }
}

/// The coarsest series of round periods that puts five or more in `band`; fewer if the band is narrow.
pub fn round_periods(band: PassBand) -> Vec<f64> {
    let mut periods = Vec::new();
    for series in SERIES {
        let decades = band.shortest.log10().floor() as i32 - 1..=band.longest.log10().floor() as i32;
        let all =
            decades.flat_map(|decade| series.iter().map(move |&digits| times_power_of_ten(digits.into(), decade)));
        periods = all.filter(|&period| band.contains(period)).collect();
        if periods.len() >= FEWEST {
            break;
        }
    }
    if periods.is_empty() {
        periods.push(significant((band.shortest * band.longest).sqrt(), 2));
    }
    periods
}

fn times_power_of_ten(value: f64, exponent: i32) -> f64 {
    if exponent < 0 { value / 10f64.powi(-exponent) } else { value * 10f64.powi(exponent) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn periods_are_round_at_any_scale() {
        let suggest = |shortest, longest| round_periods(PassBand { shortest, longest });
        assert_eq!(suggest(1.9, 5.2), [2.0, 2.5, 3.0, 4.0, 5.0]);
        assert_eq!(suggest(0.019, 0.11), [0.02, 0.03, 0.05, 0.07, 0.1]);
        assert_eq!(suggest(4.0, 150.0), [5.0, 10.0, 20.0, 50.0, 100.0]);
        assert_eq!(suggest(3.1, 3.3), [3.2]);
    }
}
