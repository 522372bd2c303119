//! Continuous records, against ObsPy and the FDSN's reference files.

use crate::support::{data, file, floats, import, python, seeded};
use phasefront_core::job::Unwatched;
use phasefront_core::noise::{Records, Sensor, Span, Trace};
use phasefront_core::survey::{Correlation, Point, Stations, Waveform};
use phasefront_formats::{
    ImportSettings, Input, MemoryInput, RecordFiles, RecordIndex, ZipWriter, index_records, utc, write_sac,
    write_sac_record,
};
use proptest::prelude::*;

const ALWAYS: Span = Span { start: -1e10, end: 1e10 };

struct Opened(RecordIndex, Vec<Box<dyn Input>>);

impl Opened {
    fn new(files: Vec<MemoryInput>, station: &str) -> Self {
        let table = file("stations.csv", format!("name,x_m,y_m\n{station},0,0\n"));
        let inputs: Vec<Box<dyn Input>> = files.into_iter().map(|file| Box::new(file) as _).collect();
        Self(index_records(&inputs, Some(&table), (&ImportSettings::default(), Some(0.0)), &Unwatched).unwrap(), inputs)
    }

    fn traces(&self, span: Span) -> [Trace; 4] {
        RecordFiles { index: &self.0, inputs: &self.1 }.fetch(0, &Sensor::ALL, span).unwrap()()
    }

    fn vertical(&self, span: Span) -> Vec<(f64, Vec<f32>)> {
        self.traces(span)[0].stretches().map(|(start, _, samples)| (start, samples.to_vec())).collect()
    }
}

/// A lone horizontal is not read, so the channel `code` of miniSEED 2 becomes the vertical, and the others pressure.
fn as_vertical(mut bytes: Vec<u8>, code: &str) -> Vec<u8> {
    let is_header = |record: &&mut [u8]| record[..6].iter().all(u8::is_ascii_digit) && b"DRQM".contains(&record[6]);
    for record in bytes.chunks_exact_mut(256).filter(is_header) {
        let is_wanted = record[15..18] == *code.as_bytes();
        record[15..18].copy_from_slice(if is_wanted { b"BHZ" } else { b"BDH" });
    }
    bytes
}

#[test]
fn every_sample_file_reads_as_its_reference_says() {
    let Some(folder) = data("formats") else { return };
    let Some(described) = python("describe_records.py", &folder) else { return };
    let mut compared = 0;
    for (name, traces) in described.as_object().unwrap() {
        let (mut bytes, traces) = (std::fs::read(folder.join(name)).unwrap(), traces.as_array().unwrap());
        if traces.is_empty() {
            assert!(
                Opened::new(vec![file(name, bytes.clone())], "X").0.report.skipped[0].reason.contains("no samples")
            );
        }
        if name.ends_with(".sac") {
            bytes[600..608].copy_from_slice(b"Z       ");
        }
        for expected in traces.chunk_by(|a, b| a["channel"] == b["channel"]) {
            let [station, code] = ["station", "channel"].map(|key| expected[0][key].as_str().unwrap());
            let opened = Opened::new(vec![file(name, as_vertical(bytes.clone(), code))], station);
            let trace = &opened.traces(ALWAYS)[0];
            assert_eq!((trace.stretches().count(), opened.0.report.skipped_total), (expected.len(), 0), "{name}");
            for ((start, interval, samples), expected) in trace.stretches().zip(expected) {
                assert!((start - expected["start"].as_f64().unwrap()).abs() < 2e-6, "{name}: {start}");
                assert!((interval / expected["interval"].as_f64().unwrap() - 1.0).abs() < 1e-7, "{name}");
                assert!(samples == floats(&expected["samples"]), "{name}");
                compared += 1;
            }
        }
    }
    assert!(compared >= 30, "{compared}");
}

/// A record of 128 bytes with 26 samples in Steim 1, a second apart, from this second of 2020.
fn record(channel: &str, second: u16, first: i32) -> Vec<u8> {
    let mut bytes = format!("000001D STA    {channel}XX").into_bytes();
    let clock = [(second / 3600) as u8, (second / 60 % 60) as u8, (second % 60) as u8];
    bytes.extend([
        7, 228, 0, 1, clock[0], clock[1], clock[2], 0, 0, 0, 0, 26, 0, 1, 0, 1, 0, 0, 0, 1, 0, 0, 0, 0, 0, 64, 0, 48,
    ]);
    bytes.extend([3, 232, 0, 0, 10, 1, 7, 0, 0, 0, 0, 0, 0, 0, 0, 0]);
    let words = [0x02aa_aaaa, first, first + 25].into_iter().chain([0x0001_0001; 13]);
    bytes.extend(words.flat_map(i32::to_be_bytes));
    bytes
}

const NEW_YEAR: f64 = 1_577_836_800.0;

/// Two channels in turn, each counting its seconds.
fn multiplexed(records: u16) -> Vec<u8> {
    let both = |second: u16| [record("BHZ", second, second.into()), record("BDH", second, -i32::from(second))].concat();
    (0..records).flat_map(|number| both(26 * number)).collect()
}

#[test]
fn a_window_is_read_alone_from_files_in_any_order_and_any_wrapping() {
    let whole = multiplexed(2000);
    let (early, late) = (whole[..300_032].to_vec(), whole[256_000..].to_vec());
    let mut zip = ZipWriter::new(Vec::new());
    zip.add("day/all", &whole).unwrap();
    let shuffled: Vec<u8> = whole.chunks(128).rev().flatten().copied().collect();
    let ways = [
        vec![file("a", late), file("b", early)],
        vec![file("a.zip", zip.finish().unwrap())],
        vec![file("a", shuffled)],
    ];
    for files in ways {
        let opened = Opened::new(files, "STA");
        assert_eq!(
            opened.0.inventory.channels[0][0].as_ref().unwrap().spans,
            [Span { start: NEW_YEAR, end: NEW_YEAR + 52_000.0 }]
        );
        let window = opened.vertical(Span { start: NEW_YEAR + 25_990.0, end: NEW_YEAR + 31_000.0 });
        assert_eq!(window, [(NEW_YEAR + 25_974.0, (25_974..31_018).map(|second| second as f32).collect())]);
    }
}

#[test]
fn damage_costs_only_the_records_that_it_touches() {
    let mut bytes = multiplexed(10);
    bytes[2 * 256 + 100] ^= 4;
    bytes[5 * 256..][..30].fill(b'x');
    bytes.truncate(9 * 256 + 70);
    let opened = Opened::new(vec![file("a.mseed", bytes)], "XX.STA");
    assert!(opened.0.report.skipped[0].reason.contains("damaged or cut short"));
    let stretches: Vec<_> =
        opened.vertical(ALWAYS).iter().map(|(start, samples)| (start - NEW_YEAR, samples.len())).collect();
    assert_eq!((stretches, opened.traces(ALWAYS)[0].damaged), (vec![(0.0, 52), (78.0, 52), (156.0, 78)], 1));
}

fn sac(channel: &str, start: f64, interval: f64, count: u16) -> MemoryInput {
    let mut bytes = Vec::new();
    write_sac_record(&mut bytes, ["STA", channel], start, interval, &Vec::from_iter((0..count).map(f32::from)))
        .unwrap();
    file(&format!("{channel}{start}.sac"), bytes)
}

#[test]
fn the_best_channel_is_chosen_and_the_rest_are_counted() {
    let at_rate = |(channel, rate): (&str, f64)| sac(channel, NEW_YEAR + 0.017, 1.0 / rate, 3000);
    let files = [("LHZ", 1.0), ("BHZ", 30.0), ("HNZ", 100.0), ("BHE", 30.0), ("VMZ", 0.1), ("BDH", 30.0)].map(at_rate);
    let opened = Opened::new(files.into(), "STA");
    let intervals = opened.0.inventory.channels[0].each_ref().map(|channel| Some(channel.as_ref()?.interval));
    assert_eq!(intervals, [Some(1.0 / 30.0), None, None, Some(1.0 / 30.0)]);
    let left_out: Vec<&str> = opened.0.report.left_out.iter().map(|reason| &reason.name[..3]).collect();
    assert_eq!(left_out, ["BHE", "HNZ", "LHZ", "VMZ"]);
    let window = &opened.vertical(Span { start: NEW_YEAR + 50.03, end: NEW_YEAR + 51.0 })[0];
    assert!((window.0 - NEW_YEAR - 50.017).abs() < 1e-6 && window.1[0] == 1500.0 && window.1.len() == 30);
}

#[test]
fn the_dip_tells_the_vertical_from_the_horizontals() {
    let turned = |(channel, azimuth, incidence): (&str, f32, f32)| {
        let mut input = sac(channel, NEW_YEAR, 0.1, 100);
        // The header's cmpaz and cmpinc.
        input.bytes[228..236].copy_from_slice(&[azimuth.to_le_bytes(), incidence.to_le_bytes()].concat());
        input
    };
    let files = [("EH1", 0.0, 179.9), ("EH2", 90.0, 90.0), ("EH3", 0.0, 90.0)].map(turned);
    let opened = Opened::new(files.into(), "STA");
    let azimuths = opened.0.inventory.channels[0].each_ref().map(|channel| Some(channel.as_ref()?.azimuth));
    assert_eq!(azimuths, [Some(0.0), Some(0.0), Some(90.0), None]);
    assert_eq!(opened.vertical(Span { start: NEW_YEAR, end: NEW_YEAR + 5.0 })[0].1[1], -1.0);
}

#[test]
fn dates_are_those_of_the_calendar() {
    let dates = [0.0, -1.0, 951_868_799.0, 1_735_689_599.4, 4_107_542_400.0].map(utc);
    let expected = [
        "1970-01-01T00:00:00",
        "1969-12-31T23:59:59",
        "2000-02-29T23:59:59",
        "2024-12-31T23:59:59",
        "2100-03-01T00:00:00",
    ];
    assert_eq!(dates, expected);
}

#[test]
fn correlations_of_hydrophones_are_not_taken_for_vertical_ones() {
    let stations =
        Stations::local(vec![("A".into(), Point::new(0.0, 0.0)), ("B".into(), Point::new(9.0, 0.0))]).unwrap();
    let waveform = Waveform { interval: 1.0, first_lag: -2.0, samples: vec![0.0, 1.0, 2.0, 1.0, 0.0] };
    let correlation = Correlation { source: 0, receiver: 1, waveform };
    let files = ["PP", "PZ", "ZZ"].map(|component| {
        let mut bytes = Vec::new();
        write_sac(&mut bytes, &stations, &correlation, component).unwrap();
        file(&format!("A_B.{component}.sac"), bytes)
    });
    assert_eq!(import(&files).report.components.len(), 3);
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn corrupted_records_do_no_harm(kind in 0..3, changes in prop::collection::vec((0..700_usize, any::<u8>()), 1..8), length in 0..1500_usize) {
        let mut bytes = if kind == 0 { sac("BHZ", NEW_YEAR, 0.1, 100).bytes } else { multiplexed(4) };
        if kind == 2 {
            // A header of version 3, over the same Steim frame.
            let header = [&b"MS\x03\0\0\0\0\0\xe4\x07\x01\0\0\0\0\x0b"[..], &1.0_f64.to_le_bytes(), &[26, 0, 0, 0, 0, 0, 0, 0, 1, 24, 0, 0, 64, 0, 0, 0]];
            bytes[..64].copy_from_slice(&[&header.concat()[..], b"FDSN:XX_STA_00000_B_H_Z_"].concat());
        }
        changes.iter().for_each(|&(place, byte)| bytes[place] = byte);
        bytes.truncate(length);
        let opened = Opened::new(vec![file("record", bytes)], "STA");
        let report = &opened.0.report;
        if opened.0.inventory.stations.is_empty() {
            prop_assert!(report.skipped_total > 0 || !report.questions.is_empty());
        } else {
            // No sample is made up.
            let count: usize = opened.traces(ALWAYS).iter().flat_map(Trace::stretches).map(|stretch| stretch.2.len()).sum();
            prop_assert!(count <= 2 * length);
        }
    }
}
