//! `dispersion`, the maps of one mode, and the cube.

use crate::{columns, phasefront, read, real_data};
use phasefront_core::job::Unwatched;
use phasefront_core::signal::PassBand;
use phasefront_core::statistics::median;
use phasefront_core::survey::{Point, Stations};
use phasefront_core::synthetic::{CorrelationGenerator, NoiseField};
use phasefront_formats::{FileInput, ZipWriter, sha256, write_sac, write_stations_csv};
use std::fs;
use tempfile::TempDir;

/// A folder in the archive, a component, and each mode's velocity at 1 s (m/s).
pub type Part<'a> = (&'a str, &'a str, &'a [f64]);

/// Writes an archive of the correlations of a square array, 3.3 km wide, in uniform ground.
pub fn write_survey(folder: &TempDir, name: &str, side: u32, parts: &[Part], seed: u64) {
    let place = |index: u32| {
        let stray = Point::new(f64::from(index * 37 % 11), f64::from(index * 53 % 13)) * 25.0;
        Point::new(f64::from(index % side), f64::from(index / side)) * (3300.0 / f64::from(side - 1)) + stray
    };
    let stations = &Stations::local((0..side * side).map(|at| (format!("S{at:02}"), place(at))).collect()).unwrap();
    let pairs: Vec<_> = (0..side * side).flat_map(|a| (a + 1..side * side).map(move |b| (a, b))).collect();
    let (mut zip, mut bytes) = (ZipWriter::new(fs::File::create(folder.path().join(name)).unwrap()), Vec::new());
    write_stations_csv(&mut bytes, stations).unwrap();
    zip.add("stations.csv", &bytes).unwrap();
    for (seed, (place, component, velocities)) in (seed..).zip(parts) {
        let band = PassBand { shortest: 0.7, longest: 1.4 };
        let field = NoiseField {
            interval: 0.2,
            max_lag: 20.0,
            band,
            noise: 0.01,
            unevenness: 0.0,
            strongest_azimuth: 0.0,
            seed,
        };
        let mode = |&velocity: &f64| {
            CorrelationGenerator::new(field).unwrap().generate(stations, &pairs, |source, receiver| {
                move |frequency: f64| stations.distance(source, receiver) / velocity * frequency.powf(0.3)
            })
        };
        let modes: Vec<_> = velocities.iter().map(mode).collect();
        for (index, mut sum) in modes[0].iter().cloned().enumerate() {
            for other in &modes[1..] {
                sum.waveform.samples.iter_mut().zip(&other[index].waveform.samples).for_each(|(a, b)| *a += b);
            }
            bytes.clear();
            write_sac(&mut bytes, stations, &sum, component).unwrap();
            zip.add(&format!("{place}S{:02}_S{:02}.{component}.sac", sum.source, sum.receiver), &bytes).unwrap();
        }
    }
    zip.finish().unwrap();
}

/// Copies a recipe into the folder, with the checksum of each file that it names.
pub fn write_recipe(folder: &TempDir, fixture: &str) {
    let sign = |line: &str| match line.split_once(r#"{ "name": ""#).and_then(|(_, rest)| rest.split_once('"')) {
        Some((name, _)) => {
            let checksum = sha256(&FileInput::new(folder.path().join(name)).unwrap(), &Unwatched).unwrap();
            line.replace(r#""sha256": """#, &format!(r#""sha256": "{checksum}""#))
        }
        None => line.into(),
    };
    fs::write(folder.path().join("recipe.json"), fixture.lines().map(sign).collect::<String>()).unwrap();
}

fn is_near(found: f64, expected: f64, share: f64) -> bool {
    (found / expected - 1.0).abs() < share
}

#[test]
fn two_modes_are_picked_and_a_third_is_said_to_be_missing() {
    let folder = TempDir::new().unwrap();
    write_survey(&folder, "survey.zip", 7, &[("", "ZZ", &[445.0]), ("", "RR", &[445.0, 665.0])], 0);
    let call = "dispersion survey.zip --component RR --periods 1,9 --modes 0,1,2 --out curves.csv --results images";
    let said = phasefront(&folder, call).unwrap();
    assert!(said.contains("Mode 2 is not found") && said.contains("Mode 1 is not found at 9 s"), "{said}");
    let table = read(&folder, "curves.csv");
    assert!(table.starts_with("wave,mode,period_s,velocity_m_s,sigma_m_s\nrayleigh,0,1,"), "{table}");
    let found = columns(&table, ["velocity_m_s"]);
    assert!(found.len() == 2 && is_near(found[0][0], 445.0, 0.015) && is_near(found[1][0], 665.0, 0.015), "{table}");
    assert!(read(&folder, "images/slant-stack.svg").contains("Slant stack of RR"));

    write_recipe(&folder, include_str!("../../../recipe/tests/fixtures/dispersion-1.json"));
    phasefront(&folder, "run recipe.json --out results").unwrap();
    let corrected = columns(&read(&folder, "results/curves.csv"), ["mode", "period_s"]);
    assert_eq!(corrected, [[0.0, 0.8], [0.0, 1.0], [2.0, 0.8], [2.0, 1.0]]);
}

#[test]
fn a_mode_keeps_its_name_through_tables_and_projects() {
    let folder = TempDir::new().unwrap();
    write_survey(&folder, "survey.zip", 8, &[("", "ZZ", &[445.0, 665.0]), ("", "TT", &[475.0])], 0);
    phasefront(&folder, "measure survey.zip --mode 1 --periods 1 --out times.phasefront").unwrap();
    phasefront(&folder, "measure times.phasefront --out times.csv").unwrap();
    assert!(read(&folder, "times.csv").lines().skip(1).all(|row| row.ends_with(",rayleigh,1")));
    phasefront(&folder, "map times.csv --stations survey.zip --grid 250 --out overtone.csv").unwrap();
    phasefront(&folder, "map survey.zip --component TT --mode 0 --periods 1 --grid 250 --out love.csv").unwrap();
    for (name, label, truth) in [("overtone.csv", ",rayleigh,1,phase", 665.0), ("love.csv", ",love,0,phase", 475.0)] {
        let table = read(&folder, name);
        let velocities = columns(&table, ["velocity_m_s"]);
        let squares = velocities.iter().map(|[velocity]| (velocity / truth - 1.0).powi(2));
        let error = (squares.sum::<f64>() / velocities.len() as f64).sqrt();
        println!("{name}: {} cells, RMS error {:.2}%", velocities.len(), 100.0 * error);
        assert!(velocities.len() > 80 && error < 0.02 && table.lines().skip(1).all(|row| row.ends_with(label)));
    }
    let refusal = phasefront(&folder, "map times.csv --stations survey.zip --mode 0 --out map.csv").unwrap_err();
    assert!(refusal.contains("Rayleigh overtone 1"), "{refusal}");
    let refusal = phasefront(&folder, "map survey.zip --component TT --mode 1 --out map.csv").unwrap_err();
    assert!(refusal.contains("Mode 1 is not found"), "{refusal}");
}

#[test]
fn real_correlations_give_one_curve_near_the_authors_picks() {
    let Some(folder) = real_data(&["feidong/correlations-sac.zip", "feidong/author-phase-picks.csv"]) else { return };
    phasefront(&folder, "dispersion correlations-sac.zip --out curves.csv").unwrap();
    let curve = columns(&read(&folder, "curves.csv"), ["mode", "period_s", "velocity_m_s"]);
    let theirs = columns(&read(&folder, "author-phase-picks.csv"), ["period_s", "velocity_m_s"]);
    assert!(curve.iter().all(|point| point[0] == 0.0));
    for period in [2.0, 2.4, 2.8, 3.4, 4.0] {
        let ours = curve.iter().find(|point| point[1] == period).unwrap()[2];
        let median =
            median(&mut theirs.iter().filter(|pick| pick[0] == period).map(|pick| pick[1]).collect::<Vec<_>>());
        println!("{period} s: {ours:.0} m/s, the authors {median:.0}");
        assert!(is_near(ours, median, 0.05));
    }
}

#[test]
fn the_cube_holds_every_period_and_its_section_follows_the_line() {
    let folder = TempDir::new().unwrap();
    let call = "synth lens --layout regular --aperture 2000 --spacing 250 --sources 12 --grid 200 --out map.csv --cube";
    phasefront(&folder, &format!("{call} volume.nc --periods 1,1.2,1.5 --section -900,0,900,0")).unwrap();
    assert!(read(&folder, "volume-section.svg").contains("Distance from A"));
    let Some(volume) = phasefront_testing::python("read_cube.py", folder.path()) else { return };
    let rows = columns(&read(&folder, "map.csv"), ["period_s", "x_m", "y_m", "velocity_m_s"]);
    let cells = volume.as_array().unwrap();
    assert_eq!(cells.len(), rows.len());
    for (cell, row) in cells.iter().zip(rows) {
        assert!((0..4).all(|column| (cell[column].as_f64().unwrap() - row[column]).abs() < 1e-3), "{cell} {row:?}");
    }
    let refusal = phasefront(&folder, &format!("{call} volume.nc --periods 1")).unwrap_err();
    assert!(refusal.contains("two or more periods"), "{refusal}");
}
