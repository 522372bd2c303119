//! Small surveys, and files of every format made from them.

use crate::support::file;
use flate2::{Compression, write::GzEncoder};
use hdf5_pure::{AttrValue, FileBuilder};
use phasefront_core::random::Random;
use phasefront_core::survey::{Correlation, LonLat, Point, Stations, Waveform};
use phasefront_formats::{MemoryInput, SegyWriter, ZipWriter, write_sac, write_stations_csv};
use std::io::Write;

pub fn geographic(count: usize) -> Stations {
    let place = |index: usize| LonLat { lon: 117.25 + (index % 4) as f64 / 8.0, lat: 31.5 + (index / 4) as f64 / 16.0 };
    Stations::geographic((0..count).map(|index| (format!("S{index:03}"), place(index))).collect()).unwrap()
}

pub fn local(count: usize) -> Stations {
    let point = |index: usize| Point::new(-553.25 + 50.0 * (index % 10) as f64, 300.0 * (index / 10) as f64);
    Stations::local((0..count).map(|index| (format!("S{index:03}"), point(index))).collect()).unwrap()
}

/// Two-sided noise for every pair, with `reach` samples each side of zero lag.
pub fn correlations(stations: &Stations, reach: usize) -> Vec<Correlation> {
    let (count, mut random) = (stations.len() as u32, Random::new(1, 0));
    let pairs = (0..count).flat_map(|source| (source + 1..count).map(move |receiver| (source, receiver)));
    let mut noise = || (0..=2 * reach).map(|_| random.uniform() as f32 - 0.5).collect();
    let mut waveform = || Waveform { interval: 0.05, first_lag: -(reach as f64) / 20.0, samples: noise() };
    pairs.map(|(source, receiver)| Correlation { source, receiver, waveform: waveform() }).collect()
}

pub fn station_table(stations: &Stations) -> MemoryInput {
    let mut table = file("stations.csv", []);
    write_stations_csv(&mut table.bytes, stations).unwrap();
    table
}

pub fn sac(stations: &Stations, correlations: &[Correlation], component: &str) -> Vec<MemoryInput> {
    let one = |pair: &Correlation| {
        let name = format!("{}_{}.{component}.sac", stations.name(pair.source), stations.name(pair.receiver));
        let mut sac = file(&name, []);
        write_sac(&mut sac.bytes, stations, pair, component).unwrap();
        sac
    };
    correlations.iter().map(one).collect()
}

pub fn segy(stations: &Stations, correlations: &[Correlation]) -> MemoryInput {
    let mut writer = SegyWriter::new(Vec::new(), stations);
    correlations.iter().for_each(|correlation| writer.write(correlation).unwrap());
    file("survey.sgy", writer.finish().unwrap())
}

pub fn zip(members: &[MemoryInput]) -> MemoryInput {
    let mut writer = ZipWriter::new(Vec::new());
    members.iter().for_each(|member| writer.add(&member.name, &member.bytes).unwrap());
    file("all.zip", writer.finish().unwrap())
}

pub fn tar(members: &[MemoryInput]) -> MemoryInput {
    let mut builder = tar::Builder::new(Vec::new());
    for member in members {
        let mut header = tar::Header::new_gnu();
        header.set_size(member.bytes.len() as u64);
        builder.append_data(&mut header, &member.name, &member.bytes[..]).unwrap();
    }
    file("all.tar", builder.into_inner().unwrap())
}

pub fn gzip(plain: &MemoryInput) -> MemoryInput {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::new(2));
    encoder.write_all(&plain.bytes).unwrap();
    file(&format!("{}.gz", plain.name), encoder.finish().unwrap())
}

pub const YAO: &str = "117.25 31.5 12\n117.375 31.5 28\n0 1 1\n0.5 2 -2\n1.0 3 -3\n1.5 4 -4\n";
pub const SEISLIB: &str = "31.5 117.25 31.5 117.375 3000\n31.5 117.25 31.5 117.5 3100\n31.5 117.375 31.5 117.5 3200\n";
pub const KAESTLE: &str =
    "# Love AN\n# Periods: 2.0 2.5\n31.5 117.25 31.5 117.375 nan 4.1\n31.5 117.25 31.5 117.5 8.3 8.0 0.2\n";
pub const DSURF_DATA: &str = "# 31.5 117.25 2 2 0\n31.5 117.375 2.5\n31.5 117.5 2.75\n\
                              # 31.5 117.25 1 2 1\n31.5 117.375 2.1\n# 31.5 117.25 1 1 0\n31.5 117.5 2.9\n";
pub const DSURF_PERIODS: &str =
    "data.dat c: data file\n2 c: kmaxRc\n1.0 1.5\n1 c: kmaxRg\n4\n1 c: kmaxLc\n7\n0 c: kmaxLg\n";
pub const STATION_XML: &str = r#"<?xml version="1.0"?><FDSNStationXML><Network code="XX"><Station code="A">
    <Latitude>31.5</Latitude><Longitude>117.25</Longitude><Channel><Latitude>1</Latitude></Channel></Station>
    <Station code="B"><Latitude>31.5</Latitude><Longitude>117.375</Longitude></Station></Network></FDSNStationXML>"#;
pub const FDSN_TEXT: &str = "#Network | Station | Location | Channel | Latitude | Longitude | SiteName\n\
                             XX|A||BHZ|31.5|117.25|Hill, top\nXX|A||BHN|31.5|117.25|Hill, top\nXX|B||BHZ|31.5|117.375|\n";
const NOISEPY_PARAMETERS: [(&str, f64); 5] =
    [("dt", 0.5), ("lonS", 117.25), ("latS", 31.5), ("lonR", 117.375), ("latR", 31.5)];
const SAMPLES: [f32; 5] = [1.0, 2.0, 3.0, 4.0, 5.0];

fn sac_text(binary: &[u8]) -> String {
    let row = |words: &[u8], show: fn([u8; 4]) -> String| {
        words.as_chunks().0.iter().map(|&word| show(word)).collect::<String>() + "\n"
    };
    let floats = |bytes: &[u8]| {
        bytes.chunks(20).map(|words| row(words, |word| format!(" {}", f32::from_le_bytes(word)))).collect::<String>()
    };
    let integers: String =
        binary[280..440].chunks(20).map(|words| row(words, |word| format!(" {}", i32::from_le_bytes(word)))).collect();
    let text: String = binary[440..632].chunks(24).map(|line| format!("{}\n", String::from_utf8_lossy(line))).collect();
    floats(&binary[..280]) + &integers + &text + &floats(&binary[632..])
}

fn miniseed() -> Vec<u8> {
    let mut record = b"000001D             ".to_vec();
    // The date; the time; samples and their rate; flags; a correction; offsets; then blockette 1000.
    let words: [u16; 18] = [1970, 1, 0, 0, 0, 5, 2, 1, 0, 1, 0, 0, 56, 48, 1000, 0, 0x0401, 0x0700];
    record.extend(
        words.iter().flat_map(|word| word.to_be_bytes()).chain(SAMPLES.iter().flat_map(|sample| sample.to_be_bytes())),
    );
    record.resize(128, 0);
    record
}

fn asdf() -> Vec<u8> {
    let mut builder = FileBuilder::new();
    let mut auxiliary = builder.create_group("AuxiliaryData");
    let mut stack = auxiliary.create_group("Allstack_linear");
    let dataset = stack.create_dataset("ZZ").with_f32_data(&SAMPLES);
    for (name, value) in NOISEPY_PARAMETERS {
        dataset.set_attr(name, AttrValue::F64(value));
    }
    auxiliary.add_group(stack.finish());
    builder.add_group(auxiliary.finish());
    builder.finish().unwrap()
}

fn noisepy_store() -> Vec<u8> {
    let header = "{'descr': '<f4', 'fortran_order': False, 'shape': (1, 5), }\n";
    let array = [
        b"\x93NUMPY\x01\x00",
        &[header.len() as u8, 0][..],
        header.as_bytes(),
        &SAMPLES.map(f32::to_le_bytes).concat(),
    ]
    .concat();
    let parameters = NOISEPY_PARAMETERS.map(|(name, value)| format!("\"{name}\": {value}")).join(", ");
    let json = format!(r#"{{"metadata": [["ZZ", "Allstack_linear", {{{parameters}}}]]}}"#);
    tar(&[file("array.npy", array), file("params.json", json)]).bytes
}

/// For each format, a file, and any other that it needs.
pub fn every_format() -> Vec<Vec<MemoryInput>> {
    let stations = geographic(3);
    let pairs = correlations(&stations, 10);
    let (sacs, segy) = (sac(&stations, &pairs, "ZZ"), segy(&stations, &pairs));
    let times = "source,receiver,period_s,time_s,status\nS000,S001,2,4.1,kept\n\"S000\",S002,2,,low_snr\n";
    let utf16: Vec<u8> = "\u{feff}name\tx_m\ty_m\r\nA\t1,5\t2\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    vec![
        vec![sacs[0].clone()],
        vec![file("text.sac", sac_text(&sacs[0].bytes))],
        vec![file("A_B.dat", YAO)],
        vec![file("survey.su", &segy.bytes[3600..])],
        vec![segy],
        vec![file("XX_A_XX_B.MSEED", miniseed()), file("stations.txt", FDSN_TEXT)],
        vec![file("XX.A_XX.B.h5", asdf())],
        vec![file("XX.A/XX.B/span.tar", noisepy_store())],
        vec![zip(&sacs)],
        vec![tar(&sacs)],
        vec![gzip(&tar(&sacs))],
        vec![file("times.csv", times), station_table(&stations)],
        vec![file("input_5.00s.txt", SEISLIB)],
        vec![file("love.dat", KAESTLE)],
        vec![file("data.dat", DSURF_DATA), file("DSurfTomo.in", DSURF_PERIODS)],
        vec![file("DSurfTomo.in", DSURF_PERIODS), file("data.dat", DSURF_DATA)],
        vec![station_table(&stations)],
        vec![file("stations.txt", "A 117.25 31.5 10\nB 117.375 31.5 12\n")],
        vec![file("stations.txt", utf16)],
        vec![file("stations.txt", FDSN_TEXT)],
        vec![file("stations.xml", STATION_XML)],
    ]
}
