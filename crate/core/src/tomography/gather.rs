//! The picks regrouped by virtual source.

use super::dealing::dealt;
use crate::survey::{PeriodPicks, Pick, Stations};
use rayon::prelude::*;
use std::ops::RangeInclusive;

/// A wave from a virtual source at one receiver.
#[derive(Clone, Copy, Debug)]
pub struct Arrival {
    /// Metres, as `Frame::range` gives them.
    pub distance: f32,
    /// Seconds.
    pub time: f32,
    /// NaN if unknown.
    pub amplitude: f32,
    receiver: u16,
    /// The pair was listed the other way round, and serves here by reciprocity.
    pub(super) reversed: bool,
    /// The time disagrees with those at neighbouring receivers, or its receiver is faulty.
    pub rejected: bool,
}

impl Arrival {
    pub fn receiver(&self) -> u32 {
        self.receiver.into()
    }
}

/// The arrivals from one virtual source, in the order of their receivers.
#[derive(Clone, Debug, Default)]
pub struct Gather(pub Vec<Arrival>);

impl Gather {
    pub fn kept(&self) -> impl Iterator<Item = &Arrival> + Clone {
        self.0.iter().filter(|arrival| !arrival.rejected)
    }

    pub(super) fn at(&self, receiver: u32) -> Option<&Arrival> {
        self.0.binary_search_by_key(&receiver, Arrival::receiver).ok().map(|index| &self.0[index])
    }

    /// The intercept (s) and slope (s/m) of the least-squares line of time against distance.
    pub fn line(&self) -> (f64, f64) {
        self.line_by(|arrival| arrival.distance.into())
    }

    /// The same, against another measure of distance.
    pub(super) fn line_by(&self, distance_of: impl Fn(&Arrival) -> f64) -> (f64, f64) {
        let count = self.kept().count() as f64;
        let distance = self.kept().map(&distance_of).sum::<f64>() / count;
        let time = self.kept().map(|arrival| f64::from(arrival.time)).sum::<f64>() / count;
        // A slight pull towards the line through the origin settles receivers that all lie at one distance.
        let (mut product, mut square) = (1e-3 * distance * time, 1e-3 * distance * distance);
        for arrival in self.kept() {
            let offset = distance_of(arrival) - distance;
            product += offset * (f64::from(arrival.time) - time);
            square += offset * offset;
        }
        (time - distance * product / square, product / square)
    }

    /// Leaves one arrival per receiver: the mean of those listed from this source, else of those listed towards it.
    fn merge_repeats(&mut self) {
        self.0.sort_unstable_by_key(|arrival| (arrival.receiver, arrival.reversed, arrival.time.to_bits()));
        let (mut merged, mut start) = (0, 0);
        while let Some(&first) = self.0.get(start) {
            let same_receiver = self.0[start..].iter().take_while(|arrival| arrival.receiver == first.receiver);
            let alike = same_receiver.clone().filter(|arrival| arrival.reversed == first.reversed);
            let mean_of = |value: fn(&Arrival) -> f32| {
                let known = alike.clone().map(value).filter(|value| value.is_finite());
                known.clone().sum::<f32>() / known.count() as f32
            };
            let arrival = Arrival { time: mean_of(|one| one.time), amplitude: mean_of(|one| one.amplitude), ..first };
            start += same_receiver.count();
            self.0[merged] = arrival;
            merged += 1;
        }
        self.0.truncate(merged);
    }
}

/// The distance (m) of each pick's pair; NaN for a pick that is not kept.
pub(super) fn pair_distances(stations: &Stations, picks: &PeriodPicks) -> Vec<f64> {
    let distance = |pick: &Pick| {
        let (from, to) = (stations.position(pick.source), stations.position(pick.receiver));
        if pick.is_kept() && pick.time.is_finite() { stations.frame().range(from, to).0 } else { f64::NAN }
    };
    picks.picks.par_iter().map(distance).collect()
}

/// A gather for each of `count` stations, from the picks whose `distances` lie `within`, and how many were too near
/// and too far.
pub(super) fn gathers(
    count: usize,
    (picks, distances): (&[Pick], &[f64]),
    within: &RangeInclusive<f64>,
) -> (Vec<Gather>, [usize; 2]) {
    const _: () = assert!(crate::survey::MAX_STATIONS <= u16::MAX as usize);
    let is_used = |distance: &f64| *distance != 0.0 && within.contains(distance);
    let mut outside = [0; 2];
    for distance in distances.iter().filter(|distance| !is_used(distance) && !distance.is_nan()) {
        outside[usize::from(distance > within.end())] += 1;
    }
    let both_ways = |(pick, &distance): (&Pick, &f64)| {
        let amplitude = if pick.amplitude > 0.0 { pick.amplitude } else { f32::NAN };
        let arrival = |receiver: u32, reversed: bool| Arrival {
            distance: distance as f32,
            time: pick.time,
            amplitude,
            receiver: receiver as u16,
            reversed,
            rejected: false,
        };
        [(pick.source, arrival(pick.receiver, false)), (pick.receiver, arrival(pick.source, true))]
    };
    let arrivals = || picks.iter().zip(distances).filter(|(_, distance)| is_used(distance)).flat_map(both_ways);
    let mut gathers: Vec<Gather> = dealt(count, arrivals).into_iter().map(Gather).collect();
    gathers.par_iter_mut().for_each(|gather| {
        gather.merge_repeats();
        gather.0.shrink_to_fit();
    });
    (gathers, outside)
}
