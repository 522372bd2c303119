//! One record of miniSEED, version 2 or 3.

use super::{seconds_since_1970, steim};
use crate::bytes::{Order, any_text};
use std::ops::Range;

const FIXED_HEADER_2: usize = 48;
const FIXED_HEADER_3: usize = 40;
/// The longest record that is read (bytes).
const LONGEST_RECORD: usize = 1 << 24;

/// The order of a version 2 header.
pub fn byte_order(record: &[u8]) -> Option<Order> {
    let [sequence @ .., quality, _] = *record.first_chunk::<8>()?;
    let is_record = b"DRQM".contains(&quality) && sequence.iter().all(|byte| matches!(byte, b'0'..=b'9' | b' ' | 0));
    if !is_record || record.len() < FIXED_HEADER_2 {
        return None;
    }
    [Order::Big, Order::Little].into_iter().find(|&order| is_dated(order, record, 20))
}

fn is_dated(order: Order, record: &[u8], at: usize) -> bool {
    (1900..=2100).contains(&order.u16(record, at)) && (1..=366).contains(&order.u16(record, at + 2))
}

/// Both versions keep the year, the day, the hour, the minute and the second in a row.
fn whole_seconds(order: Order, record: &[u8], at: usize) -> f64 {
    let [hour, minute, second] = [4, 5, 6].map(|offset| i32::from(record[at + offset]));
    seconds_since_1970(order.u16(record, at).into(), order.u16(record, at + 2).into(), hour, minute, second)
}

/// A record's header. Its ranges are bytes of the record.
#[derive(Clone, Debug)]
pub struct Record {
    pub length: usize,
    /// Seconds from 1970.
    pub start: f64,
    pub interval: f64,
    pub count: usize,
    /// Alike for all records of one channel.
    pub identifier: Range<usize>,
    data: Range<usize>,
    encoding: u8,
    words: Order,
    is_version_3: bool,
}

impl Record {
    /// The bytes that tell whether a record starts, and how long its header is.
    pub const START: usize = FIXED_HEADER_2;

    /// How many bytes [`Record::parse`] needs, if `start` may be that of a record.
    pub fn header_length(start: &[u8]) -> Option<usize> {
        if start.starts_with(b"MS\x03") {
            return Some(FIXED_HEADER_3 + usize::from(*start.get(33)?));
        }
        // The blockettes end where the samples start, if there are any.
        let order = byte_order(start)?;
        Some(usize::from(order.u16(start, 44)).max(usize::from(order.u16(start, 46)) + 128))
    }

    /// `bytes` start with the header, and need not hold the samples.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        if bytes.starts_with(b"MS\x03") { Self::version_3(bytes) } else { Self::version_2(bytes, byte_order(bytes)?) }
    }

    fn version_2(bytes: &[u8], order: Order) -> Option<Self> {
        let (mut layout, mut exact_rate, mut microseconds) = (None, None, 0);
        let chain =
            std::iter::successors(Some(order.u16(bytes, 46)), |&at| Some(order.u16(bytes, usize::from(at) + 2)));
        for at in chain.take(16).take_while(|&at| at != 0).map(usize::from) {
            match order.u16(bytes, at) {
                100 => exact_rate = Some(f64::from(order.f32(bytes, at + 4))),
                1000 => layout = bytes.get(at + 4..at + 7),
                1001 => microseconds = *bytes.get(at + 5)? as i8,
                _ => {}
            }
        }
        let &[encoding, word_order, exponent @ 7..=24] = layout? else { return None };
        // A negative factor or multiplier divides.
        let factor = |offset| match f64::from(order.i16(bytes, offset)) {
            value if value < 0.0 => -1.0 / value,
            value => value,
        };
        let is_corrected = bytes[36] & 2 != 0;
        let ticks = f64::from(order.u16(bytes, 28)) + if is_corrected { 0.0 } else { order.i32(bytes, 40).into() };
        Some(Self {
            length: 1 << exponent,
            start: whole_seconds(order, bytes, 20) + (ticks / 1e4 + f64::from(microseconds) / 1e6),
            interval: 1.0 / exact_rate.unwrap_or(factor(32) * factor(34)),
            count: order.u16(bytes, 30).into(),
            identifier: 8..20,
            data: order.u16(bytes, 44).into()..1 << exponent,
            encoding,
            words: if word_order == 0 { Order::Little } else { Order::Big },
            is_version_3: false,
        })
    }

    fn version_3(bytes: &[u8]) -> Option<Self> {
        let (order, header) = (Order::Little, bytes.get(..FIXED_HEADER_3)?);
        let identifier = FIXED_HEADER_3..FIXED_HEADER_3 + usize::from(header[33]);
        let first = identifier.end + usize::from(order.u16(header, 34));
        let length = first.checked_add(order.u32(header, 36) as usize).filter(|&length| length <= LONGEST_RECORD)?;
        let (encoding, rate) = (header[15], order.f64(header, 16));
        is_dated(order, header, 8).then(|| Self {
            length,
            start: whole_seconds(order, header, 8) + f64::from(order.u32(header, 4)) / 1e9,
            interval: if rate < 0.0 { -rate } else { 1.0 / rate },
            count: order.u32(header, 24) as usize,
            identifier,
            data: first..length,
            encoding,
            words: if encoding >= 10 { Order::Big } else { order },
            is_version_3: true,
        })
    }

    pub fn end(&self) -> f64 {
        self.start + self.count as f64 * self.interval
    }

    /// False for logs, detections and the like.
    pub fn has_samples(&self) -> bool {
        self.count > 0 && self.encoding != 0 && (1e-9..1e6).contains(&self.interval)
    }

    /// Why its samples cannot be read, if they are in a rare encoding.
    pub fn unknown_encoding(&self) -> Option<String> {
        (!matches!(self.encoding, 1 | 3 | 4 | 5 | 10 | 11))
            .then(|| format!("It has miniSEED encoding {}. Save it as Steim, integers or floats.", self.encoding))
    }

    /// The network, station, location and channel.
    pub fn codes(&self, record: &[u8]) -> [String; 4] {
        let identifier = &record[self.identifier.clone()];
        if !self.is_version_3 {
            let code = |field: Range<usize>| any_text(&identifier[field]).trim_matches([' ', '\0']).into();
            return [10..12, 0..5, 5..7, 7..10].map(code);
        }
        let identifier = any_text(identifier);
        match identifier.strip_prefix("FDSN:").map(|codes| codes.split('_').collect::<Vec<_>>()).as_deref() {
            Some([network, station, location, channel @ ..]) => {
                [(*network).into(), (*station).into(), (*location).into(), channel.concat()]
            }
            _ => [String::new(), identifier.clone(), String::new(), String::new()],
        }
    }

    /// Replaces `samples` with those of `record`; `None` if it is damaged.
    pub fn decode(&self, record: &[u8], samples: &mut Vec<f32>, scratch: &mut Vec<i32>) -> Option<()> {
        let (data, words) = (record.get(self.data.clone())?, self.words);
        if self.is_version_3 && checksum(record.get(..self.length)?) != Order::Little.u32(record, 28) {
            return None;
        }
        let plain = |width: usize| Some(data.get(..self.count.checked_mul(width)?)?.chunks_exact(width));
        samples.clear();
        match self.encoding {
            1 => samples.extend(plain(2)?.map(|word| f32::from(words.i16(word, 0)))),
            3 => samples.extend(plain(4)?.map(|word| words.i32(word, 0) as f32)),
            4 => samples.extend(plain(4)?.map(|word| words.f32(word, 0))),
            5 => samples.extend(plain(8)?.map(|word| words.f64(word, 0) as f32)),
            10 | 11 => steim::decode(data, (words, self.encoding - 9), self.count, samples, scratch)?,
            _ => return None,
        }
        Some(())
    }
}

/// The CRC-32C of a version 3 record, with the field that holds it taken as zero.
fn checksum(record: &[u8]) -> u32 {
    const TABLE: [u32; 256] = {
        let (mut table, mut step) = ([0; 256], 0);
        while step < 256 * 8 {
            let value = if step % 8 == 0 { step as u32 / 8 } else { table[step / 8] };
            table[step / 8] = (value >> 1) ^ ((value & 1) * 0x82f6_3b78);
            step += 1;
        }
        table
    };
    let bytes = record[..28].iter().chain(&[0; 4]).chain(&record[32..]);
    !bytes.fold(!0, |sum: u32, &byte| (sum >> 8) ^ TABLE[usize::from(sum as u8 ^ byte)])
}
