//! Little-endian SAC, version 6, which every program reads.

use crate::sac_header::*;
use phasefront_core::survey::{Correlation, Stations};
use std::io::{self, Write};

/// SAC has no place for Cartesian coordinates or for names over 8 bytes: call the file `SOURCE_RECEIVER.ZZ.sac`, and
/// put a station table beside it.
pub fn write_sac(
    mut out: impl Write,
    stations: &Stations,
    correlation: &Correlation,
    component: &str,
) -> io::Result<()> {
    let Correlation { source, receiver, ref waveform } = *correlation;
    let mut floats = [UNSET as f32; FLOATS];
    floats[DELTA] = waveform.interval as f32;
    (floats[B], floats[E]) = (waveform.first_lag as f32, waveform.last_lag() as f32);
    floats[DIST] = (stations.distance(source, receiver) / 1e3) as f32;
    for (station, lon, lat) in [(source, EVLO, EVLA), (receiver, STLO, STLA)] {
        if let Some(place) = stations.lon_lat(station) {
            (floats[lon], floats[lat]) = (place.lon as f32, place.lat as f32);
        }
    }
    let mut integers = [UNSET; INTEGERS];
    integers[NZYEAR..NZYEAR + 6].copy_from_slice(&[1970, 1, 0, 0, 0, 0]);
    (integers[NVHDR], integers[NPTS], integers[IFTYPE]) = (6, waveform.samples.len() as i32, TIME_SERIES);
    // Evenly spaced, of positive polarity, open to overwriting, and with a distance that is not to be worked out again.
    integers[LEVEN..LEVEN + 4].copy_from_slice(&[1, 1, 1, 0]);
    let mut text = b"-12345  ".repeat((HEADER_BYTES - TEXT_START) / 8);
    for (field, value) in [(KEVNM, stations.name(source)), (KSTNM, stations.name(receiver)), (KCMPNM, component)] {
        text[field]
            .iter_mut()
            .zip(value.bytes().chain(std::iter::repeat(b' ')))
            .for_each(|(byte, letter)| *byte = letter);
    }
    let mut bytes = Vec::with_capacity(HEADER_BYTES + 4 * waveform.samples.len());
    bytes.extend(floats.iter().flat_map(|value| value.to_le_bytes()));
    bytes.extend(integers.iter().flat_map(|value| value.to_le_bytes()));
    bytes.extend(text);
    bytes.extend(waveform.samples.iter().flat_map(|value| value.to_le_bytes()));
    out.write_all(&bytes)
}
