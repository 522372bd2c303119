//! Reads one station's bytes for a stretch of time, and leaves their decoding to any thread.

use super::{Block, Layout, RecordIndex, Store, Track};
use crate::bytes::Order;
use crate::input::Input;
use crate::read::miniseed_record::Record;
use crate::read::segy;
use phasefront_core::noise::{Inventory, Parcel, Records, Sensor, Span, Trace};
use phasefront_core::{Error, Result};
use std::io::{self, Read, SeekFrom};
use std::ops::Range;

/// An index with the files that it was made from, in the same order.
pub struct RecordFiles<'a> {
    pub index: &'a RecordIndex,
    pub inputs: &'a [Box<dyn Input>],
}

/// The blocks of one channel, each with its place in `bytes`.
#[derive(Default)]
struct Packed {
    bytes: Vec<u8>,
    blocks: Vec<(Block, Range<usize>)>,
    is_reversed: bool,
}

enum Run<'a> {
    Record(Record, &'a [u8]),
    Samples { order: Order, format: u16, interval: f64, bytes: &'a [u8] },
}

impl Block {
    /// Cut down to `span` where its samples are bare, with its length in bytes.
    fn within(&self, span: Span) -> (Self, u64) {
        let (order, format, count, interval) = match self.layout {
            Layout::Miniseed { length, .. } => return (self.clone(), length.into()),
            Layout::Samples { order, format, count, interval } => (order, format, count, interval),
        };
        let sample = |time: f64| (((time - self.span.start) / interval) as u32).min(count);
        let (first, end, width) =
            (sample(span.start), sample(span.end + interval), segy::width(format).unwrap_or(4) as u64);
        let [start, last] = [first, end].map(|sample| self.span.start + f64::from(sample) * interval);
        let layout = Layout::Samples { order, format, count: end - first, interval };
        let offset = self.offset + u64::from(first) * width;
        (Self { store: self.store, offset, span: Span { start, end: last }, layout }, u64::from(end - first) * width)
    }
}

impl RecordFiles<'_> {
    fn pack(&self, track: &Track, span: Span) -> Result<Packed> {
        let from = track.reach.partition_point(|&end| end <= span.start);
        let touching = track.blocks[from..].iter().take_while(|block| block.span.start < span.end);
        let wanted: Vec<_> =
            touching.filter(|block| block.span.end > span.start).map(|block| block.within(span)).collect();
        let total: u64 = wanted.iter().map(|(_, length)| length).sum();
        let mut packed = Packed { is_reversed: track.is_reversed, ..Packed::default() };
        packed.bytes.try_reserve_exact(usize::try_from(total).unwrap_or(usize::MAX)).map_err(|_| {
            Error::invalid(format!(
                "One window of a channel lies in {total} bytes, too many to hold. Lower `window_length`."
            ))
        })?;
        for run in wanted.chunk_by(|(a, length), (b, _)| a.store == b.store && a.offset + length == b.offset) {
            let mut end = packed.bytes.len();
            self.read(&run[0].0, run.iter().map(|(_, length)| length).sum(), &mut packed.bytes)?;
            for (block, length) in run {
                packed.blocks.push((block.clone(), end..end + *length as usize));
                end += *length as usize;
            }
        }
        Ok(packed)
    }

    /// Adds `length` bytes from the start of `block` to `bytes`.
    fn read(&self, block: &Block, length: u64, bytes: &mut Vec<u8>) -> Result<()> {
        let number = match block.store {
            Store::Input(number) => number as usize,
            Store::Held(number) => {
                bytes.extend_from_slice(&self.index.held[number as usize][block.offset as usize..][..length as usize]);
                return Ok(());
            }
        };
        let (input, first) = (&self.inputs[number], bytes.len());
        bytes.resize(first + length as usize, 0);
        let mut fill = || {
            if input.size() != self.index.input_sizes[number] {
                return Err(io::Error::other("it has changed"));
            }
            let mut reader = input.open()?;
            reader.seek(SeekFrom::Start(block.offset))?;
            reader.read_exact(&mut bytes[first..])
        };
        fill()
            .map_err(|error| Error::invalid(format!("{} can no longer be read: {error}. Add it again.", input.name())))
    }
}

impl Packed {
    /// The runs of samples that touch `span`, each with its start, in order.
    fn runs(&self, span: Span) -> Vec<(f64, Run<'_>)> {
        let mut runs = Vec::new();
        for (block, place) in &self.blocks {
            let mut bytes = &self.bytes[place.clone()];
            match &block.layout {
                &Layout::Samples { order, format, interval, .. } => {
                    runs.push((block.span.start, Run::Samples { order, format, interval, bytes }));
                }
                Layout::Miniseed { identifier, .. } => {
                    while !bytes.is_empty() {
                        let record = Record::parse(bytes).filter(|record| record.length <= bytes.len());
                        let (whole, rest) = bytes.split_at(record.as_ref().map_or(1, |record| record.length));
                        bytes = rest;
                        let is_wanted = |record: &Record| {
                            let is_own = whole[record.identifier.clone()] == **identifier;
                            is_own && record.has_samples() && record.start < span.end && record.end() > span.start
                        };
                        runs.extend(record.filter(is_wanted).map(|record| (record.start, Run::Record(record, whole))));
                    }
                }
            }
        }
        runs.sort_by(|a, b| a.0.total_cmp(&b.0));
        runs
    }

    fn decode(&self, span: Span) -> Trace {
        let runs = self.runs(span);
        let count = |(_, run): &(f64, Run)| match run {
            // No record holds more, whatever its header says.
            Run::Record(record, bytes) => record.count.min(2 * bytes.len()),
            Run::Samples { bytes, .. } => bytes.len() / 4,
        };
        let mut trace = Trace::with_capacity(runs.iter().map(count).sum());
        let (mut samples, mut scratch) = (Vec::new(), Vec::new());
        for (start, run) in runs {
            let interval = match run {
                Run::Samples { order, format, interval, bytes } => {
                    samples = segy::decode(order, format, bytes);
                    interval
                }
                Run::Record(record, bytes) if record.decode(bytes, &mut samples, &mut scratch).is_some() => {
                    record.interval
                }
                Run::Record(..) => {
                    trace.damaged += 1;
                    continue;
                }
            };
            if self.is_reversed {
                samples.iter_mut().for_each(|sample| *sample = -*sample);
            }
            trace.push(start, interval, &samples);
        }
        trace
    }
}

impl Records for RecordFiles<'_> {
    fn inventory(&self) -> &Inventory {
        &self.index.inventory
    }

    fn fetch(&self, station: u32, sensors: &[Sensor], span: Span) -> Result<Parcel> {
        let mut channels: [Packed; 4] = Default::default();
        for slot in sensors.iter().flat_map(|sensor| sensor.slots()) {
            channels[slot] = self.pack(&self.index.tracks[station as usize][slot], span)?;
        }
        Ok(Box::new(move || channels.map(|packed| packed.decode(span))))
    }
}
