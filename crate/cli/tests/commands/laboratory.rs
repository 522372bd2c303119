//! `synth` and `run`, as a script uses them.

use crate::{columns, phasefront, read, real_data};
use phasefront_core::statistics::{correlation, mean};
use std::fs;
use std::path::Path;
use tempfile::TempDir;

/// 961 stations 100 m apart over the 800 m checkerboard, with waves of 1.5 s.
const DENSE: &str = "synth checkerboard --layout regular --physics waves --periods 1.5 --sources 60";
const SMALL: &str = "synth lens --layout regular --aperture 1000 --periods 0.5 --sources 16 --grid 50";

/// The correlation, RMS error (m/s) and number of cells of map.csv, against the checkerboard's formula.
fn checkerboard_score(folder: &TempDir) -> (f64, f64, usize) {
    let cells = columns(&read(folder, "map.csv"), ["x_m", "y_m", "velocity_m_s"]);
    assert!(cells.iter().all(|cell| cell[0] % 50.0 == 0.0));
    let wave = |metres: f64| (std::f64::consts::TAU * metres / 800.0).cos();
    let (found, expected): (Vec<f64>, Vec<f64>) =
        cells.iter().map(|&[x, y, velocity]| (velocity, 400.0 + 20.0 * wave(x) * wave(y))).unzip();
    let error = mean(&found.iter().zip(&expected).map(|(a, b)| (a - b).powi(2)).collect::<Vec<_>>()).sqrt();
    (correlation(&found, &expected), error, cells.len())
}

/// The errors of eikonal and of Helmholtz tomography by `command`.
fn errors_of(folder: &TempDir, command: &str) -> [f64; 2] {
    ["eikonal", "helmholtz"].map(|method| {
        phasefront(folder, &format!("{command} --method {method} --out map.csv")).unwrap();
        let (_, error, cells) = checkerboard_score(folder);
        assert!(cells > 3300, "{cells} cells are too few of the array's 3,721");
        error
    })
}

#[test]
fn the_benchmark_layout_recovers_the_checkerboard_from_120_sources() {
    let Some(folder) = real_data(&["layouts/valhall-like.csv"]) else { return };
    phasefront(&folder, "synth checkerboard --stations valhall-like.csv --periods 1 --sources 120 --out map.csv")
        .unwrap();
    let (agreement, error, cells) = checkerboard_score(&folder);
    assert!(agreement >= 0.74 && error <= 7.0 && cells >= 12_000, "{agreement}, {error} m/s, {cells} cells");
}

#[test]
fn helmholtz_has_a_quarter_of_the_eikonal_error_on_a_dense_array_and_from_its_table() {
    let folder = tempfile::tempdir().unwrap();
    let direct = errors_of(&folder, &format!("{DENSE} --results all"));
    let tabled = errors_of(&folder, "map all/times.csv --stations all/stations.csv --periods 1.5");
    for [eikonal, helmholtz] in [direct, tabled] {
        assert!(helmholtz <= eikonal / 4.0, "{helmholtz} against {eikonal} m/s");
    }
}

#[test]
fn amplitude_noise_does_not_make_helmholtz_worse_than_eikonal() {
    let folder = tempfile::tempdir().unwrap();
    let [eikonal, helmholtz] = errors_of(&folder, &format!("{DENSE} --amplitude-noise 5"));
    assert!(helmholtz <= eikonal, "{helmholtz} against {eikonal} m/s");
}

#[test]
fn every_study_writes_the_map_table_and_its_figures() {
    let folder = tempfile::tempdir().unwrap();
    for (study, figure, more_columns) in [
        ("recovery", "residual", ""),
        ("wavefield", "wavefield", ""),
        ("stacking", "stack-curve", ""),
        ("comparison", "difference", ",eikonal_m_s,helmholtz_m_s"),
        ("periods", "period-curve", ",eikonal_m_s,helmholtz_m_s"),
        ("tension --tensions 0.01,0.5", "tension-curve", ""),
        ("sizes --sizes 300,600", "smallest-size", ",smallest_size_m"),
        ("correlation", "correlation-length", ",correlation_length_m"),
    ] {
        phasefront(&folder, &format!("{SMALL} --study {study} --out map.csv --results {figure}")).unwrap();
        let table = fs::read_to_string(folder.path().join("map.csv")).unwrap();
        let header = format!("period_s,x_m,y_m,lon,lat,velocity_m_s,sigma_m_s,count,true_m_s{more_columns}");
        assert_eq!(table.lines().next(), Some(header.as_str()));
        assert!(table.lines().count() > 300, "{study}");
        for name in [&format!("{figure}-0.5s.svg"), "summary.json", "report.html"] {
            assert!(folder.path().join(figure).join(name).is_file(), "{study} lacks {name}");
        }
    }
}

#[test]
fn a_link_runs_as_its_recipe_does_and_a_cut_one_is_refused() {
    let (folder, fixtures) = (tempfile::tempdir().unwrap(), Path::new("../recipe/tests/fixtures"));
    let link = format!("page/#{}", fs::read_to_string(fixtures.join("link-1.txt")).unwrap().trim());
    fs::copy(fixtures.join("recipe-1.json"), folder.path().join("recipe.json")).unwrap();
    phasefront(&folder, "run recipe.json --out filed").unwrap();
    phasefront(&folder, &format!("run {link} --out linked")).unwrap();
    for name in ["map.csv", "curve.csv", "summary.json", "report.html"] {
        let [filed, linked] = ["filed", "linked"].map(|run| fs::read(folder.path().join(run).join(name)).unwrap());
        assert!(filed == linked, "{name} differs");
    }
    assert!(phasefront(&folder, &format!("run {} --out cut", &link[..200])).unwrap_err().contains("damaged"));
}

#[test]
fn a_bad_study_names_the_flag_to_change() {
    let folder = tempfile::tempdir().unwrap();
    for (flags, fix) in [
        ("tension --tensions 0.1,2", "--tensions"),
        ("sizes --sizes 60", "--sizes"),
        ("sizes --contrast 0", "--contrast"),
        ("wavefield --shown-source nobody", "--shown-source"),
    ] {
        let message = phasefront(&folder, &format!("{SMALL} --study {flags} --out map.csv")).unwrap_err();
        assert!(message.contains(fix), "{message}");
    }
    let periods = SMALL.replace("0.5", "1,2,3,4,5,6,7,8,9,10,11,12,13");
    assert!(
        phasefront(&folder, &format!("{periods} --study wavefield --out map.csv")).unwrap_err().contains("--periods")
    );
    assert!(!folder.path().join("map.csv").exists());
}

#[test]
fn following_a_station_writes_the_figures_of_each_step() {
    let folder = tempfile::tempdir().unwrap();
    fs::copy("../recipe/tests/fixtures/recipe-1.json", folder.path().join("recipe.json")).unwrap();
    assert!(phasefront(&folder, "run recipe.json --follow nobody --out out").unwrap_err().contains("--follow"));
    let stations = fs::read_to_string(folder.path().join("out/stations.csv")).unwrap();
    let (name, _) = stations.lines().nth(1).unwrap().split_once(',').unwrap();
    phasefront(&folder, &format!("run recipe.json --follow {name} --out out")).unwrap();
    let written: Vec<String> = fs::read_dir(folder.path().join("out"))
        .unwrap()
        .map(|file| file.unwrap().file_name().into_string().unwrap())
        .collect();
    for figure in ["source-distance", "source-surface", "source-eikonal", "cell-azimuth"] {
        assert!(written.iter().any(|name| name.starts_with(figure)), "{figure}");
    }
}
