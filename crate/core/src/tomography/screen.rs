//! Finds times and whole stations that disagree with their neighbours.

use super::dealing::dealt;
use super::gather::Gather;
use crate::job::{Monitor, Result, map_watched};
use crate::statistics::{SIGMA_PER_MAD, median, median_and_spread};
use crate::survey::{Fault, Point, StationFault, Stations};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

/// How many of a station's nearest neighbours are searched for measured ones, and how many of those are used.
const SEARCHED: usize = 32;
const USED: usize = 8;
const MIN_NEIGHBOURS: usize = 4;
/// A misfit below this many cycles is never an error, however clean the other times are.
const LEAST_ERROR: f64 = 0.15;
/// A station is judged only on this many sources or more.
const MIN_SOURCES: usize = 5;

/// How a station's times differ from what its neighbours predict.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct StationResidual {
    pub station: u32,
    /// The median over sources (s); positive is late.
    pub median: f64,
    /// The median of the absolute values (s).
    pub typical: f64,
    pub sources: u32,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Screening {
    pub faults: Vec<StationFault>,
    /// The worst station first.
    pub residuals: Vec<StationResidual>,
}

/// An arrival's time less its prediction (s), and that in proportion to how well the neighbours can predict it.
#[derive(Clone, Copy)]
struct Misfit {
    seconds: f32,
    scaled: f32,
}

const UNJUDGED: Misfit = Misfit { seconds: f32::NAN, scaled: f32::NAN };

pub(super) struct Screen<'a> {
    pub stations: &'a Stations,
    pub period: f64,
    /// The typical gap between stations (m).
    pub gap: f64,
    pub sigmas: f64,
    pub keep_faulty: bool,
}

impl Screen<'_> {
    /// Marks the outliers in the gathers of `sources`, which ascend, and the arrivals at faulty stations.
    pub fn apply(&self, gathers: &mut [Gather], sources: &[u32], monitor: &dyn Monitor) -> Result<Screening> {
        let neighbours = self.neighbours(gathers);
        let judge = |&source: &u32| self.misfits(&gathers[source as usize], &neighbours);
        let misfits = map_watched(monitor, "Checking the times", sources, 128, judge)?;
        let mut scaled: Vec<f64> =
            misfits.par_iter().map(|gather| typical_size(gather.iter().map(|one| one.scaled))).collect();
        scaled.retain(|size| size.is_finite());
        let limit = (self.sigmas * SIGMA_PER_MAD * median(&mut scaled)).max(LEAST_ERROR * self.period);

        let by_station = dealt(gathers.len(), || {
            sources.iter().zip(&misfits).flat_map(|(&source, misfits)| {
                let judged = gathers[source as usize].0.iter().zip(misfits).filter(|(_, one)| one.seconds.is_finite());
                judged.map(move |(arrival, &misfit)| (arrival.receiver(), (source, misfit)))
            })
        });
        let judged = by_station.par_iter().enumerate().filter(|(_, misfits)| misfits.len() >= MIN_SOURCES);
        let (mut residuals, faults): (Vec<StationResidual>, Vec<Option<StationFault>>) = judged
            .map(|(station, misfits)| {
                let station = station as u32;
                let seconds = misfits.iter().map(|(_, misfit)| misfit.seconds);
                let median = median(&mut seconds.clone().map(f64::from).collect::<Vec<_>>());
                let residual =
                    StationResidual { station, median, typical: typical_size(seconds), sources: misfits.len() as u32 };
                let faulty = typical_size(misfits.iter().map(|(_, misfit)| misfit.scaled)) > limit;
                (residual, faulty.then(|| StationFault { station, fault: self.diagnose(station, misfits, gathers) }))
            })
            .unzip();
        residuals.sort_by(|a, b| b.typical.total_cmp(&a.typical));
        let faults: Vec<StationFault> = faults.into_iter().flatten().collect();

        gathers.par_iter_mut().enumerate().for_each(|(station, gather)| {
            let Ok(index) = sources.binary_search(&(station as u32)) else { return };
            for (arrival, misfit) in gather.0.iter_mut().zip(&misfits[index]) {
                let faulty = faults.binary_search_by_key(&arrival.receiver(), |found| found.station).is_ok();
                arrival.rejected = if faulty { !self.keep_faulty } else { f64::from(misfit.scaled.abs()) > limit };
            }
        });
        Ok(Screening { faults, residuals })
    }

    /// For each station with arrivals, the nearest others that have some, nearest first.
    fn neighbours(&self, gathers: &[Gather]) -> Vec<Vec<u32>> {
        let active: Vec<u32> =
            (0..gathers.len() as u32).filter(|&station| !gathers[station as usize].0.is_empty()).collect();
        let mut lists = vec![Vec::new(); gathers.len()];
        let points: Vec<Point> = active.iter().map(|&station| self.stations.position(station)).collect();
        for (&station, nearest) in active.iter().zip(super::nearest::nearest_neighbours(&points, SEARCHED)) {
            lists[station as usize] = nearest.into_iter().map(|index| active[index]).collect();
        }
        lists
    }

    /// Two passes: the neighbours' median exposes gross errors, then a plane through the rest predicts each time.
    fn misfits(&self, gather: &Gather, neighbours: &[Vec<u32>]) -> Vec<Misfit> {
        let (intercept, slowness) = gather.line();
        let mut delays = vec![f64::NAN; self.stations.len()];
        for arrival in &gather.0 {
            delays[arrival.receiver() as usize] =
                f64::from(arrival.time) - intercept - slowness * f64::from(arrival.distance);
        }
        let mut around: Vec<f64> = Vec::with_capacity(USED);
        let rough: Vec<f64> = (gather.0.iter().map(|arrival| arrival.receiver() as usize))
            .map(|receiver| {
                around.clear();
                around.extend(measured(&neighbours[receiver], &delays).map(|(_, delay)| delay));
                delays[receiver] - median(&mut around)
            })
            .collect();
        let gross = (4.0 * SIGMA_PER_MAD * typical_size(rough.iter().map(|&misfit| misfit as f32)))
            .max(LEAST_ERROR * self.period);
        let mut trusted = delays.clone();
        for (arrival, _) in gather.0.iter().zip(&rough).filter(|(_, misfit)| misfit.abs() > gross) {
            trusted[arrival.receiver() as usize] = f64::NAN;
        }
        let misfit = |receiver: u32| {
            let at = self.stations.position(receiver);
            let around = measured(&neighbours[receiver as usize], &trusted);
            let offsets =
                around.map(|(station, delay)| ((self.stations.position(station) - at) * (1.0 / self.gap), delay));
            plane_at_origin(offsets).map_or(UNJUDGED, |(predicted, uncertainty)| {
                let seconds = delays[receiver as usize] - predicted;
                Misfit { seconds: seconds as f32, scaled: (seconds / uncertainty) as f32 }
            })
        };
        gather.0.iter().map(|arrival| misfit(arrival.receiver())).collect()
    }

    /// Tells the faults apart by the misfits of the waves that reach the station and of those that leave it.
    fn diagnose(&self, station: u32, misfits: &[(u32, Misfit)], gathers: &[Gather]) -> Fault {
        let (mut inward, mut outward) = (Vec::new(), Vec::new());
        for &(source, misfit) in misfits {
            let Some(arrival) = gathers[source as usize].at(station) else { continue };
            if !arrival.reversed {
                inward.push(f64::from(misfit.seconds));
            }
            if let Some(back) = gathers[station as usize].at(source).filter(|back| !back.reversed) {
                outward.push(f64::from(misfit.seconds + back.time - arrival.time));
            }
        }
        let pooled =
            |sign: f64| inward.iter().copied().chain(outward.iter().map(|misfit| sign * misfit)).collect::<Vec<_>>();
        let (delay, delay_spread) = median_and_spread(&mut pooled(1.0));
        let (clock, clock_spread) = median_and_spread(&mut pooled(-1.0));
        let off_half_cycle = |misfit: f64| ((misfit / self.period).rem_euclid(1.0) - 0.5) as f32;
        let cycles = delay / self.period;
        let steady = |offset: f64, spread: f64| spread < offset.abs() / 2.0;
        let agreeing = |sign: f64, offset: f64| pooled(sign).iter().filter(|&&misfit| misfit * offset > 0.0).count();
        if typical_size(pooled(1.0).into_iter().map(off_half_cycle)) < 0.08 {
            Fault::Polarity
        } else if steady(clock, clock_spread) && agreeing(-1.0, clock) > agreeing(1.0, delay) {
            Fault::Clock(clock)
        } else if !steady(delay, delay_spread) {
            Fault::Erratic
        } else if cycles.round() != 0.0 && (cycles - cycles.round()).abs() < LEAST_ERROR {
            Fault::CycleSkip(cycles.round() as i32)
        } else {
            Fault::Delay(delay)
        }
    }
}

fn measured<'a>(neighbours: &'a [u32], delays: &'a [f64]) -> impl Iterator<Item = (u32, f64)> + Clone + 'a {
    neighbours
        .iter()
        .map(|&station| (station, delays[station as usize]))
        .filter(|(_, delay)| !delay.is_nan())
        .take(USED)
}

/// The median absolute value of those that are numbers.
fn typical_size(values: impl Iterator<Item = f32>) -> f64 {
    median(&mut values.filter(|value| value.is_finite()).map(|value| f64::from(value.abs())).collect::<Vec<_>>())
}

/// The least-squares plane's value at the origin, and how many times less sure that is than an ideal prediction.
/// Offsets are in typical gaps.
fn plane_at_origin(values: impl Iterator<Item = (Point, f64)>) -> Option<(f64, f64)> {
    let (mut count, mut sum, mut value_sum, mut moment) = (0.0, Point::default(), 0.0, Point::default());
    let (mut xx, mut xy, mut yy) = (0.0, 0.0, 0.0);
    for (at, value) in values {
        (count, sum, value_sum, moment) = (count + 1.0, sum + at, value_sum + value, moment + at * value);
        (xx, xy, yy) = (xx + at.x * at.x, xy + at.x * at.y, yy + at.y * at.y);
    }
    if count < MIN_NEIGHBOURS as f64 {
        return None;
    }
    let reach = ((xx + yy) / count).sqrt();
    let centre = sum * (1.0 / count);
    // The ridge lets neighbours on one cable predict along it.
    let ridge = 1e-3 * (xx + yy) + 1e-9;
    let (xx, xy, yy) = (xx - sum.x * centre.x + ridge, xy - sum.x * centre.y, yy - sum.y * centre.y + ridge);
    let lever = Point::new(yy * centre.x - xy * centre.y, xx * centre.y - xy * centre.x) * (1.0 / (xx * yy - xy * xy));
    let predicted = value_sum / count - lever.dot(moment - centre * value_sum);
    Some((predicted, (1.0 + lever.dot(centre)).sqrt() * reach.max(1.0)))
}
