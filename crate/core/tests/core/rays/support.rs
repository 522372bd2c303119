//! Arrays, closed-form times, and short ways to a map.

use phasefront_core::job::Unwatched;
use phasefront_core::settings::Preset;
use phasefront_core::survey::{Attribute, PeriodPicks, Pick, Point, Stations, Status, VelocityMap};
use phasefront_core::tomography::straight::straight_ray_map;
use phasefront_core::tomography::{MapReport, MapSettings, Method, Problem, Site, Tomography};
use serde_json::Value;

pub const VELOCITY: f64 = 400.0;

/// `side` by `side` stations about 150 m apart, centred on the origin.
pub fn square(side: u32) -> Stations {
    let station = |index: u32| {
        let axis = |step: u32, rate: f64| {
            150.0 * (f64::from(step) - f64::from(side - 1) / 2.0) + 30.0 * (rate * f64::from(index)).sin()
        };
        (format!("S{index}"), Point::new(axis(index % side, 2.3), axis(index / side, 3.9)))
    };
    Stations::local((0..side * side).map(station).collect()).unwrap()
}

pub fn pairs(stations: &Stations) -> Vec<(u32, u32)> {
    let count = stations.len() as u32;
    (0..count).flat_map(|source| (source + 1..count).map(move |receiver| (source, receiver))).collect()
}

pub fn picks(pairs: &[(u32, u32)], period: f64, time: &mut dyn FnMut(u32, u32) -> f64) -> PeriodPicks {
    let pick = |&(source, receiver): &(u32, u32)| {
        let time = time(source, receiver) as f32;
        Pick { source, receiver, time, amplitude: f32::NAN, snr: f32::NAN, status: Status::Kept }
    };
    PeriodPicks { period, picks: pairs.iter().map(pick).collect() }
}

/// Seconds per metre along a ray of this azimuth, where the anisotropy is `percent` and is fast at `fast`.
pub fn ray_slowness(azimuth: f64, percent: f64, fast: f64) -> f64 {
    let (sin, cos) = (azimuth - fast).to_radians().sin_cos();
    (cos / (1.0 + percent / 200.0)).hypot(sin / (1.0 - percent / 200.0)) / VELOCITY
}

pub fn elliptical_time(stations: &Stations, (source, receiver): (u32, u32), percent: f64, fast: f64) -> f64 {
    let offset = stations.position(receiver) - stations.position(source);
    offset.length() * ray_slowness(offset.x.atan2(offset.y).to_degrees(), percent, fast)
}

pub fn map(stations: &Stations, picks: &PeriodPicks, settings: Value) -> (VelocityMap, MapReport) {
    let settings: &MapSettings = &serde_json::from_value(settings).unwrap();
    let site = &Site::new(stations.positions(), Preset::Auto, settings).unwrap();
    let problem = Problem { stations, site, picks, preset: Preset::Auto, settings };
    if settings.method == Method::Straight {
        return straight_ray_map(&problem, &Unwatched).unwrap();
    }
    let stacked = Tomography::prepare(&problem, &Unwatched).unwrap().stack(&[settings.method], &Unwatched, &|_| ());
    stacked.unwrap()[0].with_anisotropy(&problem, &Unwatched).unwrap()
}

/// At the resolved cells, of which there must be some.
pub fn values(map: &VelocityMap, field: &[f32]) -> Vec<f64> {
    assert!(map.resolved_cells().count() > 50, "only {} cells are resolved", map.resolved_cells().count());
    map.resolved_cells().map(|cell| field[cell].into()).collect()
}

pub fn attribute(map: &VelocityMap, attribute: Attribute) -> Vec<f64> {
    values(map, map.attribute(attribute).unwrap())
}

/// From -90 to 90 degrees.
pub fn turn(azimuth: f64, from: f64) -> f64 {
    (azimuth - from + 90.0).rem_euclid(180.0) - 90.0
}

pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().map(f64::abs).max_by(f64::total_cmp).unwrap()
}

pub fn rms(values: &[f64]) -> f64 {
    (values.iter().map(|value| value * value).sum::<f64>() / values.len() as f64).sqrt()
}

/// The bits of everything in the map, when it is made on so many threads.
pub fn bits_on(threads: usize, make: &(dyn Fn() -> VelocityMap + Sync)) -> Vec<u32> {
    let map = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(make);
    let fields = map.attributes.iter().map(|(_, values)| values).chain([&map.velocity, &map.sigma]);
    fields.flat_map(|field| values(&map, field)).map(|value| (value as f32).to_bits()).collect()
}
