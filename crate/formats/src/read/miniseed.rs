//! miniSEED, as far as MSNoise stores correlations in it: version 2, uncompressed, and dated 1970.

use super::content::{Content, Document, Outcome, Reading, Trace, check_sample_count, refuse};
use super::pair_name::PairName;
use super::site::Site;
use super::{MSNOISE_LAG, NO_PAIR, SINGLE_STATION, msnoise_name, seconds_since_1970};
use crate::bytes::Order;

const FIXED_HEADER: usize = 48;

fn byte_order(record: &[u8]) -> Option<Order> {
    let [sequence @ .., quality, _] = *record.first_chunk::<8>()?;
    let is_record = sequence.iter().all(|byte| matches!(byte, b'0'..=b'9' | b' ' | 0)) && b"DRQM".contains(&quality);
    let is_dated =
        |order: &Order| (1900..=2100).contains(&order.u16(record, 20)) && (1..=366).contains(&order.u16(record, 22));
    [Order::Big, Order::Little].into_iter().find(is_dated).filter(|_| is_record && record.len() >= FIXED_HEADER)
}

/// Fails for miniSEED that cannot be a correlation, so that days of raw noise are not loaded to be refused.
pub fn matches(head: &[u8]) -> Outcome<bool> {
    if let [b'M', b'S', 3, ..] = head {
        return match (head.get(15), Order::Little.u32(head, 24)) {
            (_, 0) => refuse("It is a miniSEED 3 record with no samples."),
            (Some(0), _) => refuse("It is a miniSEED 3 record that holds text, not samples."),
            _ => refuse(SINGLE_STATION),
        };
    }
    match byte_order(head) {
        Some(order) if !(1969..=1970).contains(&order.u16(head, 20)) => refuse(SINGLE_STATION),
        order => Ok(order.is_some()),
    }
}

struct Record {
    length: usize,
    /// Seconds from 1970.
    start: f64,
    interval: f64,
    samples: Vec<f32>,
}

impl Record {
    fn read(bytes: &[u8]) -> Outcome<Self> {
        let damaged = || refuse("One of its miniSEED records is damaged or cut short. Copy it again.");
        let Some(order) = byte_order(bytes) else { return damaged() };
        let blockette = |kind: u16| {
            let chain =
                std::iter::successors(Some(order.u16(bytes, 46)), |&at| Some(order.u16(bytes, usize::from(at) + 2)));
            let at = chain.take(16).take_while(|&at| at != 0).find(|&at| order.u16(bytes, at.into()) == kind)?;
            bytes.get(usize::from(at)..)
        };
        let Some(&[_, _, _, _, encoding, word_order, exponent @ 7..=24, ..]) = blockette(1000) else {
            return damaged();
        };
        let width = match encoding {
            1 => 2,
            3 | 4 => 4,
            5 => 8,
            _ => return refuse("It is compressed or text miniSEED, which correlation codes do not write."),
        };
        let (length, first, count) =
            (1 << exponent, usize::from(order.u16(bytes, 44)), usize::from(order.u16(bytes, 30)));
        let Some(data) = bytes.get(..length).and_then(|record| record.get(first..first + count * width)) else {
            return damaged();
        };
        let words = if word_order == 0 { Order::Little } else { Order::Big };
        let samples = data.chunks_exact(width).map(|word| match encoding {
            1 => words.i16(word, 0).into(),
            3 => words.i32(word, 0) as f32,
            4 => words.f32(word, 0),
            _ => words.f64(word, 0) as f32,
        });
        // A negative factor or multiplier divides.
        let factor = |offset| match f64::from(order.i16(bytes, offset)) {
            value if value < 0.0 => -1.0 / value,
            value => value,
        };
        let rate = blockette(100).map_or(factor(32) * factor(34), |exact| order.f32(exact, 4).into());
        let [hour, minute, second] = [24, 25, 26].map(|offset| i32::from(bytes[offset]));
        let start = seconds_since_1970(order.u16(bytes, 20).into(), order.u16(bytes, 22).into(), hour, minute, second);
        Ok(Self {
            length,
            start: start + f64::from(order.u16(bytes, 28)) / 1e4,
            interval: 1.0 / rate,
            samples: samples.collect(),
        })
    }
}

pub fn read(bytes: &[u8], reading: &mut Reading) -> Outcome<Document> {
    let path = reading.path.clone();
    let name = PairName::of(&path);
    let Some(names) = name.stations() else { return refuse(NO_PAIR) };
    let Record { length, start, interval, mut samples } = Record::read(bytes)?;
    let mut rest = &bytes[length..];
    while !rest.is_empty() {
        let record = Record::read(rest)?;
        let gap = record.start - start - samples.len() as f64 * interval;
        // Records are timed to 0.1 ms.
        if record.interval != interval || gap.abs() > (0.5 * interval).max(2e-4) {
            return refuse("It has gaps or several channels, so it is not one correlation.");
        }
        samples.extend(record.samples);
        check_sample_count(samples.len() as u64)?;
        rest = &rest[record.length..];
    }
    // No header gives the length, so a lost record would move the middle unseen. All but the last are full.
    if start >= 0.0 && samples.len() % 2 == 0 && reading.settings.zero_lag.is_none() {
        return refuse("It has an even number of samples, so zero lag cannot be its middle one. It may be cut short.");
    }
    let first_lag = if start < 0.0 { start } else { reading.centre_lag(interval, samples.len(), MSNOISE_LAG) };
    let [source, receiver] = names.map(|name| Site::new(Some(&msnoise_name(name)), None));
    let trace = Trace {
        source,
        receiver,
        component: name.component,
        waveform: reading.waveform(interval, first_lag, samples)?,
    };
    Ok(Document { format: "MSNoise miniSEED", content: Content::Traces(vec![trace]) })
}
