mod arrays;
mod invariants;
mod models;
mod waves;

use phasefront_core::settings::Choices;
use phasefront_core::survey::{LonLat, Point, Stations};
use phasefront_core::synthetic::*;

fn array(layout: Layout) -> Stations {
    ArraySettings { layout, ..Default::default() }.stations(1).unwrap()
}

fn model(kind: ModelKind, contrast: f64, stations: &Stations) -> Model {
    let settings = ModelSettings { model: kind, contrast, ..Default::default() };
    Model::new(&settings, stations, &mut Choices::default()).unwrap()
}

/// 81 stations over about 2,000 km.
fn continent() -> Stations {
    let place = |index: i32| LonLat { lon: 190.0 + 4.5 * f64::from(index % 9), lat: 54.0 + 2.0 * f64::from(index / 9) };
    Stations::geographic((0..81).map(|index| (format!("G{index}"), place(index))).collect()).unwrap()
}

fn annulus(stations: &Stations, source: u32, nearest: f64, furthest: f64) -> Vec<u32> {
    (0..stations.len() as u32)
        .filter(|&other| (nearest..=furthest).contains(&stations.distance(source, other)))
        .collect()
}

fn largest(errors: impl IntoIterator<Item = f64>) -> f64 {
    errors.into_iter().map(f64::abs).max_by(f64::total_cmp).unwrap()
}

fn rms(errors: &[f64]) -> f64 {
    (errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64).sqrt()
}

fn moved(stations: &Stations, to: impl Fn(Point) -> Point) -> Stations {
    let station = |station: u32| (stations.name(station).into(), to(stations.position(station)));
    Stations::local((0..stations.len() as u32).map(station).collect()).unwrap()
}
