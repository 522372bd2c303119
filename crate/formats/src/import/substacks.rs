//! Correlations of the same pairs from different spans of time, each span in a folder of its own.

use super::Entry;
use super::catalog::{Catalog, collect, in_walk_order};
use super::scan::{choose_sample, scan_in_order};
use super::survey::drop_repeats;
use crate::input::Input;
use crate::settings::ImportSettings;
use phasefront_core::survey::Stations;
use phasefront_core::{Monitor, Result};
use std::collections::{BTreeMap, HashSet};

pub struct Substacks {
    /// Of them all together, with the stations that they share. It has no sample.
    pub whole: Catalog,
    /// The first folder of each.
    pub names: Vec<String>,
    /// Folders that are taken to hold the stack of the others, which is no independent measurement.
    pub passed_over: Vec<String>,
    entries: Vec<Vec<Entry>>,
    sample_count: usize,
}

impl Substacks {
    /// A folder starts a new sub-stack if it repeats a pair of the last, so folders by station make only one.
    pub fn scan(
        inputs: &[Box<dyn Input>],
        station_table: Option<&dyn Input>,
        settings: &ImportSettings,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let mut whole = scan_in_order(&in_walk_order(inputs), station_table, settings, true, monitor)?;
        let (sample_count, starts) =
            (std::mem::take(&mut whole.sample).len(), std::mem::take(&mut whole.index.folders));
        let mut folders: BTreeMap<&str, Vec<Entry>> = BTreeMap::new();
        for entry in std::mem::take(&mut whole.index.entries) {
            let (_, folder) = &starts[starts.partition_point(|&(first, _)| first <= entry.file) - 1];
            folders.entry(folder).or_default().push(entry);
        }
        let is_named = |folder: &str| folder.rsplit('/').next().is_some_and(|name| name.starts_with("substack-"));
        let has_named = folders.keys().any(|folder| is_named(folder));
        let (mut names, mut passed_over, mut entries) = (Vec::new(), Vec::new(), Vec::<Vec<Entry>>::new());
        let mut pairs = HashSet::new();
        for (&folder, own) in &folders {
            let inside = if folder == "." { String::new() } else { format!("{folder}/") };
            let mut below = folders.range(inside.as_str()..).take_while(|(other, _)| other.starts_with(&inside));
            let is_above =
                below.any(|(&other, theirs)| other != folder && theirs.iter().any(|entry| entry.pair == own[0].pair));
            if is_above || has_named && !folder.split('/').any(is_named) {
                passed_over.push(folder.to_owned());
                continue;
            }
            if names.is_empty() || own.iter().any(|entry| pairs.contains(&entry.pair)) {
                pairs.clear();
                names.push(folder.to_owned());
                entries.push(Vec::new());
            }
            pairs.extend(own.iter().map(|entry| entry.pair));
            entries[names.len() - 1].extend(own);
        }
        for part in &mut entries {
            part.sort_by_key(|entry| (entry.file, entry.slot));
            drop_repeats(part, &whole.stations, &mut whole.report);
        }
        Ok(Self { whole, names, passed_over, entries, sample_count })
    }

    /// The pairs of all the sub-stacks, each by its stations' names in order.
    pub fn pairs(&self) -> HashSet<[&str; 2]> {
        self.entries.iter().flatten().map(|entry| named(entry, &self.whole.stations)).collect()
    }

    /// Drops the correlations of the pairs that `other` lacks.
    pub fn keep_pairs_of(&mut self, other: &Self) {
        let theirs = other.pairs();
        for part in &mut self.entries {
            part.retain(|entry| theirs.contains(&named(entry, &self.whole.stations)));
        }
    }

    /// The number of correlations in the smallest sub-stack.
    pub fn fewest(&self) -> usize {
        self.entries.iter().map(Vec::len).min().unwrap_or(0)
    }

    /// The sub-stack of this index, as if it had been scanned alone. `inputs` are those of the scan.
    pub fn catalog(&self, index: usize, inputs: &[Box<dyn Input>], monitor: &dyn Monitor) -> Result<Catalog> {
        let mut catalog = self.whole.clone();
        catalog.index.entries = self.entries[index].clone();
        catalog.report.correlations = catalog.index.entries.len();
        let chosen = choose_sample(&catalog.index.entries, &catalog.stations, self.sample_count);
        catalog.sample = collect(&in_walk_order(inputs), &catalog, &chosen, monitor)?;
        Ok(catalog)
    }
}

fn named<'a>(entry: &Entry, stations: &'a Stations) -> [&'a str; 2] {
    let mut names = entry.pair.map(|station| stations.name(station));
    names.sort_unstable();
    names
}
