//! Little-endian SAC, version 6, which every program reads.

use crate::records::calendar;
use crate::sac_header::*;
use phasefront_core::survey::{Correlation, Stations};
use std::io::{self, Write};
use std::ops::Range;

/// SAC has no place for Cartesian coordinates or for names over 8 bytes: call the file `SOURCE_RECEIVER.ZZ.sac`, and
/// put a station table beside it.
pub fn write_sac(out: impl Write, stations: &Stations, correlation: &Correlation, component: &str) -> io::Result<()> {
    write_marked_sac(out, stations, correlation, component, true)
}

/// As [`write_sac`], but the header says so if the processing has not kept the amplitude.
pub fn write_marked_sac(
    out: impl Write,
    stations: &Stations,
    correlation: &Correlation,
    component: &str,
    has_amplitude: bool,
) -> io::Result<()> {
    let Correlation { source, receiver, ref waveform } = *correlation;
    let mut floats = [UNSET as f32; FLOATS];
    [floats[DELTA], floats[B], floats[E]] =
        [waveform.interval, waveform.first_lag, waveform.last_lag()].map(|seconds| seconds as f32);
    floats[DIST] = (stations.distance(source, receiver) / 1e3) as f32;
    for (station, lon, lat) in [(source, EVLO, EVLA), (receiver, STLO, STLA)] {
        if let Some(place) = stations.lon_lat(station) {
            (floats[lon], floats[lat]) = (place.lon as f32, place.lat as f32);
        }
    }
    let mut names = vec![(KEVNM, stations.name(source)), (KSTNM, stations.name(receiver)), (KCMPNM, component)];
    names.extend((!has_amplitude).then_some((KUSER0, NO_AMPLITUDE)));
    write(out, floats, 0.0, &names, &waveform.samples)
}

/// One channel's continuous record, from `start` (s from 1970, to the millisecond).
pub fn write_sac_record(
    out: impl Write,
    [station, channel]: [&str; 2],
    start: f64,
    interval: f64,
    samples: &[f32],
) -> io::Result<()> {
    let mut floats = [UNSET as f32; FLOATS];
    [floats[DELTA], floats[B], floats[E]] =
        [interval, 0.0, (samples.len() as f64 - 1.0) * interval].map(|seconds| seconds as f32);
    write(out, floats, start, &[(KSTNM, station), (KCMPNM, channel)], samples)
}

fn write(
    mut out: impl Write,
    floats: [f32; FLOATS],
    reference_time: f64,
    names: &[(Range<usize>, &str)],
    samples: &[f32],
) -> io::Result<()> {
    let mut integers = [UNSET; INTEGERS];
    integers[NZYEAR..NZYEAR + 6].copy_from_slice(&calendar(reference_time));
    (integers[NVHDR], integers[NPTS], integers[IFTYPE]) = (6, samples.len() as i32, TIME_SERIES);
    // Evenly spaced, of positive polarity, open to overwriting, and with a distance that is not to be worked out again.
    integers[LEVEN..LEVEN + 4].copy_from_slice(&[1, 1, 1, 0]);
    let mut text = b"-12345  ".repeat((HEADER_BYTES - TEXT_START) / 8);
    for (field, value) in names {
        text[field.clone()]
            .iter_mut()
            .zip(value.bytes().chain(std::iter::repeat(b' ')))
            .for_each(|(byte, letter)| *byte = letter);
    }
    let mut bytes = Vec::with_capacity(HEADER_BYTES + 4 * samples.len());
    bytes.extend(floats.iter().flat_map(|value| value.to_le_bytes()));
    bytes.extend(integers.iter().flat_map(|value| value.to_le_bytes()));
    bytes.extend(text);
    bytes.extend(samples.iter().flat_map(|value| value.to_le_bytes()));
    out.write_all(&bytes)
}
