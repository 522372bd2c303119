//! Which picks and which virtual sources go into a map.

use super::gather::{Arrival, Gather, gathers, pair_distances};
use super::report::{Counted, MapReport};
use super::screen::Screen;
use super::site::spread_order;
use super::{Problem, paper};
use crate::job::{Monitor, Result};
use crate::settings::Preset;
use crate::statistics::median;
use crate::survey::{Pick, Status};
use rayon::prelude::*;
use std::ops::RangeInclusive;

/// In robust standard deviations.
pub(super) const OUTLIER_SIGMAS: f64 = 4.0;

pub(super) struct Selection {
    /// By station.
    pub gathers: Vec<Gather>,
    /// In spread order.
    pub sources: Vec<u32>,
    pub distances: RangeInclusive<f64>,
    /// The median of distance over time (m/s).
    pub velocity: f64,
}

impl Selection {
    pub fn new(problem: &Problem, report: &mut MapReport, monitor: &dyn Monitor) -> Result<Self> {
        let Problem { stations, site, picks, preset, settings } = *problem;
        for (status, count) in picks.tally().into_iter().filter(|&(status, _)| status != Status::Kept) {
            report.lose_pairs(count, status);
        }
        let apart = pair_distances(stations, picks);
        let velocity = typical_velocity(&picks.picks, &apart);
        let distances = site.distances((picks.period, velocity), preset, settings, &mut report.choices);
        let (mut gathers, [too_near, too_far]) = gathers(stations.len(), (&picks.picks, &apart), &distances);
        drop(apart);
        if settings.as_listed {
            gathers.iter_mut().for_each(|gather| gather.0.retain(|arrival| !arrival.reversed));
        }
        report.lose(too_near, Counted::Pairs, "closer than the shortest distance", Some("min_distance"));
        report.lose(too_far, Counted::Pairs, "beyond the longest distance", Some("max_distance"));

        let (automatic, reason) = match preset {
            Preset::Mordret2013 => (paper::MIN_RECEIVERS, paper::REASON),
            Preset::Auto => {
                ((full_gather_size(&gathers) / 5).max(6) as f64, "a fifth of a full gather, and at least 6")
            }
        };
        let min_receivers =
            report.choices.choose("min_receivers", settings.min_receivers.map(f64::from), automatic, reason);
        let large_enough = |gather: &Gather| gather.kept().count() as f64 >= min_receivers;
        let mut sources: Vec<u32> =
            (0..stations.len() as u32).filter(|&source| !gathers[source as usize].0.is_empty()).collect();
        if lists_chosen_sources(&gathers) {
            sources.retain(|&source| gathers[source as usize].0.iter().any(|arrival| !arrival.reversed));
        }
        let candidates = sources.len();
        sources.retain(|&source| large_enough(&gathers[source as usize]));
        let mut faulty = 0;
        if preset == Preset::Auto && !settings.as_listed {
            let sigmas = settings.outlier_sigmas.unwrap_or(OUTLIER_SIGMAS);
            let screen =
                Screen { stations, period: picks.period, gap: site.gap, sigmas, keep_faulty: settings.keep_faulty };
            report.screening = screen.apply(&mut gathers, &sources, monitor)?;
            let mut left_out = vec![false; stations.len()];
            report.screening.faults.iter().for_each(|found| left_out[found.station as usize] = !settings.keep_faulty);
            let is_faulty = |source: u32, receiver: u32| left_out[source as usize] || left_out[receiver as usize];
            let at_faulty = count_pairs(&gathers, &sources, |source, arrival| is_faulty(source, arrival.receiver()));
            let outliers = count_pairs(&gathers, &sources, |source, arrival| {
                arrival.rejected && !is_faulty(source, arrival.receiver())
            });
            report.lose_pairs(at_faulty, Status::FaultyStation);
            report.lose_pairs(outliers, Status::Outlier);
            faulty = sources.iter().filter(|&&source| left_out[source as usize]).count();
            report.lose(faulty, Counted::Sources, "the station is flagged", Some("keep_faulty"));
            sources.retain(|&source| !left_out[source as usize] && large_enough(&gathers[source as usize]));
        }
        report.lose(candidates - faulty - sources.len(), Counted::Sources, "too few receivers", Some("min_receivers"));

        let wanted = report.choices.choose(
            "sources",
            settings.sources.map(f64::from),
            sources.len() as f64,
            "every usable station",
        );
        let sources = spread_order(stations.positions(), &sources, wanted as usize);
        report.sources = sources.len() as u32;
        report.pairs = count_pairs(&gathers, &sources, |_, arrival| !arrival.rejected) as u32;
        Ok(Self { gathers, sources, distances, velocity })
    }

    pub fn source_gathers(&self) -> Vec<&Gather> {
        self.sources.iter().map(|&source| &self.gathers[source as usize]).collect()
    }
}

fn typical_velocity(picks: &[Pick], distances: &[f64]) -> f64 {
    let measured = picks.iter().zip(distances).filter(|(pick, distance)| pick.time > 0.0 && !distance.is_nan());
    let mut velocities = Vec::with_capacity(picks.len());
    velocities.extend(measured.map(|(pick, distance)| distance / f64::from(pick.time)));
    median(&mut velocities)
}

/// The size of the gather that the arrival three quarters of the way up belongs to.
fn full_gather_size(gathers: &[Gather]) -> usize {
    let mut sizes: Vec<usize> = gathers.iter().map(|gather| gather.0.len()).collect();
    sizes.sort_unstable();
    let (total, mut passed) = (sizes.iter().sum::<usize>(), 0);
    let reached = |size: &usize| {
        passed += size;
        passed >= total - total / 4
    };
    sizes.into_iter().find(reached).unwrap_or(0)
}

/// Whether the picks are from a few chosen sources, rather than between all pairs in one direction or both.
///
/// The other stations then see only those few, too sparsely to serve as sources themselves.
fn lists_chosen_sources(gathers: &[Gather]) -> bool {
    let only_receivers =
        gathers.iter().filter(|gather| !gather.0.is_empty() && gather.0.iter().all(|arrival| arrival.reversed));
    3 * only_receivers.count() > gathers.iter().filter(|gather| !gather.0.is_empty()).count()
}

/// How many pairs have an arrival that is `counted` in the gather of one of `sources`.
fn count_pairs(gathers: &[Gather], sources: &[u32], counted: impl Fn(u32, &Arrival) -> bool + Sync) -> usize {
    let mut is_source = vec![false; gathers.len()];
    sources.iter().for_each(|&source| is_source[source as usize] = true);
    let ascending: Vec<u32> = (0..gathers.len() as u32).filter(|&station| is_source[station as usize]).collect();
    let in_gathers = |sources: &[u32]| {
        // The sources ascend, and so do a gather's receivers, so the search for the way back never has to go back.
        let mut unread: Vec<&[Arrival]> = gathers.iter().map(|gather| &gather.0[..]).collect();
        let mut counted_earlier = |source: u32, receiver: u32| {
            let rest = &mut unread[receiver as usize];
            *rest = &rest[rest.iter().take_while(|back| back.receiver() < source).count()..];
            rest.first().is_some_and(|back| back.receiver() == source && counted(receiver, back))
        };
        let mut count = 0;
        for &source in sources {
            for arrival in gathers[source as usize].0.iter().filter(|arrival| counted(source, arrival)) {
                let receiver = arrival.receiver();
                let is_repeat = receiver < source && is_source[receiver as usize] && counted_earlier(source, receiver);
                count += usize::from(!is_repeat);
            }
        }
        count
    };
    ascending.par_chunks(ascending.len().div_ceil(4 * rayon::current_num_threads()).max(1)).map(in_gathers).sum()
}
