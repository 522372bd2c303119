//! Correlations: containers, components, lags and stations.

use crate::generated::{YAO, correlations, geographic, gzip, local, sac, segy, station_table, tar, zip};
use crate::support::{assert_skipped, assumes, file, import, import_with, left_out, names, seeded, streamed};
use phasefront_core::job::Unwatched;
use phasefront_core::survey::{LonLat, Point, Stations, Waveform};
use phasefront_formats::{ImportSettings, scan};
use proptest::prelude::*;

#[test]
fn every_container_gives_back_the_survey() {
    for stations in [geographic(5), local(12)] {
        let pairs = correlations(&stations, 20);
        let (sacs, segy) = (sac(&stations, &pairs, "ZZ"), segy(&stations, &pairs));
        for mut files in [
            sacs.iter().map(gzip).collect(),
            vec![zip(&sacs)],
            vec![gzip(&tar(&sacs))],
            vec![zip(&[gzip(&tar(&[zip(&sacs[..4])])), zip(&sacs[4..])])],
            vec![gzip(&tar(std::slice::from_ref(&segy)))],
            vec![file("survey.su", &segy.bytes[3600..])],
            vec![segy],
            sacs,
        ] {
            files.push(station_table(&stations));
            let catalog = import(&files);
            assert_eq!(catalog.report.skipped, [], "{}", files[0].name);
            assert_eq!((&catalog.stations, &catalog.sample), (&stations, &pairs), "{}", files[0].name);
            assert_eq!(streamed(&files, &catalog), pairs);
        }
    }
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn the_order_of_files_and_the_thread_count_change_nothing(order in Just((0..15).collect::<Vec<usize>>()).prop_shuffle(), threads in 1..4usize) {
        let stations = geographic(6);
        let files = sac(&stations, &correlations(&stations, 20), "ZZ");
        let shuffled: Vec<_> = order.iter().map(|&index| files[index].clone()).collect();
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let (plain, zipped) = (import(&files), pool.install(|| import(&[zip(&shuffled)])));
        prop_assert_eq!((&plain.stations, &plain.sample, &plain.report), (&zipped.stations, &zipped.sample, &zipped.report));
        prop_assert_eq!(streamed(&shuffled, &plain), plain.sample);
    }
}

#[test]
fn components_are_kept_apart() {
    let stations = geographic(3);
    let (vertical, transverse) = (correlations(&stations, 20), correlations(&stations, 30));
    let files =
        [sac(&stations, &transverse, "TT"), sac(&stations, &vertical[..1], "RR"), sac(&stations, &vertical, "ZZ")]
            .concat();
    let catalog = import(&files);
    let counts: Vec<_> =
        catalog.report.components.iter().map(|component| (component.name.as_str(), component.count)).collect();
    assert_eq!((counts, &catalog.sample), (vec![("RR", 1), ("TT", 3), ("ZZ", 3)], &vertical));
    assert_eq!(import_with(&files, r#"{"component": "tt"}"#).sample, transverse);
    let message = import(&files[..4]).require_data().unwrap_err().to_string();
    assert!(message.contains("--component RR|TT"), "{message}");
}

#[test]
fn yao_columns_are_the_two_sides() {
    let catalog = import(&[file("ZZ_A-B_30d.dat", YAO)]);
    let samples = vec![-4.0, -3.0, -2.0, 1.0, 2.0, 3.0, 4.0];
    assert_eq!(catalog.sample[0].waveform, Waveform { interval: 0.5, first_lag: -1.5, samples });
    assert_eq!(
        (names(&catalog), catalog.stations.lon_lat(1)),
        (vec!["A", "B"], Some(LonLat { lon: 117.375, lat: 31.5 }))
    );
    assert_skipped(&import(&[file("A_B.dat", format!("{YAO}3.0 5 -5\n"))]), "A_B.dat", "not evenly spaced");
}

#[test]
fn two_sided_files_that_claim_to_start_at_zero_raise_a_question() {
    let stations = geographic(4);
    for (peak, is_asked) in [(52, true), (4, false)] {
        let mut pairs = correlations(&stations, 50);
        for pair in &mut pairs {
            (pair.waveform.first_lag, pair.waveform.samples[peak]) = (0.0, 9.0);
        }
        let files = sac(&stations, &pairs, "ZZ");
        assert_eq!(
            import(&files).require_data().is_err_and(|error| error.to_string().contains("--zero-lag")),
            is_asked
        );
        for (answer, first_lag) in [("centre", -2.5), ("start", 0.0)] {
            let catalog = import_with(&files, &format!(r#"{{"zero_lag": "{answer}"}}"#));
            assert_eq!((catalog.require_data(), catalog.sample[0].waveform.first_lag), (Ok(()), first_lag));
        }
    }
}

#[test]
fn a_common_lag_offset_is_shown_and_can_be_removed() {
    let stations = geographic(8);
    let mut pairs = correlations(&stations, 100);
    assert!(!assumes(&import(&sac(&stations, &pairs, "ZZ")), "symmetric"));
    for (index, pair) in pairs.iter_mut().enumerate() {
        let pulse = |lag: f32| 3.0 * (-((lag.abs() - 20.0 - index as f32) / 2.0).powi(2)).exp();
        pair.waveform.samples.iter_mut().zip(0..).for_each(|(sample, at)| *sample += pulse((at - 101) as f32));
    }
    let files = sac(&stations, &pairs, "ZZ");
    assert!(assumes(&import(&files), "symmetric about a lag of 0.0500 s"));
    let corrected = import_with(&files, r#"{"lag_offset": 0.05}"#);
    assert!(!assumes(&corrected, "symmetric") && corrected.sample[0].waveform.lag(101).abs() < 1e-12);
}

#[test]
fn a_table_overrides_headers_and_its_far_stations_are_left_out() {
    let stations = geographic(2);
    let mut files = sac(&stations, &correlations(&stations, 20), "ZZ");
    files.push(file("old.csv", "name,lon,lat\nXX.S000,100,30\n"));
    let table = file("table.csv", "name,lon,lat\nXX.S000,117.25,31.51\nXX.S001,117.375,31.5\nXX.FAR,-60,-30\n");
    let catalog = scan(&files, Some(&table), &ImportSettings::default(), &Unwatched).unwrap();
    assert_eq!((names(&catalog), catalog.stations.lon_lat(0).unwrap().lat), (vec!["XX.S000", "XX.S001"], 31.51));
    assert!(assumes(&catalog, "moves XX.S000 furthest: by 1112 m") && assumes(&catalog, "left out: XX.FAR"));
    let error = scan(&files, Some(&files[0]), &ImportSettings::default(), &Unwatched).unwrap_err();
    assert!(error.to_string().contains("cannot serve as the station table"));
}

#[test]
fn missing_coordinates_name_the_file_and_the_fix() {
    let stations = local(3);
    let mut files = sac(&stations, &correlations(&stations, 20), "ZZ");
    let message = import(&files).require_data().unwrap_err().to_string();
    assert!(
        message.contains("S000_S001.ZZ.sac: There are no coordinates for station S000. Add a station table"),
        "{message}"
    );
    files.push(station_table(&local(2)));
    let catalog = import(&files);
    assert_skipped(&catalog, "S000_S002.ZZ.sac", "station S002");
    assert_eq!((catalog.report.correlations, left_out(&catalog, "no coordinates")), (1, 2));
}

#[test]
fn a_name_in_two_places_is_never_given_one_position() {
    let stations = geographic(4);
    let mut files = sac(&stations, &correlations(&stations, 20), "ZZ");
    files[0].bytes[4 * 35..4 * 36].copy_from_slice(&31.75f32.to_le_bytes());
    let catalog = import(&files);
    assert_eq!(names(&catalog), ["E117.25_N31.75", "S000", "S001", "S002", "S003"]);
    assert!(assumes(&catalog, "S000 in more than one place"));
}

#[test]
fn names_too_long_for_the_header_come_from_the_path() {
    let long = ["LINE_01_0001", "LINE_01_0002", "ÅÅÅÅÅ_1", "x東京東京"];
    let stations =
        Stations::local(long.iter().zip(0..).map(|(&name, x)| (name.into(), Point::new(x.into(), 0.0))).collect())
            .unwrap();
    let files = [sac(&stations, &correlations(&stations, 5), "ZZ"), vec![station_table(&stations)]].concat();
    let catalog = import(&files);
    assert_eq!((catalog.report.correlations, catalog.stations.len(), catalog.report.skipped), (6, 4, vec![]));
}

#[test]
fn both_directions_are_kept_and_repeats_are_counted() {
    let stations = geographic(2);
    let mut pairs = correlations(&stations, 20);
    pairs.push(phasefront_core::survey::Correlation { source: 1, receiver: 0, ..pairs[0].clone() });
    let files = sac(&stations, &pairs, "ZZ");
    let catalog = import(&[files[0].clone(), files[1].clone(), zip(&files)]);
    assert_eq!((&catalog.sample, left_out(&catalog, "repeat")), (&pairs, 2));
}

#[test]
fn segy_holds_long_intervals_and_lags() {
    let stations = local(2);
    let mut pairs = correlations(&stations, 600);
    (pairs[0].waveform.interval, pairs[0].waveform.first_lag) = (0.1, -60.0);
    assert_eq!(import(&[segy(&stations, &pairs), station_table(&stations)]).sample, pairs);
}

#[test]
fn one_station_on_another_continent_does_not_stop_the_rest() {
    let stations = geographic(4);
    let mut files = sac(&stations, &correlations(&stations, 20), "ZZ");
    files[0].bytes[4 * 35..4 * 37].fill(0);
    let catalog = import(&files);
    assert_skipped(&catalog, &files[0].name, "km from the rest");
    assert_eq!((catalog.stations, catalog.sample.len()), (stations, 5));
}
