//! Real files, against ObsPy, h5py, NumPy and their companion files.

use crate::support::{assert_skipped, data, file, floats, import, import_with, left_out, names, python};
use phasefront_formats::{Catalog, FileInput, MemoryInput};
use serde_json::Value;

/// The sample with two stations written into it, so that its waveform is not refused for lack of them.
fn as_pair(mut bytes: Vec<u8>, expected: &Value) -> [MemoryInput; 2] {
    for patch in expected["patches"].as_array().unwrap() {
        let values = patch[1].as_array().unwrap().iter().map(|byte| byte.as_u64().unwrap() as u8);
        bytes[patch[0].as_u64().unwrap() as usize..].iter_mut().zip(values).for_each(|(old, new)| *old = new);
    }
    [file("A_B", bytes), file("stations.csv", "name,x_m,y_m\nA,0,0\nB,100,0\n")]
}

fn check_waveform(catalog: &Catalog, expected: &Value, name: &str) {
    let waveform = &catalog.sample.first().unwrap_or_else(|| panic!("{name}: {:?}", catalog.report)).waveform;
    assert!(waveform.samples == floats(&expected["samples"]), "{name}");
    assert_eq!([waveform.interval as f32, waveform.first_lag as f32][..], floats(&expected["lags"]), "{name}");
}

/// Longitudes and latitudes agree to single precision.
fn check_place(catalog: &Catalog, station: u32, expected: &Value, name: &str) {
    let place = catalog.stations.lon_lat(station).unwrap();
    assert_eq!([place.lon as f32, place.lat as f32][..], floats(expected), "{name}");
}

#[test]
fn every_sample_reads_as_other_programs_read_it_or_is_refused_for_a_true_reason() {
    let Some(folder) = data("formats") else { return };
    let Some(described) = python("describe_samples.py", &folder) else { return };
    for input in FileInput::walk(&[&folder]).unwrap() {
        let name = input.path().strip_prefix(&folder).unwrap().to_string_lossy().replace('\\', "/");
        let expected = described.get(&name).unwrap_or_else(|| panic!("{name} has no description"));
        let mut inputs = vec![input.clone()];
        inputs.extend(expected["with"].as_str().map(|other| FileInput::new(folder.join(other)).unwrap()));
        let catalog = import(&inputs);
        if let Some(reason) = expected["refused"].as_str() {
            assert_skipped(&catalog, &name, reason);
            assert!(catalog.stations.is_empty(), "{name}");
        }
        if let Some(stations) = expected["stations"].as_object() {
            assert_eq!(catalog.stations.len(), stations.len(), "{name}: {:?}", catalog.report);
            for (station, place) in stations {
                let index =
                    catalog.stations.index_of(station).unwrap_or_else(|| panic!("{name}: {:?}", names(&catalog)));
                check_place(&catalog, index, place, &name);
            }
        }
        if expected.get("patches").is_some() {
            let inputs = as_pair(std::fs::read(input.path()).unwrap(), expected);
            check_waveform(&import_with(&inputs, r#"{"zero_lag": "start"}"#), expected, &name);
        } else if expected.get("samples").is_some() {
            check_waveform(&catalog, expected, &name);
            assert_eq!(catalog.stations.name(catalog.sample[0].source), expected["source"], "{name}");
            assert_eq!(catalog.require_data(), Ok(()));
        }
        if let Some(rows) = expected["times"].as_array() {
            check_times(&catalog, rows, &name);
        }
    }
}

/// Each row is a period, the two stations' longitudes and latitudes, and a time.
fn check_times(catalog: &Catalog, rows: &[Value], name: &str) {
    let mut found = std::collections::HashMap::new();
    for (period, pick) in catalog.picks.iter().flat_map(|period| period.picks.iter().map(|pick| (period.period, pick)))
    {
        let [from, to] = [pick.source, pick.receiver].map(|station| catalog.stations.lon_lat(station).unwrap());
        found.insert([period, from.lon, from.lat, to.lon, to.lat].map(|value| (value as f32).to_bits()), pick.time);
    }
    assert_eq!(found.len(), rows.len(), "{name}");
    for row in rows.iter().map(floats) {
        let time = found[&std::array::from_fn(|column| row[column].to_bits())];
        // ObsPy's geodesics are Vincenty's, and the times are in single precision.
        assert!((time / row[5] - 1.0).abs() < 1e-5, "{name}: {time} for {row:?}");
    }
}

#[test]
fn feidong_loads_and_agrees_with_its_originals() {
    let Some(folder) = data("feidong") else { return };
    let load = |names: &[&str]| {
        import(&FileInput::walk(&names.iter().map(|name| folder.join(name)).collect::<Vec<_>>()).unwrap())
    };
    let catalog = load(&["correlations-sac.zip"]);
    assert_eq!((catalog.stations.len(), catalog.sample.len(), left_out(&catalog, "all zeros")), (53, 1378 - 71, 71));
    let listed = load(&["stations.txt"]).stations;
    for station in 0..53 {
        assert_eq!(catalog.stations.name(station), listed.name(station));
        assert!((catalog.stations.distance(0, station) - listed.distance(0, station)).abs() < 2.0);
    }
    let originals = load(&["yao-text"]);
    assert_eq!(originals.sample.len(), 3);
    for original in &originals.sample {
        let pair = [original.source, original.receiver]
            .map(|station| listed.index_of(originals.stations.name(station)).unwrap());
        let converted = catalog.sample.iter().find(|other| [other.source, other.receiver] == pair).unwrap();
        let widened =
            |samples: &[f32], step| samples.iter().step_by(step).map(|&sample| f64::from(sample)).collect::<Vec<_>>();
        // The SAC files were filtered and decimated fivefold; a reversed lag axis would not correlate at all.
        let likeness = phasefront_core::statistics::correlation(
            &widened(&original.waveform.samples, 5),
            &widened(&converted.waveform.samples, 1),
        );
        assert!(likeness > 0.8, "{likeness}");
    }
    let picks = load(&["stations.txt", "author-phase-picks.csv", "author-group-picks.csv"]);
    assert_eq!((picks.report.travel_times, left_out(&picks, "group")), (3836, 4100));
}

#[test]
fn alaska_loads_whole() {
    let Some(folder) = data("alaska") else { return };
    let catalog = import(&FileInput::walk(&[folder]).unwrap());
    assert_eq!((catalog.stations.len(), &catalog.report.periods[..]), (512, &[20.0][..]));
    assert_eq!((catalog.report.travel_times, left_out(&catalog, "repeat")), (89_270 - 6_810, 6_810));
    assert_skipped(&catalog, "author-map-20s.csv", "velocity map");
}

#[test]
fn raw_noise_curves_and_models_are_refused_as_such() {
    let (Some(noise), Some(dispersion)) = (data("norsar"), data("dispersion")) else { return };
    let catalog = import(&FileInput::walk(&[noise, dispersion]).unwrap());
    assert_eq!(catalog.report.skipped.iter().filter(|skipped| skipped.reason.contains("one station")).count(), 42);
    for (name, words) in
        [("end.mod", "model"), ("nnall.dsp", "dispersion curve"), ("valhall-average.csv", "dispersion curve")]
    {
        assert_skipped(&catalog, name, words);
    }
}
