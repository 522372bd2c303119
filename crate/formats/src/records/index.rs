//! The first pass, which reads only headers: which channels each file has, when, and where in it.

use super::{Block, Layout, Store};
use crate::bytes::Order;
use crate::container::{Source, for_each_member, whole};
use crate::input::{Input, MemoryInput};
use crate::limits::{MAX_SITES, MAX_UNPACKED_RECORDS};
use crate::read::miniseed_record::Record;
use crate::read::sac::{self, Sac};
use crate::read::{Kind, Leaf, Outcome, Reading, Refusal, Site, recognise, refuse, segy};
use crate::report::{ImportReport, tally};
use crate::sac_header::HEADER_BYTES;
use crate::segy_header::{IEEE_FLOAT, TRACE_HEADER};
use crate::settings::ImportSettings;
use crate::text::{self, Lines};
use phasefront_core::job::Share;
use phasefront_core::noise::Span;
use phasefront_core::{Error, Monitor, Result};
use std::collections::HashMap;

/// What a header says of its channel.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Label {
    pub site: Site,
    pub location: String,
    pub code: String,
    /// Hundredths of a degree.
    pub azimuth: Option<i32>,
    /// Whole degrees; -90 is up.
    pub dip: Option<i32>,
    /// Whether its numbers have the opposite sign to what it senses.
    pub is_reversed: bool,
}

/// A run of bare samples, as a SAC or SEG-Y header describes it.
pub struct Heading {
    pub label: Label,
    /// Seconds from 1970.
    pub start: f64,
    pub interval: f64,
    pub count: u32,
}

pub(super) struct Stream {
    pub label: Label,
    pub first_path: String,
    pub blocks: Vec<Block>,
    /// Each without a gap, and with its sampling interval.
    pub spans: Vec<(Span, f64)>,
}

impl Stream {
    pub fn cover(&mut self, span: Span, interval: f64) {
        match self.spans.last_mut() {
            Some((last, rate))
                if (span.start - last.end).abs() <= 0.5 * interval && (interval / *rate - 1.0).abs() < 1e-3 =>
            {
                last.end = span.end;
            }
            _ => self.spans.push((span, interval)),
        }
    }
}

#[derive(Default)]
pub(super) struct Found {
    pub streams: Vec<Stream>,
    numbers: HashMap<Label, usize>,
    /// Text that may list stations.
    pub tables: Vec<MemoryInput>,
    pub held: Vec<Vec<u8>>,
    held_bytes: u64,
    pub miniseed_blocks: usize,
    pub input_sizes: Vec<u64>,
    pub report: ImportReport,
}

/// One file being indexed.
pub(super) struct Place<'a> {
    pub path: &'a str,
    pub store: Store,
    /// Of the file in its store.
    pub offset: u64,
    pub source: Source<'a>,
    pub size: u64,
    /// Hears the fraction done, and fails to cancel.
    pub watch: &'a dyn Fn(f64) -> Outcome<()>,
}

enum Format {
    Miniseed,
    Sac(Order),
    Segy(segy::Layout),
}

impl Found {
    pub fn in_files(inputs: &[&dyn Input], settings: &ImportSettings, monitor: &dyn Monitor) -> Result<Self> {
        let mut found = Self { input_sizes: inputs.iter().map(|input| input.size()).collect(), ..Self::default() };
        // By name, so that the order in which files were added changes nothing.
        let mut order: Vec<usize> = (0..inputs.len()).collect();
        order.sort_by_key(|&number| inputs[number].name());
        for (done, &number) in order.iter().enumerate() {
            let (share, interruption) = (Share::step(monitor, done, inputs.len()), std::cell::Cell::new(None));
            let watch = |fraction: f64| {
                share.report("Indexing the records", fraction).or_else(|error| {
                    interruption.set(Some(error));
                    refuse("")
                })
            };
            let walked = for_each_member(inputs[number], &mut |path, head, source| {
                watch(0.0)?;
                let place = Place {
                    path,
                    store: Store::Input(number as u32),
                    offset: source.start(),
                    source,
                    size: 0,
                    watch: &watch,
                };
                let outcome = found.take(place, head, settings);
                found.note(path, outcome);
                Ok(found.held_bytes <= MAX_UNPACKED_RECORDS)
            });
            if let Some(error) = interruption.take() {
                return Err(error);
            }
            found.note(inputs[number].name(), walked.map(drop));
            if found.held_bytes > MAX_UNPACKED_RECORDS {
                return Err(Error::invalid(format!(
                    "{}: Records in zip and gzip files are held in memory, and the limit is {} MB. Unpack them first.",
                    inputs[number].name(),
                    MAX_UNPACKED_RECORDS >> 20
                )));
            }
        }
        Ok(found)
    }

    fn note(&mut self, path: &str, outcome: Outcome<()>) {
        match outcome {
            Ok(()) => {}
            Err(Refusal::Unusable(reason)) => self.report.skip(path, reason),
            Err(Refusal::Unclear(question)) => self.report.ask(question),
        }
    }

    fn take(&mut self, place: Place, head: &[u8], settings: &ImportSettings) -> Outcome<()> {
        let format = match Record::parse(head)
            .map_or_else(|| recognise(head, place.source), |_| Ok(Kind::Leaf(Leaf::Miniseed)))?
        {
            Kind::Leaf(Leaf::Miniseed) => Format::Miniseed,
            Kind::Leaf(Leaf::Sac(order)) => Format::Sac(order),
            Kind::Segy(layout) => Format::Segy(layout),
            Kind::Leaf(Leaf::Text) => return self.take_text(&place, settings),
            _ => return refuse("It is not continuous miniSEED, SAC or SEG-Y. If it holds correlations, map them."),
        };
        if let Some(size) = place.source.size.filter(|_| place.source.can_seek()) {
            return self.take_binary(format, &Place { size, ..place }, settings);
        }
        let bytes = place.source.load(0, MAX_UNPACKED_RECORDS + 1 - self.held_bytes)?;
        let (size, store) = (bytes.len() as u64, Store::Held(self.held.len() as u32));
        let outcome = self.take_binary(
            format,
            &Place { store, offset: 0, source: Source::new(&bytes, Some(size)), size, ..place },
            settings,
        );
        self.hold(bytes);
        outcome
    }

    fn hold(&mut self, mut bytes: Vec<u8>) {
        bytes.shrink_to_fit();
        self.held_bytes += bytes.len() as u64;
        self.held.push(bytes);
    }

    fn take_binary(&mut self, format: Format, place: &Place, settings: &ImportSettings) -> Outcome<()> {
        match format {
            Format::Miniseed => self.take_miniseed(place),
            Format::Sac(order) => self.take_sac(order, place),
            Format::Segy(layout) => self.take_segy(layout, place, settings),
        }
    }

    fn take_text(&mut self, place: &Place, settings: &ImportSettings) -> Outcome<()> {
        let bytes = whole(place.source, "text")?;
        let sac = {
            let lines = &mut Lines::new(text::decoded(&bytes[..], &bytes, settings))?;
            sac::is_text(lines.head()).then(|| Sac::from_text(lines)).transpose()?
        };
        let Some(sac) = sac else {
            self.tables.push(MemoryInput::new(place.path, bytes));
            return Ok(());
        };
        let store = Store::Held(self.held.len() as u32);
        self.add_samples(sac.heading()?, (Order::Little, IEEE_FLOAT), (store, 0), place.path)?;
        self.hold(sac.samples.iter().flat_map(|sample| sample.to_le_bytes()).collect());
        tally(&mut self.report.formats, "SAC text", 1);
        Ok(())
    }

    pub fn stream(&mut self, label: Label, path: &str) -> Outcome<usize> {
        if self.streams.len() == MAX_SITES {
            return refuse(format!("There are over {MAX_SITES} channels, which is the limit."));
        }
        Ok(*self.numbers.entry(label).or_insert_with_key(|label| {
            self.streams.push(Stream {
                label: label.clone(),
                first_path: path.into(),
                blocks: Vec::new(),
                spans: Vec::new(),
            });
            self.streams.len() - 1
        }))
    }

    fn add_samples(
        &mut self,
        heading: Heading,
        (order, format): (Order, u16),
        (store, offset): (Store, u64),
        path: &str,
    ) -> Outcome<()> {
        let Heading { label, start, interval, count } = heading;
        let span = Span { start, end: start + f64::from(count) * interval };
        if !(1e-9..1e6).contains(&interval) || !(-3e9..5e9).contains(&span.start) || span.end > 5e9 {
            return refuse(format!(
                "Its sampling interval ({interval} s) or its date is impossible. Correct its header."
            ));
        }
        if count == 0 {
            return refuse("It holds no samples.");
        }
        let stream = self.stream(label, path)?;
        let layout = Layout::Samples { order, format, count, interval };
        self.streams[stream].blocks.push(Block { store, offset, span, layout });
        self.streams[stream].cover(span, interval);
        Ok(())
    }

    fn take_sac(&mut self, order: Order, place: &Place) -> Outcome<()> {
        let mut heading = Sac::without_samples(place.source, order)?.heading()?;
        let (count, present) = (heading.count, (place.size - HEADER_BYTES as u64) / 4);
        heading.count = u64::from(count).min(present) as u32;
        self.add_samples(heading, (order, IEEE_FLOAT), (place.store, place.offset + HEADER_BYTES as u64), place.path)?;
        tally(&mut self.report.formats, "SAC", 1);
        if present < count.into() {
            return refuse(format!("It is cut short after {present} of its {count} samples, which are used."));
        }
        Ok(())
    }

    fn take_segy(&mut self, layout: segy::Layout, place: &Place, settings: &ImportSettings) -> Outcome<()> {
        let (length, mut reading) = (layout.trace_bytes() as u64, Reading::new(place.path, settings));
        let bytes = place.size.saturating_sub(layout.start);
        for trace in 0..bytes / length {
            let offset = layout.start + trace * length;
            (place.watch)(offset as f64 / place.size as f64)?;
            let header = place.source.load(offset, TRACE_HEADER as u64)?;
            if !layout.fits(&header) {
                return refuse(format!(
                    "Trace {} has another length than the first, and is skipped with all after it.",
                    trace + 1
                ));
            }
            if let Some(heading) = layout.heading(&header, &mut reading)? {
                let samples = (place.store, place.offset + offset + TRACE_HEADER as u64);
                self.add_samples(heading, layout.encoding(), samples, place.path)?;
            }
            tally(
                &mut self.report.formats,
                if layout.start == 0 { "Seismic Unix" } else { "SEG-Y" },
                usize::from(trace == 0),
            );
            reading.assumptions.drain(..).for_each(|(text, setting)| self.report.assume(&text, setting));
        }
        if bytes == 0 || !bytes.is_multiple_of(length) {
            return refuse(format!("It is cut short in trace {}. The traces before it are used.", bytes / length + 1));
        }
        Ok(())
    }
}
