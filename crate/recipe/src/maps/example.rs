//! A small invented survey: noisy correlations through a dispersive checkerboard, as a zip of SAC files.

use crate::export::zipped;
use crate::{Download, Output};
use phasefront_core::job::{Share, map_watched};
use phasefront_core::random::Random;
use phasefront_core::settings::Choices;
use phasefront_core::signal::PassBand;
use phasefront_core::survey::{Correlation, LonLat, Point, Projection, Stations};
use phasefront_core::synthetic::{
    CorrelationGenerator, Model, ModelSettings, NoiseField, SimulationSettings, Simulator,
};
use phasefront_core::{Monitor, Result};
use phasefront_formats::{write_sac, write_stations_csv};

const SEED: u64 = 1;
const SIDE: u32 = 9;
/// Metres.
const SPACING: f64 = 500.0;
/// Velocity grows as the period to this power.
const DISPERSION: f64 = 0.15;

pub(super) fn archive(monitor: &dyn Monitor) -> Result<Download> {
    let stations = &stations()?;
    let correlations = correlations(stations, &Share::new(monitor, 0.0, 0.6))?;
    monitor.report("Packing the example", 0.6)?;
    let sac = correlations.iter().map(|correlation| {
        let name = format!(
            "correlations/{}_{}.ZZ.sac",
            stations.name(correlation.source),
            stations.name(correlation.receiver)
        );
        Output::new(name, |out| write_sac(out, stations, correlation, "ZZ"))
    });
    let table = Output::new("stations.csv", |out| write_stations_csv(out, stations));
    zipped("phasefront-example.zip", [table].into_iter().chain(sac).collect()).into_download()
}

fn stations() -> Result<Stations> {
    let projection = Projection::centred_on(LonLat { lon: -30.0, lat: 40.0 });
    let mut random = Random::new(SEED, 0);
    let mut coordinate =
        |index: u32| SPACING * (f64::from(index) - f64::from(SIDE - 1) / 2.0 + 0.4 * (random.uniform() - 0.5));
    let rounded = |degrees: f64| (degrees * 1e6).round() / 1e6;
    let station = |index: u32| {
        let LonLat { lon, lat } = projection.inverse(Point::new(coordinate(index % SIDE), coordinate(index / SIDE)));
        (format!("EX{:02}", index + 1), LonLat { lon: rounded(lon), lat: rounded(lat) })
    };
    Stations::geographic((0..SIDE * SIDE).map(station).collect())
}

fn correlations(stations: &Stations, monitor: &dyn Monitor) -> Result<Vec<Correlation>> {
    let settings = ModelSettings { velocity: 700.0, size: Some(4000.0), contrast: 8.0, ..ModelSettings::default() };
    let model = Model::new(&settings, stations, &mut Choices::default())?;
    let simulator = Simulator::new(stations, &model, 1.0, f64::INFINITY, &SimulationSettings::default(), SEED)?;
    let all: Vec<u32> = (0..stations.len() as u32).collect();
    let at_one_second = map_watched(monitor, "Making the example", &all, 16, |&source| simulator.picks(source, &all))?;
    let at_one_second = at_one_second.into_iter().collect::<Result<Vec<_>>>()?;
    let band = PassBand { shortest: 0.6, longest: 1.6 };
    let field = NoiseField {
        interval: 0.1,
        max_lag: 25.0,
        band,
        noise: 0.04,
        unevenness: 0.4,
        strongest_azimuth: 60.0,
        seed: SEED,
    };
    let pairs: Vec<(u32, u32)> =
        all.iter().flat_map(|&source| (source + 1..all.len() as u32).map(move |receiver| (source, receiver))).collect();
    Ok(CorrelationGenerator::new(field)?.generate(stations, &pairs, |source, receiver| {
        let time = f64::from(at_one_second[source as usize][receiver as usize].time);
        move |frequency: f64| time * frequency.powf(DISPERSION)
    }))
}
