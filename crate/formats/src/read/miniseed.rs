//! miniSEED, as far as MSNoise stores correlations in it: version 2, and dated 1970.

use super::content::{Content, Document, Outcome, Reading, Trace, check_sample_count, refuse};
use super::miniseed_record::{Record, byte_order};
use super::pair_name::PairName;
use super::site::Site;
use super::{MSNOISE_LAG, NO_PAIR, SINGLE_STATION, msnoise_name};
use crate::bytes::Order;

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

/// The record at the start of `bytes`, and its samples.
fn decoded(bytes: &[u8]) -> Outcome<(Record, Vec<f32>)> {
    let damaged = || refuse("One of its miniSEED records is damaged or cut short. Copy it again.");
    let Some(record) = Record::parse(bytes).filter(|record| record.length <= bytes.len()) else { return damaged() };
    if let Some(reason) = record.unknown_encoding() {
        return refuse(reason);
    }
    let mut samples = Vec::new();
    if record.decode(bytes, &mut samples, &mut Vec::new()).is_some() { Ok((record, samples)) } else { damaged() }
}

pub fn read(bytes: &[u8], reading: &mut Reading) -> Outcome<Document> {
    let path = reading.path.clone();
    let name = PairName::of(&path);
    let Some(names) = name.stations() else { return refuse(NO_PAIR) };
    let (Record { length, start, interval, .. }, mut samples) = decoded(bytes)?;
    let mut rest = &bytes[length..];
    while !rest.is_empty() {
        let (record, more) = decoded(rest)?;
        let gap = record.start - start - samples.len() as f64 * interval;
        // Records are timed to 0.1 ms.
        if record.interval != interval || gap.abs() > (0.5 * interval).max(2e-4) {
            return refuse("It has gaps or several channels, so it is not one correlation.");
        }
        samples.extend(more);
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
