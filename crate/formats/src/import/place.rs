//! Stations for continuous records, by the rules that hold for correlations.

use super::locate::locate;
use super::scan::Findings;
use super::survey::{build, drop_strays, keep_one_frame};
use super::walk::{Goal, walk};
use crate::input::{Input, MemoryInput};
use crate::read::Site;
use crate::report::ImportReport;
use crate::settings::ImportSettings;
use phasefront_core::survey::{Frame, Stations};
use phasefront_core::{Monitor, Result};
use std::collections::BTreeSet;

/// The stations at `sites`, which come with the paths of their files, and each site's station if it can be placed.
pub fn place(
    sites: &[(&Site, &str)],
    (tables, station_table): (&[MemoryInput], Option<&dyn Input>),
    settings: &ImportSettings,
    report: &mut ImportReport,
    monitor: &dyn Monitor,
) -> Result<(Stations, Vec<Option<u32>>)> {
    let named = Findings::of_station_table(station_table, settings, monitor)?;
    let (station_tables, has_named_table) = (named.station_tables, named.has_named_table);
    named.report.questions.into_iter().for_each(|question| report.ask(question));
    named.report.assumptions.iter().for_each(|one| report.assume(&one.text, one.setting.as_deref()));
    named.report.skipped.into_iter().for_each(|one| report.skip(&one.file, one.reason));
    let mut findings = Findings::default();
    (findings.station_tables, findings.has_named_table) = (station_tables, has_named_table);
    findings.report = std::mem::take(report);
    let tables: Vec<&dyn Input> = tables.iter().map(|table| table as &dyn Input).collect();
    let watch = |_| monitor.report("Reading the stations", 1.0);
    walk(&tables, settings, false, Goal::Everything(&mut Vec::new()), &watch, &mut |pieces| findings.take(pieces))?;
    let mentions = sites.iter().map(|(site, path)| findings.mention(site, path)).collect::<Result<Vec<_>>>()?;

    let (mut candidates, mut numbers) = locate(&mut findings);
    let geographic = keep_one_frame(&candidates, &mut numbers, &mut findings);
    if geographic {
        drop_strays(&candidates, &mut numbers, &mut findings);
    }
    // The names go into the names of files.
    for station in &mut candidates {
        let is_unsafe = |letter: char| letter.is_control() || "/\\:*?\"<>|".contains(letter);
        station.name = station.name.trim_start_matches('.').replace(is_unsafe, "-");
    }
    let numbers: Vec<Option<usize>> = mentions.iter().map(|&site| numbers[site as usize]).collect();
    let used: BTreeSet<usize> = numbers.iter().flatten().copied().collect();
    let stations = build(used.iter().map(|&number| &candidates[number]), geographic)?;
    *report = findings.report;
    (report.stations, report.geographic) = (stations.len(), *stations.frame() != Frame::Local);
    let numbers = numbers.iter().map(|&number| stations.index_of(&candidates[number?].name)).collect();
    Ok((stations, numbers))
}
