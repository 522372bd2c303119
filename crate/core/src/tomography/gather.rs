//! The picks regrouped by virtual source.

use crate::survey::{PeriodPicks, Stations};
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
        let count = self.kept().count() as f64;
        let mean_of =
            |value: fn(&Arrival) -> f32| self.kept().map(|arrival| f64::from(value(arrival))).sum::<f64>() / count;
        let (distance, time) = (mean_of(|arrival| arrival.distance), mean_of(|arrival| arrival.time));
        // A slight pull towards the line through the origin settles receivers that all lie at one distance.
        let (mut product, mut square) = (1e-3 * distance * time, 1e-3 * distance * distance);
        for arrival in self.kept() {
            let offset = f64::from(arrival.distance) - distance;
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

/// A gather for every station, from the kept picks within `distances`, and how many were too near and too far.
pub(super) fn gathers(
    stations: &Stations,
    picks: &PeriodPicks,
    distances: &RangeInclusive<f64>,
) -> (Vec<Gather>, [usize; 2]) {
    const _: () = assert!(crate::survey::MAX_STATIONS <= u16::MAX as usize);
    let mut gathers = vec![Gather::default(); stations.len()];
    let mut outside = [0; 2];
    for pick in picks.picks.iter().filter(|pick| pick.is_kept() && pick.time.is_finite()) {
        let (distance, _) = stations.frame().range(stations.position(pick.source), stations.position(pick.receiver));
        if distance == 0.0 || !distances.contains(&distance) {
            outside[usize::from(distance > *distances.end())] += 1;
            continue;
        }
        let amplitude = if pick.amplitude > 0.0 { pick.amplitude } else { f32::NAN };
        for (source, receiver, reversed) in [(pick.source, pick.receiver, false), (pick.receiver, pick.source, true)] {
            let (distance, receiver) = (distance as f32, receiver as u16);
            gathers[source as usize].0.push(Arrival {
                distance,
                time: pick.time,
                amplitude,
                receiver,
                reversed,
                rejected: false,
            });
        }
    }
    gathers.par_iter_mut().for_each(|gather| {
        gather.merge_repeats();
        gather.0.shrink_to_fit();
    });
    (gathers, outside)
}
