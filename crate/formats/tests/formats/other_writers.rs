//! Files that ObsPy, h5py, NumPy and Python's archivers write as correlation codes do.

use crate::support::{floats, import, names, python, scratch};
use phasefront_core::survey::LonLat;
use phasefront_formats::FileInput;

#[test]
fn every_writer_gives_the_same_correlation() {
    let folder = scratch("writers");
    let Some(written) = python("write_correlations.py", &folder) else { return };
    let cases = written["cases"].as_array().unwrap();
    assert!(cases.len() > 20);
    for case in cases.iter().map(|case| case.as_str().unwrap()) {
        let catalog = import(&FileInput::walk(&[folder.join(case)]).unwrap());
        let context = format!("{case}: {:?}", catalog.report);
        assert!(catalog.report.skipped.is_empty() && catalog.require_data().is_ok(), "{context}");
        assert_eq!((names(&catalog), catalog.sample.len()), (vec!["CI.AAA", "CI.BBB"], 1), "{context}");
        assert_eq!(catalog.stations.lon_lat(0), Some(LonLat { lon: -119.25, lat: 34.75 }), "{context}");
        let (source, waveform) = (catalog.sample[0].source, &catalog.sample[0].waveform);
        assert_eq!((source, waveform.interval, waveform.first_lag), (0, 0.025, -15.0), "{context}");
        assert!(waveform.samples == floats(&written["samples"]), "{context}");
    }
}
