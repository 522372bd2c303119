//! Continuous records to correlations, and on to maps.

use crate::{columns, phasefront, read};
use phasefront_testing::{data, python};
use std::fs;
use tempfile::TempDir;

/// As `correlate_records.py` has them.
const PROCESSING: &str = "--max-lag 100 --min-frequency 0.1 --max-frequency 1 --window-length 1800 --burst-limit 0";

/// The RMS difference of a SAC file from `expected`, over the RMS of that.
fn misfit(folder: &TempDir, name: &str, expected: &serde_json::Value) -> f64 {
    let bytes = fs::read(folder.path().join(name)).unwrap();
    let found: Vec<f64> = bytes[632..].as_chunks().0.iter().map(|&word| f32::from_le_bytes(word).into()).collect();
    let expected: Vec<f64> = serde_json::from_value(expected.clone()).unwrap();
    // The product decimates to 4 Hz, and the script stays at 5 Hz: they share the whole seconds.
    let shared = || found.iter().step_by((found.len() - 1) / 200).zip(expected.iter().step_by(5));
    assert_eq!(shared().count(), 201);
    (shared().map(|(a, b)| (a - b).powi(2)).sum::<f64>() / shared().map(|(_, b)| b * b).sum::<f64>()).sqrt()
}

fn numbers(folder: &TempDir, name: &str) -> serde_json::Value {
    serde_json::from_str::<serde_json::Value>(&read(folder, name)).unwrap()["stats"].take()
}

#[test]
fn norsar_correlates_as_it_does_with_obspy_and_scipy() {
    let Some(records) = data("norsar") else { return };
    let Some(expected) = python("correlate_records.py", &records) else { return };
    let folder = TempDir::new().unwrap();
    let said = phasefront(&folder, &format!("correlate {} {PROCESSING} --out out", records.display())).unwrap();
    assert!(said.contains("861 pairs over 8 windows, as ZZ"), "{said}");
    let misfits: Vec<f64> =
        expected.as_object().unwrap().iter().map(|(name, one)| misfit(&folder, &format!("out/{name}"), one)).collect();
    println!("{misfits:.4?}");
    // The two treat the seconds that are missing at the records' ends differently.
    assert!(misfits.len() == 21 && misfits.iter().all(|&misfit| misfit < 0.02), "{misfits:?}");
}

#[test]
fn the_tensor_is_obspy_s_for_turned_sensors_in_every_format() {
    let folder = TempDir::new().unwrap();
    fs::create_dir(folder.path().join("records")).unwrap();
    let Some(expected) = python("correlate_records.py", &folder.path().join("records")) else { return };
    phasefront(&folder, &format!("correlate records {PROCESSING} --out out")).unwrap();
    let misfits: Vec<f64> =
        expected.as_object().unwrap().iter().map(|(name, one)| misfit(&folder, &format!("out/{name}"), one)).collect();
    println!("{misfits:.4?}");
    // One degree of rotation would leave 0.017.
    assert!(misfits.len() == 27 && misfits.iter().all(|&misfit| misfit < 0.005), "{misfits:?}");

    phasefront(&folder, &format!("correlate A.sgy B.sgy C.sgy {PROCESSING} --out segy")).unwrap();
    assert!(misfit(&folder, "segy/X1000_Y0_X3000_Y0.ZZ.sac", &expected["XX.A_XX.C.ZZ.sac"]) < 0.005);

    fs::write(folder.path().join("stations.csv"), "name,x_m,y_m\nA,0,0\nB,9000,0\n").unwrap();
    let unturned = format!("correlate records/A.mseed records/B.mseed --stations stations.csv {PROCESSING} --out two");
    let said = phasefront(&folder, &unturned).unwrap();
    assert!(said.contains("--horizontal-azimuth") && said.contains("as ZZ."), "{said}");
    assert!(phasefront(&folder, &format!("{unturned} --horizontal-azimuth 0")).unwrap().contains("as ZZ, RR, TT, ZR"));
    let said = phasefront(&folder, "correlate records/A.mseed records/B.mseed --out none").unwrap_err();
    assert!(said.contains("no coordinates for station XX.A. Add a station table"), "{said}");
}

#[test]
fn generated_records_give_their_beam_and_substacks_that_stay_apart() {
    let folder = TempDir::new().unwrap();
    phasefront(
        &folder,
        "synth-noise --recorders 16 --hours 0.5 --one-sided 100 --source-azimuth 300 --source-spread 0 --out raw",
    )
    .unwrap();
    phasefront(&folder, "noise raw --beam-frequency 1 --out figures").unwrap();
    let beam = numbers(&folder, "figures/summary.json");
    let [azimuth, velocity] = ["beam_azimuth", "beam_velocity"].map(|id| beam[id].as_f64().unwrap());
    assert!((azimuth - 300.0).abs() < 4.0 && (velocity / 450.0 - 1.0).abs() < 0.06, "{beam}");
    assert!(read(&folder, "figures/spectrogram.svg").contains("Frequency (Hz)"));

    let said =
        phasefront(&folder, "correlate raw --max-lag 10 --components diagonal --substacks 2 --whiten --out stack/")
            .unwrap();
    assert!(said.contains("warning: --whiten destroys the amplitudes"), "{said}");
    let refusal = phasefront(&folder, "map stack --periods 1 --method helmholtz --out map.csv").unwrap_err();
    assert!(refusal.contains("correlate without whitening"), "{refusal}");
    for name in ["stack", "stack-substacks/substack-01", "stack-substacks/substack-02"] {
        assert_eq!(fs::read_dir(folder.path().join(name)).unwrap().count(), 1 + 3 * 120);
    }
    assert!(read(&folder, "stack-substacks/substacks.csv").contains("substack-02,2020-01-01T00:1"));
    assert!(
        phasefront(&folder, "correlate raw --components vertical --out stack")
            .unwrap()
            .contains("also holds older files")
    );
    assert!(phasefront(&folder, "correlate stack --out again").unwrap_err().contains("It is a correlation"));
}

#[test]
fn a_saved_recipe_gives_correlations_that_map_to_the_truth() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("recipe.json"), include_str!("../../../recipe/tests/fixtures/noise-1.json")).unwrap();
    phasefront(&folder, "run recipe.json --out results").unwrap();
    assert_eq!(numbers(&folder, "results/summary.json")["pairs"], 630.0);
    assert!(read(&folder, "results/convergence-frequency.svg").contains("Stack length"));
    phasefront(&folder, "map results/correlations --periods 0.8 --out map.csv").unwrap();
    let cells = columns(&read(&folder, "map.csv"), ["velocity_m_s"]);
    let squares: f64 = cells.iter().map(|[velocity]| (velocity / (450.0 * 0.8_f64.powf(0.3)) - 1.0).powi(2)).sum();
    assert!(cells.len() > 30 && (squares / cells.len() as f64).sqrt() < 0.02, "{cells:?}");
}
