//! The first pass: what is in the files.

use super::Entry;
use super::catalog::{Catalog, collect, in_walk_order};
use super::decode::Decoded;
use super::walk::{Goal, walk};
use super::{lags, survey};
use crate::input::Input;
use crate::limits::{MAX_CORRELATIONS, MAX_TIMES};
use crate::read::dsurftomo::PeriodLists;
use crate::read::times::TimeTable;
use crate::read::{Content, Refusal, Site, Sites, Trace};
use crate::report::{ImportReport, tally};
use crate::settings::ImportSettings;
use phasefront_core::job::Share;
use phasefront_core::survey::Stations;
use phasefront_core::{Error, Monitor, Result};
use std::collections::BinaryHeap;

const SAMPLE_COUNT: usize = 2_000;
const SAMPLE_BYTES: usize = 96 << 20;

/// Everything that the files gave, before the stations are settled.
#[derive(Default)]
pub struct Findings {
    pub report: ImportReport,
    pub sites: Sites,
    /// For each site.
    pub mentions: Vec<Mention>,
    pub entries: Vec<Entry>,
    /// With their paths. The one that the user named comes first.
    pub station_tables: Vec<(String, Vec<Site>)>,
    pub has_named_table: bool,
    /// With their paths, and the number in `sites` of each of their own.
    pub time_tables: Vec<(String, TimeTable, Vec<u32>)>,
    pub period_lists: Vec<(String, PeriodLists)>,
    pub has_unlabelled_traces: bool,
    time_count: usize,
    longest_trace: usize,
}

pub struct Mention {
    pub first_path: String,
    pub count: usize,
}

/// Recognises every file by its content. A bad file is reported and skipped, so the catalog may be empty: see
/// [`Catalog::require_data`]. It fails only past a limit, on a bad setting or `station_table`, or when cancelled.
pub fn scan(
    inputs: &[impl Input],
    station_table: Option<&dyn Input>,
    settings: &ImportSettings,
    monitor: &dyn Monitor,
) -> Result<Catalog> {
    scan_in_order(&in_walk_order(inputs), station_table, settings, monitor)
}

fn scan_in_order(
    inputs: &[&dyn Input],
    station_table: Option<&dyn Input>,
    settings: &ImportSettings,
    monitor: &dyn Monitor,
) -> Result<Catalog> {
    let mut findings = Findings::of_station_table(station_table, settings, monitor)?;
    let mut ends = Vec::new();
    let report = |fraction| monitor.report("Reading the files", 0.9 * fraction);
    walk(inputs, settings, false, Goal::Everything(&mut ends), &report, &mut |pieces| findings.take(pieces))?;

    let sample_count = (SAMPLE_BYTES / (4 * findings.longest_trace.max(1))).min(SAMPLE_COUNT);
    let mut catalog = survey::assemble(findings, settings)?;
    catalog.index.ends = ends;
    catalog.index.input_sizes = inputs.iter().map(|input| input.size()).collect();
    let chosen = choose_sample(&catalog.index.entries, &catalog.stations, sample_count);
    catalog.sample = collect(inputs, &catalog, &chosen, &Share::new(monitor, 0.9, 1.0))?;
    lags::review(&catalog.sample, &catalog.stations, settings, &mut catalog.report);
    Ok(catalog)
}

impl Findings {
    /// What the table that the user named gives, if there is one.
    pub fn of_station_table(
        station_table: Option<&dyn Input>,
        settings: &ImportSettings,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        if let Some(label) =
            settings.text_encoding.as_ref().filter(|label| encoding_rs::Encoding::for_label(label.as_bytes()).is_none())
        {
            return Err(Error::invalid(format!(
                "{label} is not a known text encoding. Try windows-1252, windows-1251, gbk or shift_jis."
            )));
        }
        let mut findings = Self::default();
        if let Some(table) = station_table {
            let report = |_| monitor.report("Reading the stations", 0.0);
            walk(&[table], settings, true, Goal::Everything(&mut Vec::new()), &report, &mut |pieces| {
                findings.take(pieces)
            })?;
            findings = findings.into_named_table(table.name())?;
        }
        Ok(findings)
    }

    pub fn take(&mut self, pieces: Vec<Decoded>) -> Result<()> {
        for Decoded { file, first_slot, reading, body } in pieces {
            let path = reading.path;
            let document = match body {
                Ok(document) => document,
                // The blocks of a SEG-Y file tend to fail alike.
                Err(Refusal::Unusable(reason))
                    if first_slot > 0
                        && self
                            .report
                            .skipped
                            .last()
                            .is_some_and(|last| last.file == path && last.reason == reason) =>
                {
                    continue;
                }
                Err(Refusal::Unusable(reason)) => {
                    self.report.skip(&path, reason);
                    continue;
                }
                Err(Refusal::Unclear(question)) => {
                    self.report.skip(&path, format!("It waits for the setting {}.", question.setting));
                    self.report.ask(question);
                    continue;
                }
            };
            tally(&mut self.report.formats, document.format, usize::from(first_slot == 0));
            reading.assumptions.iter().for_each(|(text, setting)| self.report.assume(text, *setting));
            self.report.skipped_total += reading.bad_row_count - reading.bad_rows.len();
            reading.bad_rows.into_iter().for_each(|reason| self.report.skip(&path, reason));
            match document.content {
                Content::Traces(traces) => self.take_traces(file, first_slot, &path, &traces)?,
                Content::Stations(stations) => self.station_tables.push((path, stations)),
                Content::PeriodLists(lists) => self.period_lists.push((path, lists)),
                Content::Times(table) => {
                    self.time_count += table.count;
                    if self.time_count > MAX_TIMES {
                        return Err(Error::invalid(format!(
                            "There are over {MAX_TIMES} travel times, which is the limit. Add fewer periods."
                        )));
                    }
                    let numbers =
                        table.sites.list().iter().map(|site| self.mention(site, &path)).collect::<Result<_>>()?;
                    self.time_tables.push((path, table, numbers));
                }
            }
        }
        Ok(())
    }

    pub fn mention(&mut self, site: &Site, path: &str) -> Result<u32> {
        let number = self.sites.number(site).map_err(|refusal| match refusal {
            Refusal::Unusable(reason) => Error::invalid(format!("{path}: {reason}")),
            Refusal::Unclear(question) => Error::invalid(question.text),
        })?;
        if number as usize == self.mentions.len() {
            self.mentions.push(Mention { first_path: path.into(), count: 0 });
        }
        self.mentions[number as usize].count += 1;
        Ok(number)
    }

    fn take_traces(&mut self, file: u32, first_slot: u32, path: &str, traces: &[Trace]) -> Result<()> {
        let (entries_before, mut last_flaw) = (self.entries.len(), None);
        for (slot, trace) in (first_slot..).zip(traces) {
            let pair = [self.mention(&trace.source, path)?, self.mention(&trace.receiver, path)?];
            let samples = &trace.waveform.samples;
            // Without an early exit the check of every sample is vectorised.
            let flaw = if pair[0] == pair[1] {
                Some((survey::AUTOCORRELATIONS, "Its source and its receiver are the same station."))
            } else if samples.iter().fold(false, |any, sample| any | !sample.is_finite()) {
                Some(("correlations with samples that are not numbers", "Some of its samples are not numbers."))
            } else if samples.iter().all(|&sample| sample == 0.0) {
                Some(("correlations that are all zeros", "It is all zeros."))
            } else {
                None
            };
            if let Some((kind, reason)) = flaw {
                tally(&mut self.report.left_out, kind, 1);
                last_flaw = Some(reason);
                continue;
            }
            if self.entries.len() == MAX_CORRELATIONS {
                return Err(Error::invalid(format!(
                    "There are over {MAX_CORRELATIONS} correlations, which is the limit. Add one component, or part of the array."
                )));
            }
            self.has_unlabelled_traces |= trace.component.is_none();
            self.longest_trace = self.longest_trace.max(samples.len());
            self.entries.push(Entry { file, slot, pair, component: trace.component.unwrap_or(*b"ZZ") });
        }
        // A file of one pair that gives nothing is named. Bad traces among many pairs are only counted.
        let is_one_pair = first_slot == 0
            && traces.iter().all(|trace| (&trace.source, &trace.receiver) == (&traces[0].source, &traces[0].receiver));
        if let Some(reason) = last_flaw.filter(|_| is_one_pair && self.entries.len() == entries_before) {
            self.report.skip(path, reason);
        }
        Ok(())
    }

    /// Keeps only the stations of the file that the user named as the table, which must give some.
    fn into_named_table(self, name: &str) -> Result<Self> {
        if self.station_tables.is_empty() && self.report.questions.is_empty() {
            let reason =
                self.report.skipped.first().map_or("It holds data of another kind.", |skipped| &skipped.reason);
            return Err(Error::invalid(format!("{name} cannot serve as the station table. {reason}")));
        }
        let stations = self.station_tables.into_iter().flat_map(|(_, stations)| stations).collect();
        Ok(Self {
            report: self.report,
            station_tables: vec![(name.into(), stations)],
            has_named_table: true,
            ..Self::default()
        })
    }
}

/// The `count` entries with the smallest hashes of their stations' names, in the order of the walk.
fn choose_sample(entries: &[Entry], stations: &Stations, count: usize) -> Vec<Entry> {
    // FNV-1a and then SplitMix64's finish, since the standard hasher may change between releases.
    let fnv = |name: &str| {
        name.bytes()
            .fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
    };
    let mix = |hash: u64| {
        let hash = (hash ^ (hash >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let hash = (hash ^ (hash >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        hash ^ (hash >> 31)
    };
    let hashes: Vec<u64> = (0..stations.len() as u32).map(|station| mix(fnv(stations.name(station)))).collect();
    let mut smallest = BinaryHeap::with_capacity(count + 1);
    for (index, entry) in entries.iter().enumerate() {
        let [source, receiver] = entry.pair.map(|station| hashes[station as usize]);
        let key = (mix(source.wrapping_add(receiver)), entry.pair, index);
        if smallest.len() < count {
            smallest.push(key);
        } else if let Some(mut largest) = smallest.peek_mut().filter(|largest| key < **largest) {
            *largest = key;
        }
    }
    let mut indices: Vec<usize> = smallest.into_iter().map(|(.., index)| index).collect();
    indices.sort_unstable();
    indices.into_iter().map(|index| entries[index]).collect()
}
