//! Big-endian SEG-Y with IEEE floats, written trace by trace: revision 1, or 2 if the interval needs it.

use super::unfit;
use crate::segy_header::*;
use phasefront_core::survey::{Correlation, Frame, Stations};
use std::io::{self, Write};

pub struct SegyWriter<'a, W> {
    out: W,
    stations: &'a Stations,
    /// Each station's coordinates as the headers hold them.
    coordinates: Vec<[i32; 2]>,
    /// What those are divided by.
    divisor: i16,
    /// The interval (microseconds) and the sample count of every trace, once there is one.
    shape: Option<(f64, u16)>,
    count: u32,
    buffer: Vec<u8>,
}

fn put<const N: usize>(bytes: &mut [u8], offset: usize, value: [u8; N]) {
    bytes[offset..offset + N].copy_from_slice(&value);
}

/// `value` if it is whole and within `range`.
fn whole(value: f64, range: std::ops::RangeInclusive<f64>) -> Option<f64> {
    Some(value.round()).filter(|rounded| (value - rounded).abs() < 1e-6 && range.contains(rounded))
}

impl<'a, W: Write> SegyWriter<'a, W> {
    /// SEG-Y holds no names: a station table beside the file gives them back.
    pub fn new(out: W, stations: &'a Stations) -> Self {
        let values = (0..stations.len() as u32).map(|station| match stations.lon_lat(station) {
            Some(place) => [place.lon * 3600.0, place.lat * 3600.0],
            None => [stations.position(station).x, stations.position(station).y],
        });
        let largest = values.clone().flatten().fold(0.0, |largest, value| value.abs().max(largest));
        let divisor =
            [1000, 100, 10].into_iter().find(|&divisor| largest * f64::from(divisor) < i32::MAX.into()).unwrap_or(1);
        let coordinates = values.map(|pair| pair.map(|value| (value * f64::from(divisor)).round() as i32)).collect();
        Self { out, stations, coordinates, divisor, shape: None, count: 0, buffer: Vec::new() }
    }

    /// All traces must have the same interval, and the same length of up to 65,535 samples.
    pub fn write(&mut self, correlation: &Correlation) -> io::Result<()> {
        let Correlation { source, receiver, ref waveform } = *correlation;
        let shape = u16::try_from(waveform.samples.len()).ok().map(|count| (waveform.interval * 1e6, count));
        let shape = shape.filter(|&shape| self.shape.is_none_or(|first| first == shape));
        let shape =
            shape.ok_or_else(|| unfit("SEG-Y needs traces of one interval and one length, up to 65,535 samples."))?;
        let delay = [(1, 1e3), (10, 1e2), (100, 10.0), (1000, 1.0), (-10, 1e4), (-100, 1e5), (-1000, 1e6)]
            .into_iter()
            .find_map(|(scalar, per_second): (i16, f64)| {
                Some((scalar, whole(waveform.first_lag * per_second, -32_768.0..=32_767.0)?))
            });
        let (time_scalar, delay) =
            delay.ok_or_else(|| unfit(format!("SEG-Y cannot hold a first lag of {} s.", waveform.first_lag)))?;
        if self.shape.replace(shape).is_none() {
            self.out.write_all(&file_header(shape))?;
        }
        self.count += 1;
        let trace = &mut self.buffer;
        trace.clear();
        trace.resize(TRACE_HEADER, 0);
        put(trace, TRACE_NUMBER, self.count.to_be_bytes());
        put(trace, TRACE_KIND, 1u16.to_be_bytes());
        put(trace, OFFSET, (self.stations.distance(source, receiver).round() as i32).to_be_bytes());
        put(trace, COORDINATE_SCALAR, (-self.divisor).to_be_bytes());
        for (index, value) in
            [source, receiver].iter().flat_map(|&station| self.coordinates[station as usize]).enumerate()
        {
            put(trace, COORDINATES + 4 * index, value.to_be_bytes());
        }
        let units = if *self.stations.frame() == Frame::Local { UNITS_LENGTH } else { UNITS_ARC_SECONDS };
        put(trace, COORDINATE_UNITS, units.to_be_bytes());
        put(trace, DELAY, (delay as i16).to_be_bytes());
        put(trace, TIME_SCALAR, time_scalar.to_be_bytes());
        put(trace, INTERVAL, short_interval(shape.0).to_be_bytes());
        put(trace, SAMPLE_COUNT, shape.1.to_be_bytes());
        trace.extend(waveform.samples.iter().flat_map(|sample| sample.to_be_bytes()));
        self.out.write_all(trace)
    }

    pub fn finish(mut self) -> io::Result<W> {
        self.out.flush()?;
        Ok(self.out)
    }
}

/// Zero if the microseconds do not fit a 16-bit field.
fn short_interval(microseconds: f64) -> u16 {
    whole(microseconds, 1.0..=65_535.0).unwrap_or(0.0) as u16
}

fn file_header((microseconds, sample_count): (f64, u16)) -> Vec<u8> {
    let interval = short_interval(microseconds);
    let revision = if interval == 0 { 2 } else { 1 };
    let cards = (1..=40).map(|card| {
        let text = match card {
            1 => "NOISE CORRELATIONS FROM PHASEFRONT, ONE TRACE PER PAIR OF STATIONS",
            2 => "THE DELAY TIME IS THE FIRST LAG. POSITIVE LAG IS SOURCE TO GROUP",
            39 if revision == 1 => "SEG Y REV1",
            39 => "SEG-Y_REV2.0",
            40 => "END TEXTUAL HEADER",
            _ => "",
        };
        format!("C{card:2} {text:76}")
    });
    let mut header = cards.collect::<String>().into_bytes();
    header.resize(FILE_HEADER, 0);
    let fields = [(FILE_INTERVAL, interval), (FILE_SAMPLE_COUNT, sample_count), (SAMPLE_FORMAT, IEEE_FLOAT)];
    for (offset, value) in
        fields.into_iter().chain([(MEASUREMENT_SYSTEM, 1), (REVISION, revision << 8), (FIXED_LENGTH, 1)])
    {
        put(&mut header, offset, value.to_be_bytes());
    }
    if revision == 2 {
        put(&mut header, EXTENDED_INTERVAL, microseconds.to_be_bytes());
    }
    header
}
