//! Which picks become rays.

use crate::statistics::median;
use crate::survey::Status;
use crate::tomography::{Counted, MapReport, Problem};
use rayon::prelude::*;

/// Twice what the thesis keeps; more add time and memory, and no accuracy.
const MAX_PAIRS: usize = 2_000_000;
/// A path's velocity further than this factor from the median is a mistake, which would swamp the first pass.
const MAX_FACTOR: f64 = 3.0;

#[derive(Clone, Copy, Debug)]
pub struct Ray {
    pub stations: [u32; 2],
    /// Metres on the ground.
    pub distance: f32,
    /// Seconds.
    pub time: f32,
    snr: f32,
}

impl Ray {
    /// The average along the path (m/s).
    pub fn velocity(&self) -> f64 {
        f64::from(self.distance) / f64::from(self.time)
    }
}

/// One ray for each usable pair, in an order that does not depend on the station table's; and their median velocity.
pub fn select_rays(problem: &Problem, report: &mut MapReport) -> (Vec<Ray>, f64) {
    let Problem { picks, settings, .. } = *problem;
    for (status, count) in picks.tally().into_iter().filter(|&(status, _)| status != Status::Kept) {
        report.lose_pairs(count, status);
    }
    let mut rays = each_pair_once(problem);
    let velocity = median(&mut rays.iter().filter(|ray| ray.distance > 0.0).map(Ray::velocity).collect::<Vec<_>>());
    let longest = rays.iter().map(|ray| f64::from(ray.distance)).fold(0.0, f64::max).ceil();
    let choices = &mut report.choices;
    let reason = "one wavelength, to clear the near field";
    let near = choices.choose("min_distance", settings.min_distance, velocity * picks.period, reason);
    let far = choices.choose("max_distance", settings.max_distance, longest + 1.0, "every pair that has a time");
    let most = choices.choose("max_pairs", settings.max_pairs.map(f64::from), MAX_PAIRS as f64, "more add nothing");
    let mut keep = |is_kept: &dyn Fn(&Ray) -> bool, reason: &str, setting: Option<&str>| {
        let count = rays.len();
        rays.retain(is_kept);
        report.lose(count - rays.len(), Counted::Pairs, reason, setting);
    };
    let is_clear = |ray: &Ray| ray.distance > 0.0 && f64::from(ray.distance) >= near;
    keep(&is_clear, "closer than the shortest distance", Some("min_distance"));
    keep(&|ray| f64::from(ray.distance) <= far, "beyond the longest distance", Some("max_distance"));
    let plausible = velocity / MAX_FACTOR..velocity * MAX_FACTOR;
    keep(&|ray| plausible.contains(&ray.velocity()), "over three times as fast or as slow as the median", None);

    let surplus = rays.len().saturating_sub(most as usize);
    if surplus > 0 {
        let mut ranked: Vec<u32> = (0..rays.len() as u32).collect();
        // Tables need not have ratios, and their rays are then thinned evenly.
        ranked.select_nth_unstable_by_key(surplus, |&ray| (rays[ray as usize].snr.max(0.0).to_bits(), scattered(ray)));
        ranked[..surplus].iter().for_each(|&ray| rays[ray as usize].time = f32::NAN);
        rays.retain(|ray| !ray.time.is_nan());
        report.lose(surplus, Counted::Pairs, "weaker than the pairs that are used", Some("max_pairs"));
    }
    (rays, velocity)
}

/// Spreads consecutive numbers evenly over all 32 bits, by the golden ratio.
pub(super) fn scattered(index: u32) -> u32 {
    index.wrapping_mul(0x9e37_79b9)
}

/// A pair that is listed both ways gets the mean of its times.
fn each_pair_once(Problem { stations, picks, .. }: &Problem) -> Vec<Ray> {
    let mut by_place: Vec<u32> = (0..stations.len() as u32).collect();
    by_place.sort_by(|&a, &b| {
        let (first, second) = (stations.position(a), stations.position(b));
        first.x.total_cmp(&second.x).then(first.y.total_cmp(&second.y))
    });
    let mut ranks = vec![0u64; by_place.len()];
    (0..).zip(&by_place).for_each(|(rank, &station)| ranks[station as usize] = rank);
    // The ranks of the two stations in 16 bits each, above the number of the pick.
    let mut keys: Vec<u64> = (0..)
        .zip(&picks.picks)
        .filter(|(_, pick)| pick.is_kept() && pick.time > 0.0 && pick.time.is_finite())
        .map(|(index, pick)| {
            let [first, second] = [pick.source, pick.receiver].map(|station| ranks[station as usize]);
            first.min(second) << 48 | first.max(second) << 32 | index
        })
        .collect();
    keys.sort_unstable();
    let ray = |copies: &[u64]| {
        let listed = || copies.iter().map(|&key| &picks.picks[key as u32 as usize]);
        Ray {
            stations: [48, 32].map(|shift| by_place[usize::from((copies[0] >> shift) as u16)]),
            distance: 0.0,
            time: listed().map(|pick| pick.time).sum::<f32>() / copies.len() as f32,
            snr: listed().map(|pick| pick.snr).fold(0.0, f32::max),
        }
    };
    let mut rays: Vec<Ray> = keys.chunk_by(|a, b| a >> 32 == b >> 32).map(ray).collect();
    rays.par_iter_mut().for_each(|ray| ray.distance = stations.distance(ray.stations[0], ray.stations[1]) as f32);
    rays
}
