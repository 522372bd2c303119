//! Writes the inputs of `cargo xtask bench` into the folder named by the first argument.

use phasefront_core::settings::Choices;
use phasefront_core::signal::PassBand;
use phasefront_core::survey::{PeriodPicks, Stations};
use phasefront_core::synthetic::{
    ArraySettings, CorrelationGenerator, Layout, Model, ModelSettings, NoiseField, SimulationSettings, Simulator,
};
use phasefront_formats::{SegyWriter, write_picks_csv, write_stations_csv};
use rayon::prelude::*;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn main() -> Result<()> {
    let folder = std::env::args().nth(1).ok_or("Name the folder to write to.")?;
    let folder = Path::new(&folder);
    std::fs::create_dir_all(folder)?;
    let stations = ArraySettings::default().stations(0)?;
    // Every third station or so, over the same ground, makes a tenth of the pairs with the same mix of distances.
    let thinned = ArraySettings { spacing: Some(50.0 * 10f64.sqrt()), ..ArraySettings::default() }.stations(0)?;
    write_once(&folder.join("stations.csv"), |out| Ok(write_stations_csv(out, &stations)?))?;
    write_once(&folder.join("times.csv"), |out| write_times(out, &stations, 1.0))?;
    for (name, aperture) in [("small", 4000.0), ("large", 12900.0)] {
        let stations = ArraySettings { layout: Layout::Regular, aperture: Some(aperture), ..ArraySettings::default() };
        let stations = stations.stations(0)?;
        write_once(&folder.join(format!("{name}-stations.csv")), |out| Ok(write_stations_csv(out, &stations)?))?;
        write_once(&folder.join(format!("{name}-times.csv")), |out| write_times(out, &stations, 0.5))?;
    }
    write_once(&folder.join("tenth.sgy"), |out| write_correlations(out, &thinned))?;
    write_once(&folder.join("whole.sgy"), |out| write_correlations(out, &stations))
}

fn write_once(path: &Path, write: impl FnOnce(&mut BufWriter<File>) -> Result<()>) -> Result<()> {
    if !path.exists() {
        eprintln!("Writing {}", path.display());
        let partial = path.with_extension("partial");
        let mut out = BufWriter::with_capacity(1 << 20, File::create(&partial)?);
        write(&mut out)?;
        out.flush()?;
        std::fs::rename(partial, path)?;
    }
    Ok(())
}

/// Ray times through the 800 m checkerboard, each pair once.
fn write_times(out: impl Write, stations: &Stations, period: f64) -> Result<()> {
    // One to six wavelengths (m).
    let distances = 400.0 * period..=2400.0 * period;
    let model = Model::new(&ModelSettings::default(), stations, &mut Choices::default())?;
    let simulator = Simulator::new(stations, &model, period, *distances.end(), &SimulationSettings::default(), 0)?;
    let count = stations.len() as u32;
    let gather = |source: u32| {
        let receivers =
            (source + 1..count).filter(|&receiver| distances.contains(&stations.distance(source, receiver)));
        simulator.picks(source, &receivers.collect::<Vec<_>>())
    };
    let picks = (0..count).into_par_iter().map(gather).collect::<phasefront_core::Result<Vec<_>>>()?.concat();
    Ok(write_picks_csv(out, stations, &[PeriodPicks { period, picks }])?)
}

/// Noisy two-sided correlations of every pair, in a dispersive medium of 400 m/s at 1 s.
fn write_correlations(out: impl Write, stations: &Stations) -> Result<()> {
    let band = PassBand { shortest: 0.65, longest: 1.6 };
    let field = NoiseField {
        interval: 0.125,
        max_lag: 20.0,
        band,
        noise: 0.04,
        unevenness: 0.3,
        strongest_azimuth: 0.0,
        seed: 1,
    };
    let (generator, mut writer) = (CorrelationGenerator::new(field)?, SegyWriter::new(out, stations));
    let count = stations.len() as u32;
    for source in 0..count {
        let pairs: Vec<(u32, u32)> = (source + 1..count).map(|receiver| (source, receiver)).collect();
        let correlations = generator.generate(stations, &pairs, |source, receiver| {
            let distance = stations.distance(source, receiver);
            move |frequency: f64| distance / (340.0 + 60.0 / frequency)
        });
        correlations.iter().try_for_each(|correlation| writer.write(correlation))?;
    }
    writer.finish()?;
    Ok(())
}
