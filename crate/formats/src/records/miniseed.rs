//! Indexes miniSEED, whose records may belong to any channel and come in any order.

use super::index::{Found, Label, Place, Stream};
use super::{Block, Layout, Store};
use crate::limits::MAX_MINISEED_BLOCKS;
use crate::read::miniseed_record::Record;
use crate::read::{Outcome, Site, refuse};
use crate::report::tally;
use phasefront_core::noise::Span;
use std::collections::HashMap;
use std::io::{self, Read};
use std::sync::Arc;

/// A channel's records are indexed in blocks of about this many bytes.
const BLOCK_BYTES: u64 = 1 << 16;
const REPORT_BYTES: u64 = 1 << 22;

/// The record that starts at `position`, if one does, with its first bytes in `header`.
fn record_at(place: &Place, position: u64, header: &mut Vec<u8>) -> io::Result<Option<Record>> {
    let read = |header: &mut Vec<u8>, length: usize| {
        header.resize((place.size - position).min(length as u64) as usize, 0);
        place.source.at(position).read_exact(header)
    };
    read(header, Record::START)?;
    let Some(length) = Record::header_length(header) else { return Ok(None) };
    read(header, length)?;
    Ok(Record::parse(header))
}

impl Found {
    pub(super) fn take_miniseed(&mut self, place: &Place) -> Outcome<()> {
        let mut known: HashMap<Arc<[u8]>, usize> = HashMap::new();
        let mut last: Option<(Arc<[u8]>, usize)> = None;
        let (mut header, mut position, mut next_report) = (Vec::new(), 0, 0);
        let (mut is_garbled, mut refusal) = (false, None);
        while position < place.size {
            if position >= next_report {
                (place.watch)(position as f64 / place.size as f64)?;
                next_report = position + REPORT_BYTES;
            }
            let record = record_at(place, position, &mut header)?;
            let bytes = &header[..];
            let Some(record) = record.filter(|record| position + record.length as u64 <= place.size) else {
                // Padding is blanks, zeros and sequence numbers.
                is_garbled |= !matches!(bytes[0], 0 | b' ' | b'0'..=b'9');
                position += 1;
                continue;
            };
            let offset = place.offset + position;
            position += record.length as u64;
            if !record.has_samples() {
                continue;
            }
            if let Some(reason) = record.unknown_encoding() {
                refusal = Some(reason);
                continue;
            }
            if self.miniseed_blocks >= MAX_MINISEED_BLOCKS {
                return refuse(format!(
                    "The index is full, at {MAX_MINISEED_BLOCKS} blocks, so the rest of it is left out. \
                     Split the files by channel, or add fewer."
                ));
            }
            let identifier = &bytes[record.identifier.clone()];
            if last.as_ref().is_none_or(|(same, _)| **same != *identifier) {
                if !known.contains_key(identifier) {
                    let [network, station, location, code] = record.codes(bytes);
                    let label = Label {
                        site: Site::of_codes(&network, &station, None),
                        location,
                        code,
                        azimuth: None,
                        dip: None,
                        is_reversed: false,
                    };
                    known.insert(identifier.into(), self.stream(label, place.path)?);
                }
                last = known.get_key_value(identifier).map(|(identifier, &stream)| (identifier.clone(), stream));
            }
            if let Some((identifier, stream)) = &last {
                let before = self.streams[*stream].blocks.len();
                add_record(&mut self.streams[*stream], &record, identifier, (place.store, offset));
                self.miniseed_blocks += self.streams[*stream].blocks.len() - before;
            }
        }
        tally(&mut self.report.formats, "miniSEED", usize::from(!known.is_empty()));
        match refusal {
            Some(reason) => refuse(reason),
            None if is_garbled => refuse("Part of it is damaged or cut short. Its whole records are used."),
            None if known.is_empty() => refuse("Its miniSEED records hold no samples."),
            None => Ok(()),
        }
    }
}

fn add_record(stream: &mut Stream, record: &Record, own: &Arc<[u8]>, (store, offset): (Store, u64)) {
    let span = Span { start: record.start, end: record.end() };
    stream.cover(span, record.interval);
    if let Some(Block { store: same, offset: first, span: all, layout: Layout::Miniseed { length, identifier } }) =
        stream.blocks.last_mut()
        && *same == store
        && Arc::ptr_eq(identifier, own)
        && offset - *first < BLOCK_BYTES
    {
        *length = (offset - *first) as u32 + record.length as u32;
        *all = Span { start: all.start.min(span.start), end: all.end.max(span.end) };
    } else {
        let layout = Layout::Miniseed { length: record.length as u32, identifier: own.clone() };
        stream.blocks.push(Block { store, offset, span, layout });
    }
}
