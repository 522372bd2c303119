//! What an import found, arranged for the user to check before a run.

use super::MemoryNeed;
use crate::Panel;
use crate::figures::station_dots;
use phasefront_core::survey::Stations;
use phasefront_formats::{Catalog, ImportReport, Skipped};
use phasefront_plot::Map;
use schemars::JsonSchema;
use serde::Serialize;
use std::collections::HashMap;

#[derive(Serialize, JsonSchema)]
pub struct Review {
    /// Its list of skipped files is in `skipped` instead.
    pub report: ImportReport,
    /// Files and rows that were skipped for alike reasons. The rarest come first, as they are the easiest to miss.
    pub skipped: Vec<Vec<Skipped>>,
    pub station_map: Option<Panel>,
    pub memory: MemoryNeed,
}

impl Review {
    pub(super) fn new(catalog: &Catalog, memory: MemoryNeed) -> Self {
        Self::of_report(catalog.report.clone(), &catalog.stations, memory)
    }

    pub(crate) fn of_report(mut report: ImportReport, stations: &Stations, memory: MemoryNeed) -> Self {
        let skipped = grouped(std::mem::take(&mut report.skipped));
        let station_map = (!stations.is_empty()).then(|| station_map(stations));
        Self { report, skipped, station_map, memory }
    }
}

/// Reasons are alike if they differ only in numbers and in names, which have a digit or a second capital.
fn grouped(skipped: Vec<Skipped>) -> Vec<Vec<Skipped>> {
    let is_particular = |word: &&str| word.contains(char::is_numeric) || word.matches(char::is_uppercase).count() > 1;
    let (mut groups, mut numbers) = (Vec::<Vec<Skipped>>::new(), HashMap::new());
    for one in skipped {
        let pattern: String = one.reason.split(' ').filter(|word| !is_particular(word)).collect();
        let number = *numbers.entry(pattern).or_insert(groups.len());
        if number == groups.len() {
            groups.push(Vec::new());
        }
        groups[number].push(one);
    }
    groups.sort_by_key(Vec::len);
    groups
}

fn station_map(stations: &Stations) -> Panel {
    let size = stations.bounds().size() * 1e-3;
    let summary = format!("{} stations over {:.2} km east by {:.2} km north.", stations.len(), size.x, size.y);
    Panel::new("stations", "Stations", summary, Map::new(stations.frame()).with(station_dots(stations))).unlinked()
}
