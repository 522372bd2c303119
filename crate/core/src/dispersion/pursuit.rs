//! The ridges of an image, strongest first. Each is subtracted from the gather before the next is sought, which takes
//! its side lobes and its aliases with it.

use super::image::{Column, Image};
use super::spectra::{Fit, SLOPES, Spectra};
use super::{FREQUENCY_STEP, STEP, STEPS_PER_FREQUENCY};
use crate::statistics::median;
use crate::{Monitor, Result};
use rayon::prelude::*;

/// Noise passes this in one cell of four hundred.
const MIN_SIGNIFICANCE: f64 = 6.0;
/// A ridge lasts for a third of an octave or more.
pub const MIN_POINTS: usize = 6;
/// Frequencies in a row at which a ridge may be lost.
const MAX_GAP: usize = 2;
const MAX_ATTEMPTS: usize = 14;
/// Two waves are told apart if their phases part by this much (radians) over one standard deviation of the distances.
pub const RESOLUTION: f64 = 2.2;
/// The merit of a cell that is not searched.
const BARRED: f32 = -3.0;

/// A wave at each of some columns, which ascend.
pub type Ridge = Vec<(usize, Fit)>;

/// Follows at most `most` paths.
pub fn ridges(spectra: &Spectra, image: &Image, most: usize, monitor: &dyn Monitor) -> Result<Vec<Ridge>> {
    let (mut residuals, mut columns) = (spectra.columns.clone(), image.columns.clone());
    let mut open: Vec<Vec<bool>> = vec![image.spreads.iter().map(|&spread| spread > 0.0).collect(); columns.len()];
    let mut ridges = Vec::new();
    for attempt in 0..MAX_ATTEMPTS.min(most) {
        monitor.report("Following the ridges", attempt as f64 / MAX_ATTEMPTS as f64)?;
        let path = best_path(&columns, &open);
        if path.is_empty() {
            break;
        }
        let summit = |&(column, cell): &(usize, usize)| {
            let fit = spectra.fit(&residuals[column], image.log_wavenumber(cell))?;
            (open[column][cell] && fit.significance >= MIN_SIGNIFICANCE).then_some((column, fit))
        };
        let summits: Vec<Option<(usize, Fit)>> = path.par_iter().map(summit).collect();
        let summits: Ridge = summits.into_iter().flatten().collect();
        let mut bar = |column: usize, log_wavenumber: f64, width: f64| {
            for (cell, open) in open[column].iter_mut().enumerate() {
                *open &= (image.log_wavenumber(cell) - log_wavenumber).abs() > width;
            }
        };
        let ridge = best_chain(&summits);
        if ridge.len() < MIN_POINTS || slope(&ridge) < SLOPES.0 || is_leakage(&ridge) {
            for &(column, cell) in &path {
                bar(column, image.log_wavenumber(cell), 1.0 / image.spreads[cell].max(1.0));
            }
            continue;
        }
        for (column, fit) in &ridge {
            spectra.subtract(&mut residuals[*column], fit);
            bar(*column, fit.log_wavenumber, 0.7 * RESOLUTION / fit.spread);
        }
        let renewed: Vec<Column> = ridge.par_iter().map(|point| image.column(spectra, &residuals[point.0])).collect();
        ridge.iter().zip(renewed).for_each(|(point, column)| columns[point.0] = column);
        ridges.push(ridge);
    }
    Ok(ridges)
}

fn merit(significance: f32) -> f32 {
    libm::logf((1.0 + significance) / (1.0 + MIN_SIGNIFICANCE as f32))
}

/// The summits with the most merit of which each continues the last, which passes over those that stray.
fn best_chain(summits: &[(usize, Fit)]) -> Ridge {
    let mut chains: Vec<(f32, Option<usize>)> = Vec::new();
    let best = |chains: &[(f32, _)], among: &mut dyn Iterator<Item = usize>| {
        among.max_by(|&a, &b| f32::total_cmp(&chains[a].0, &chains[b].0))
    };
    for (index, summit) in summits.iter().enumerate() {
        let before = best(&chains, &mut (0..index).filter(|&before| continues(&summits[before], summit)));
        chains.push((1.0 + merit(summit.1.significance as f32) + before.map_or(0.0, |at| chains[at].0), before));
    }
    let backwards = std::iter::successors(best(&chains, &mut (0..chains.len())), |&index| chains[index].1);
    let mut chain: Ridge = backwards.map(|index| summits[index]).collect();
    chain.reverse();
    chain
}

/// The stretch with the most merit among paths whose group velocity is possible. An alias has the group velocity of
/// its wave but not the phase velocity, so it can be followed only for part of the way.
fn best_path(columns: &[Column], open: &[Vec<bool>]) -> Vec<(usize, usize)> {
    let [least, most] = [SLOPES.0, SLOPES.1].map(|slope| (slope * f64::from(STEPS_PER_FREQUENCY)).ceil() as usize);
    let (mut totals, mut origins) = (Vec::<f32>::new(), Vec::<Vec<Option<usize>>>::new());
    let mut best = (0.25 * MIN_POINTS as f32, None);
    for (index, (column, open)) in columns.iter().zip(open).enumerate() {
        let arrive = |cell: usize| {
            let before = cell.saturating_sub(most)..(cell + 1).saturating_sub(least).min(totals.len());
            let origin = before.filter(|&from| totals[from] > 0.0).max_by(|&a, &b| totals[a].total_cmp(&totals[b]));
            let here = if open[cell] { merit(column.significance[cell]) } else { BARRED };
            (origin, here + origin.map_or(0.0, |from| totals[from]))
        };
        let (from, next): (Vec<_>, Vec<f32>) = (0..open.len()).map(arrive).unzip();
        for (cell, &total) in next.iter().enumerate() {
            if total > best.0 {
                best = (total, Some((index, cell)));
            }
        }
        origins.push(from);
        totals = next;
    }
    let before = |&(column, cell): &(usize, usize)| origins[column][cell].map(|from| (column - 1, from));
    let mut path: Vec<_> = std::iter::successors(best.1, before).collect();
    path.reverse();
    path
}

/// What leaks in from another frequency keeps that one's wavenumber, so a path through it climbs only by jumps.
fn is_leakage(ridge: &[(usize, Fit)]) -> bool {
    median(&mut ridge.windows(2).map(slope).collect::<Vec<_>>()) < 0.5
}

/// Whether a wave could go from one summit to the next.
pub fn continues((first, from): &(usize, Fit), (second, to): &(usize, Fit)) -> bool {
    let (span, rise) = ((second - first) as f64 * FREQUENCY_STEP, to.log_wavenumber - from.log_wavenumber);
    let slack = (2.0 * from.error.hypot(to.error)).min(0.7 / to.spread) + 2.0 * STEP;
    second - first <= MAX_GAP + 1 && (SLOPES.0 * span - slack..SLOPES.1 * span + slack).contains(&rise)
}

/// Of log wavenumber against log frequency, which is phase velocity over group velocity.
pub fn slope(ridge: &[(usize, Fit)]) -> f64 {
    let middle = ridge.iter().map(|point| point.0 as f64).sum::<f64>() / ridge.len() as f64;
    let sum = |value: &dyn Fn(f64, &Fit) -> f64| ridge.iter().map(|(at, fit)| value(*at as f64 - middle, fit)).sum();
    let (product, square): (f64, f64) = (sum(&|at, fit| at * fit.log_wavenumber), sum(&|at, _| at * at));
    product / square / FREQUENCY_STEP
}

/// Fits each ridge again with the others taken out, so that they do not pull at one another.
pub fn refit(spectra: &Spectra, ridges: &mut [Ridge]) {
    for _ in 0..3 {
        for index in 0..ridges.len() {
            let alone = |&(column, fit): &(usize, Fit)| {
                let mut values = spectra.columns[column].clone();
                for (_, other) in ridges.iter().enumerate().filter(|&(other, _)| other != index) {
                    let (first, start) = other[0];
                    if let Some(other) = at(other, column) {
                        spectra.subtract(&mut values, &other.level());
                    } else if let Some(own) = at(&ridges[index], first).filter(|_| column < first) {
                        // A ridge that is lost at long periods is still there, and is taken to run parallel.
                        let gap = start.log_wavenumber - own.log_wavenumber;
                        if (libm::exp(gap) - 1.0).abs() * fit.spread > 0.5 * RESOLUTION {
                            spectra.subtract_beside(&mut values, &fit, fit.log_wavenumber + gap);
                        }
                    }
                }
                (column, spectra.fit(&values, fit.log_wavenumber).unwrap_or(fit))
            };
            ridges[index] = ridges[index].par_iter().map(alone).collect();
        }
    }
}

pub fn at(ridge: &[(usize, Fit)], column: usize) -> Option<&Fit> {
    ridge.binary_search_by_key(&column, |point| point.0).ok().map(|index| &ridge[index].1)
}
