//! Which ridges are modes, and their numbers.

use super::curve::{Curve, CurvePick};
use super::gather::QUARTERS;
use super::pursuit::{MIN_POINTS, RESOLUTION, Ridge, at, refit, slope};
use super::spectra::{Fit, Spectra};
use super::{Component, FREQUENCY_STEP, MAX_MODE};
use crate::statistics::{mean, median, significant};
use phasefront_fft::num_complex::Complex64;
use std::ops::Range;

/// What the subtraction of a stronger wave leaves behind can reach this share of it.
const MIN_AMPLITUDE: f64 = 0.12;
/// Where the array's response to another ridge is above this, a ridge cannot be told from an alias.
const MAX_RESPONSE: f64 = 0.5;
/// On a flank of the spectrum steeper than this power of frequency, other periods leak in; they do so sooner in an
/// array that is few wavelengths wide.
const STEEPEST_FLANK: f64 = 4.0;
/// The two sides of a band-limited correlation overlap at short distances. On exact spectra, that shifts the velocity
/// by about this share over the variance of the phases in use.
const NEAR_FIELD_ERROR: f64 = 0.12;
/// The least cosine of the angle between two modes' phases at zero distance, times their steadiness.
const MIN_AGREEMENT: f64 = 0.55;
/// Two modes share the ground: the ratio of their amplitudes varies less than this between quarters of the array.
const MAX_UNEVENNESS: f64 = 3.0;
/// A mode is carried across a gap of at most this many frequencies.
const MAX_BRIDGE: usize = 10;
/// A ridge this much faster than the vertical component's mode is a higher one.
const FASTER: f64 = 1.1;
/// A greater ratio between the velocities of successive curves suggests a hidden mode.
const WIDEST_STEP: f64 = 1.8;

#[derive(Default)]
pub struct Numbered {
    pub curves: Vec<Curve>,
    pub set_aside: Vec<Vec<CurvePick>>,
    pub warnings: Vec<String>,
}

impl Numbered {
    fn set_aside(&mut self, ridge: &Ridge, spectra: &Spectra, reason: &str) {
        let picks = picks(ridge, spectra);
        let CurvePick { period, velocity, .. } = picks[picks.len() / 2];
        let period = significant(period, 2);
        self.warnings.push(format!("The ridge near {velocity:.0} m/s at {period} s has no mode number: {reason}."));
        self.set_aside.push(picks);
    }
}

/// By ascending period.
pub fn picks(ridge: &[(usize, Fit)], spectra: &Spectra) -> Vec<CurvePick> {
    let pick = |(column, fit): &(usize, Fit)| {
        let velocity = libm::exp(spectra.log_frequency(*column) - fit.log_wavenumber);
        let sigma = velocity * fit.error.hypot(NEAR_FIELD_ERROR / fit.spread.powi(2));
        CurvePick { period: libm::exp(-spectra.log_frequency(*column)), velocity, sigma }
    };
    ridge.iter().rev().map(pick).collect()
}

/// `ridges` are in the order in which they were found. Those outside `velocities` (m/s) count only for their aliases.
pub fn number(
    ridges: Vec<Ridge>,
    spectra: &Spectra,
    velocities: &Range<f64>,
    lowest: Option<u32>,
    vertical: &[Curve],
) -> Numbered {
    let mut numbered = Numbered::default();
    let mut candidates = distinct(ridges, spectra);
    refit(spectra, &mut candidates);
    let mut modes: Vec<Ridge> = Vec::new();
    let mut has_slower = false;
    let candidates: Vec<Ridge> = distinct(candidates, spectra).into_iter().map(trimmed).collect();
    for mut ridge in candidates.iter().map(|ridge| with_crosstalk(ridge, &candidates)) {
        let velocity = |(column, fit): &(usize, Fit)| libm::exp(spectra.log_frequency(*column) - fit.log_wavenumber);
        let is_slow = ridge.iter().any(|point| velocity(point) < velocities.start);
        ridge.retain(|point| velocities.contains(&velocity(point)));
        if ridge.len() < MIN_POINTS {
            has_slower |= is_slow;
            continue;
        }
        if let Some(mode) = modes.iter_mut().find(|mode| joins(mode, &ridge)) {
            mode.extend(ridge);
            mode.sort_by_key(|point| point.0);
        } else if modes.first().is_some_and(|main| agreement(main, &ridge, spectra.component) < MIN_AGREEMENT) {
            let reason = "its phase is not that of a mode, as with a side lobe or a wave of the other kind";
            numbered.set_aside(&ridge, spectra, reason);
        } else if modes.iter().any(|mode| unevenness(mode, &ridge) > MAX_UNEVENNESS) {
            let reason = "it shows in only a part of the array, where the ground differs. Choose a `patch` there";
            numbered.set_aside(&ridge, spectra, reason);
        } else {
            modes.push(ridge);
        }
    }
    let mut ranked: Vec<(u32, Vec<CurvePick>)> = Vec::new();
    for (ridge, rank) in modes.iter().zip(ranks(&modes)) {
        match rank.filter(|rank| ranked.iter().all(|(taken, _)| taken != rank)) {
            Some(rank) => ranked.push((rank, picks(ridge, spectra))),
            None => numbered.set_aside(ridge, spectra, "it shares too few periods with the other ridges"),
        }
    }
    ranked.sort_by_key(|&(rank, _)| rank);
    let Some((_, slowest)) = ranked.first() else { return numbered };
    let by_vertical = mode_among(slowest, vertical);
    if lowest.or(by_vertical).is_none() && ranked.len() == 1 && spectra.component == Component::Radial {
        numbered.warnings.push(
            "One ridge shows, and it is taken as the fundamental. On soft sediment RR can show the first overtone \
             alone: add the ZZ correlations, or set `lowest_mode` where the curves are picked (the Dispersion view \
             or command)."
                .into(),
        );
    }
    if has_slower && lowest.or(by_vertical).is_none() {
        numbered.warnings.push(
            "A ridge slower than `slowest_phase` is not counted, so the curve called the fundamental may be an \
             overtone. Lower `slowest_phase`, or set `lowest_mode`."
                .into(),
        );
    }
    if let Some((given, judged)) = lowest.zip(by_vertical).filter(|(given, judged)| given != judged) {
        numbered.warnings.push(format!(
            "`lowest_mode` makes the slowest ridge mode {given}, but beside the ZZ curves it looks like mode {judged}."
        ));
    }
    for pair in ranked.windows(2) {
        let below = Curve { mode: 0, picks: pair[0].1.clone() };
        let ratios = pair[1].1.iter().filter_map(|pick| Some(pick.velocity / below.at(pick.period)?.velocity));
        let ratio = median(&mut ratios.collect::<Vec<_>>());
        if ratio > WIDEST_STEP {
            numbered.warnings.push(format!(
                "One curve is {ratio:.1} times as fast as the one below it. Mode numbers count only the ridges that \
                 show, so a mode between the two may be missing."
            ));
        }
    }
    let first = lowest.or(by_vertical).unwrap_or(0);
    let curves = ranked.into_iter().map(|(rank, picks)| Curve { mode: first + rank, picks });
    numbered.curves = curves.filter(|curve| curve.mode <= MAX_MODE).collect();
    numbered
}

/// Without the points that an earlier ridge may have made, and the ridges that have too few others.
fn distinct(ridges: Vec<Ridge>, spectra: &Spectra) -> Vec<Ridge> {
    let mut kept: Vec<Ridge> = Vec::new();
    for mut ridge in ridges {
        let is_alias = |other: &Ridge| {
            let shares = shared(other, &ridge).map(|(other, own)| spectra.response(other, own));
            median(&mut shares.collect::<Vec<_>>()) > MAX_RESPONSE
        };
        if kept.iter().any(is_alias) {
            continue;
        }
        ridge.retain(|(column, fit)| {
            kept.iter().filter_map(|other| at(other, *column)).all(|other| {
                let parting = (libm::exp(fit.log_wavenumber - other.log_wavenumber) - 1.0).abs() * other.spread;
                parting > RESOLUTION && fit.amplitude.norm() > MIN_AMPLITUDE * other.amplitude.norm()
            })
        });
        if ridge.len() >= MIN_POINTS {
            kept.push(ridge);
        }
    }
    kept
}

/// The pull of each neighbouring ridge joins the error. One that is lost at long periods may only have merged with it.
fn with_crosstalk(ridge: &Ridge, all: &[Ridge]) -> Ridge {
    let mut widened = ridge.clone();
    for other in all.iter().filter(|&other| !std::ptr::eq(other, ridge)) {
        for (column, fit) in &mut widened {
            let nearest = (*column).max(other[0].0);
            let Some((own, neighbour)) = at(ridge, nearest).zip(at(other, nearest)) else { continue };
            let gap = (libm::exp(neighbour.log_wavenumber - own.log_wavenumber) - 1.0).abs();
            let share = (neighbour.amplitude.norm() / own.amplitude.norm()).min(1.0);
            // A wave that is fitted pulls through a main lobe at most, and a lost one through its side lobes too.
            let parting = (gap * fit.spread).powi(2);
            let response = if nearest == *column { 0.5 * libm::exp(-0.5 * parting) } else { 1.0 / (1.0 + parting) };
            fit.error = fit.error.hypot(share * gap * response);
        }
    }
    widened
}

/// Without the ends that lie on the flanks of the spectrum.
fn trimmed(mut ridge: Ridge) -> Ridge {
    for _ in 0..2 {
        let is_flank = |ridge: &[(usize, Fit)]| {
            let (column, outer) = ridge[ridge.len() - 1];
            let steepest = STEEPEST_FLANK.min(0.2 * outer.spread.powi(2)) * FREQUENCY_STEP;
            ridge[..ridge.len() - 2]
                .iter()
                .any(|(other, inner)| libm::log(inner.rms / outer.rms) > steepest * other.abs_diff(column) as f64)
        };
        while ridge.len() > MIN_POINTS && is_flank(&ridge) {
            ridge.pop();
        }
        ridge.reverse();
    }
    ridge
}

/// The two, the one at lower frequencies first, if it ends before the other starts.
fn in_sequence<'a>(first: &'a Ridge, second: &'a Ridge) -> Option<(&'a Ridge, &'a Ridge)> {
    [(first, second), (second, first)].into_iter().find(|(low, high)| low[low.len() - 1].0 < high[0].0)
}

/// Whether each, carried across the gap between them, meets the other.
fn joins(first: &Ridge, second: &Ridge) -> bool {
    in_sequence(first, second).is_some_and(|(low, high)| {
        let ((end, from), (start, to)) = (low[low.len() - 1], high[0]);
        let span = (start - end) as f64 * FREQUENCY_STEP;
        let course = 0.5 * (slope(&low[low.len() - MIN_POINTS..]) + slope(&high[..MIN_POINTS]));
        let miss = to.log_wavenumber - from.log_wavenumber - course * span;
        start - end <= MAX_BRIDGE && miss.abs() < 0.05 + 0.1 * span
    })
}

/// Every mode has the same phase at zero distance. The other kind of wave leaks into RR and TT a quarter cycle off.
fn agreement(main: &Ridge, other: &Ridge, component: Component) -> f64 {
    let direction = |ridge: &Ridge| {
        ridge.iter().map(|(_, fit)| fit.amplitude / fit.amplitude.norm()).sum::<Complex64>() / ridge.len() as f64
    };
    let cosine = (direction(other) * direction(main).conj()).re / direction(main).norm();
    if component == Component::Crossed { cosine.abs() } else { cosine }
}

fn shared<'a>(first: &'a Ridge, second: &'a Ridge) -> impl Iterator<Item = (&'a Fit, &'a Fit)> {
    first.iter().filter_map(|(column, fit)| Some((fit, at(second, *column)?)))
}

/// The greatest ratio of their amplitudes in any quarter, over the least.
fn unevenness(first: &Ridge, second: &Ridge) -> f64 {
    let ratio = |quarter: usize| {
        let ratios = shared(first, second).map(|(a, b)| a.quarters[quarter] / b.quarters[quarter]);
        median(&mut ratios.filter(|ratio| ratio.is_finite()).collect::<Vec<_>>())
    };
    let ratios: [f64; QUARTERS] = std::array::from_fn(ratio);
    ratios.iter().copied().fold(f64::NAN, f64::max) / ratios.iter().copied().fold(f64::NAN, f64::min)
}

/// Whether `first` is surely a lower mode: slower at the same periods, or even at longer ones.
fn is_below(first: &Ridge, second: &Ridge) -> bool {
    let gaps: Vec<f64> = shared(first, second).map(|(a, b)| a.log_wavenumber - b.log_wavenumber).collect();
    let ((end, from), (start, to)) = (first[first.len() - 1], second[0]);
    if !gaps.is_empty() {
        return mean(&gaps) > 0.0;
    }
    let slower = from.log_wavenumber - to.log_wavenumber + (start as f64 - end as f64) * FREQUENCY_STEP;
    end < start && start - end <= MAX_BRIDGE && slower > libm::log(FASTER)
}

/// For each ridge, the longest chain of ridges below it; `None` if nothing ties it to the first.
fn ranks(ridges: &[Ridge]) -> Vec<Option<u32>> {
    let mut ranks: Vec<Option<u32>> = (0..ridges.len()).map(|index| (index == 0).then_some(0)).collect();
    let pairs = (0..ridges.len()).flat_map(|low| (0..ridges.len()).map(move |high| (low, high)));
    let ordered: Vec<_> = pairs.filter(|&(low, high)| low != high && is_below(&ridges[low], &ridges[high])).collect();
    for _ in 0..=ridges.len() {
        for &(low, high) in &ordered {
            if ranks[low].or(ranks[high]).is_some() {
                let below = *ranks[low].get_or_insert(0);
                ranks[high] = ranks[high].max(Some(below + 1));
            }
        }
    }
    ranks
}

/// The mode of `picks`, judged by the curves that are `known`; `None` if they share no period with the lowest.
fn mode_among(picks: &[CurvePick], known: &[Curve]) -> Option<u32> {
    let ratio = |curve: &Curve| {
        let ratios = picks.iter().filter_map(|pick| Some(pick.velocity / curve.at(pick.period)?.velocity));
        median(&mut ratios.collect::<Vec<_>>())
    };
    let slower = known.iter().take_while(|curve| ratio(curve) > FASTER).last();
    known.first().filter(|lowest| ratio(lowest).is_finite()).map(|lowest| slower.map_or(lowest.mode, |c| c.mode + 1))
}
