//! What a scan found, and the second pass that decodes the waveforms.

use super::Entry;
use super::decode::Decoded;
use super::walk::{Goal, walk};
use crate::input::Input;
use crate::read::{Content, Document, Refusal};
use crate::report::ImportReport;
use crate::settings::ImportSettings;
use phasefront_core::survey::{Branch, Correlation, PeriodPicks, Stations};
use phasefront_core::{Error, Monitor, Result};

#[derive(Clone, Debug)]
pub struct Catalog {
    /// Sorted by name.
    pub stations: Stations,
    /// Times from tables, sorted by period, and within it by source and receiver.
    pub picks: Vec<PeriodPicks>,
    /// What those times measure.
    pub table_branch: Branch,
    /// The correlations with the smallest hashes of their stations' names, sorted by pair; all, in a small survey.
    pub sample: Vec<Correlation>,
    pub report: ImportReport,
    /// What the scan was made with.
    pub settings: ImportSettings,
    pub(super) index: Index,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Index {
    /// The usable correlations, in the order of the walk.
    pub entries: Vec<Entry>,
    /// For each file, the number of the first that is not inside it.
    pub ends: Vec<u32>,
    pub input_sizes: Vec<u64>,
    /// From each of these files on, correlations lie in this folder, or in this file of many pairs.
    pub folders: Vec<(u32, String)>,
}

/// Correlations to fetch, in whichever direction they are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Selection {
    Station(u32),
    Pair(u32, u32),
}

impl Catalog {
    /// Fails, saying why, if a question is open or there are neither correlations nor travel times.
    pub fn require_data(&self) -> Result<()> {
        self.report.require(self.report.correlations + self.report.travel_times > 0, "correlations or travel times")
    }

    /// Fails, saying why, if a question is open or there are no stations.
    pub fn require_stations(&self) -> Result<()> {
        self.report.require(!self.stations.is_empty(), "stations")
    }
}

/// By name, so that the order in which files were added changes nothing.
pub(super) fn in_walk_order(inputs: &[impl Input]) -> Vec<&dyn Input> {
    let mut ordered: Vec<&dyn Input> = inputs.iter().map(|input| input as &dyn Input).collect();
    ordered.sort_by(|a, b| (a.name(), a.size()).cmp(&(b.name(), b.size())));
    ordered
}

/// Gives `sink` every correlation, in batches of a few tens of megabytes at most. `inputs` are those of the scan.
pub fn stream(
    inputs: &[impl Input],
    catalog: &Catalog,
    monitor: &dyn Monitor,
    mut sink: impl FnMut(Vec<Correlation>) -> Result<()>,
) -> Result<()> {
    decode(&in_walk_order(inputs), catalog, &catalog.index.entries, monitor, &mut sink)
}

/// The correlations of a station or a pair. No others are decoded, and only a gzip is read beyond them.
pub fn fetch(
    inputs: &[impl Input],
    catalog: &Catalog,
    selection: Selection,
    monitor: &dyn Monitor,
) -> Result<Vec<Correlation>> {
    let is_selected = |entry: &&Entry| match selection {
        Selection::Station(station) => entry.pair.contains(&station),
        Selection::Pair(a, b) => entry.pair == [a, b] || entry.pair == [b, a],
    };
    let wanted: Vec<Entry> = catalog.index.entries.iter().filter(is_selected).copied().collect();
    if catalog.sample.len() < catalog.index.entries.len() {
        return collect(&in_walk_order(inputs), catalog, &wanted, monitor);
    }
    let is_wanted = |held: &&Correlation| wanted.iter().any(|entry| entry.pair == [held.source, held.receiver]);
    Ok(catalog.sample.iter().filter(is_wanted).cloned().collect())
}

/// Sorted by pair.
pub(super) fn collect(
    inputs: &[&dyn Input],
    catalog: &Catalog,
    wanted: &[Entry],
    monitor: &dyn Monitor,
) -> Result<Vec<Correlation>> {
    let mut correlations = Vec::with_capacity(wanted.len());
    decode(inputs, catalog, wanted, monitor, &mut |batch| {
        correlations.extend(batch);
        Ok(())
    })?;
    correlations.sort_by_key(|correlation| (correlation.source, correlation.receiver));
    Ok(correlations)
}

fn decode(
    inputs: &[&dyn Input],
    catalog: &Catalog,
    wanted: &[Entry],
    monitor: &dyn Monitor,
    sink: &mut dyn FnMut(Vec<Correlation>) -> Result<()>,
) -> Result<()> {
    const CHANGED: &str = "The files have changed since they were added. Add them again.";
    if !inputs.iter().map(|input| input.size()).eq(catalog.index.input_sizes.iter().copied()) {
        return Err(Error::invalid(CHANGED));
    }
    let (mut missing, mut failure) = (wanted, None);
    let goal = Goal::Only(wanted, &catalog.index.ends);
    let report = |fraction| monitor.report("Reading correlations", fraction);
    walk(inputs, &catalog.settings, false, goal, &report, &mut |pieces| {
        let mut batch = Vec::new();
        for Decoded { file, first_slot, reading, body } in pieces {
            match body {
                Ok(Document { content: Content::Traces(traces), .. }) => {
                    for (slot, trace) in (first_slot..).zip(traces) {
                        if let [entry, rest @ ..] = missing
                            && (entry.file, entry.slot) == (file, slot)
                        {
                            batch.push(Correlation {
                                source: entry.pair[0],
                                receiver: entry.pair[1],
                                waveform: trace.waveform,
                            });
                            missing = rest;
                        }
                    }
                }
                Err(Refusal::Unusable(reason)) => {
                    failure = failure.take().or(Some(format!("{}: {reason} {CHANGED}", reading.path)))
                }
                _ => {}
            }
        }
        if batch.is_empty() { Ok(()) } else { sink(batch) }
    })?;
    if missing.is_empty() { Ok(()) } else { Err(Error::invalid(failure.unwrap_or(CHANGED.into()))) }
}
