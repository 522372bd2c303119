//! Joins the travel-time tables into one list of picks per period.

use super::scan::Findings;
use super::survey::station_pair;
use crate::read::dsurftomo::PeriodLists;
use crate::read::times::{Measured, Period, TimeTable};
use crate::report::{ImportReport, tally};
use crate::settings::{ImportSettings, VelocityKind, Wave};
use phasefront_core::statistics::median;
use phasefront_core::survey::{Branch, PeriodPicks, Pick, Stations};
use rayon::prelude::*;
use std::collections::BTreeMap;

fn folder(path: &str) -> &str {
    path.rsplit_once('/').map_or("", |(folder, _)| folder)
}

/// The lists beside a table, else the only ones that there are.
fn lists_for<'a>(path: &str, lists: &'a [(String, PeriodLists)]) -> Option<&'a PeriodLists> {
    let beside: Vec<_> = lists.iter().filter(|(other, _)| folder(other) == folder(path)).collect();
    let candidates = if beside.is_empty() { lists.iter().collect() } else { beside };
    let (_, first) = candidates.first()?;
    candidates.iter().all(|(_, other)| other == first).then_some(first)
}

/// Leaves in the tables only the lowest mode's measurements of one wave and kind, with periods in seconds.
///
/// The kind is the one asked for, or phase if the tables have nothing else.
pub fn choose_series(findings: &mut Findings, settings: &ImportSettings) -> Branch {
    let Findings { time_tables, period_lists, report, .. } = findings;
    let mut series: Vec<Measured> =
        time_tables.iter().flat_map(|(_, table, _)| table.series.keys()).map(|key| key.0).collect();
    let is_there = series.iter().any(|measured| measured.kind == settings.velocity_type);
    let kind = if is_there { settings.velocity_type } else { VelocityKind::Phase };
    series.retain(|measured| measured.kind == kind);
    let mode = series.iter().map(|measured| measured.mode).min().unwrap_or(0);
    let all = || series.iter().filter(|measured| measured.mode == mode);
    let (has_love, has_other) = (
        all().any(|measured| measured.wave == Some(Wave::Love)),
        all().any(|measured| measured.wave != Some(Wave::Love)),
    );
    let wave = settings.table_wave.unwrap_or(if has_love && !has_other { Wave::Love } else { Wave::Rayleigh });
    if has_love && settings.table_wave.is_none() {
        report.assume(&format!("The tables' {wave:?} waves are used."), Some("table_wave"));
    }
    // A table that names no wave is not mixed with one that names Love waves.
    let unnamed = if has_love { Wave::Rayleigh } else { wave };
    for (path, table, _) in time_tables {
        let mut unknown = 0;
        for ((measured, period), picks) in std::mem::take(&mut table.series) {
            let reason = match (measured.wave.unwrap_or(unnamed), period) {
                _ if measured.kind != kind => format!("{} measurements (see `velocity_type`)", measured.kind.name()),
                _ if measured.mode != mode => "measurements of higher modes".into(),
                (other, _) if other != wave => format!("measurements of {other:?} waves"),
                (_, period) => {
                    let seconds = match period {
                        Period::Listed(index) => {
                            lists_for(path, period_lists).and_then(|lists| lists.period(measured, index))
                        }
                        Period::Seconds(bits) => Some(f64::from_bits(bits)),
                    };
                    match seconds {
                        Some(seconds) => {
                            append(table.series.entry((measured, Period::seconds(seconds))).or_default(), picks)
                        }
                        None => unknown += picks.len(),
                    }
                    continue;
                }
            };
            tally(&mut report.left_out, &reason, picks.len());
        }
        if unknown > 0 {
            report.skip(
                path,
                format!("The periods of {unknown} of its rows are unknown. Add the DSurfTomo.in that lists them."),
            );
        }
    }
    Branch { wave, mode, kind }
}

/// Without copying the first of several long lists.
fn append(list: &mut Vec<Pick>, more: Vec<Pick>) {
    if list.is_empty() { *list = more } else { list.extend(more) }
}

/// `numbers` gives the station at each site.
pub fn merge(
    tables: Vec<(String, TimeTable, Vec<u32>)>,
    numbers: &[Option<u32>],
    stations: &Stations,
    report: &mut ImportReport,
) -> Vec<PeriodPicks> {
    let mut by_period: BTreeMap<u64, Vec<Pick>> = BTreeMap::new();
    for (path, table, sites) in tables {
        let numbers: Vec<Option<u32>> = sites.iter().map(|&site| numbers[site as usize]).collect();
        review_distances(&path, &table, &numbers, stations, report);
        for ((_, period), mut picks) in table.series {
            let Period::Seconds(bits) = period else { continue };
            picks.retain_mut(|pick| {
                let pair = station_pair([pick.source, pick.receiver], &numbers, "travel times", report);
                pair.map(|pair| [pick.source, pick.receiver] = pair).is_some()
            });
            if let Some(unit) = table.velocity_unit {
                picks.par_iter_mut().for_each(|pick| {
                    pick.time = (stations.distance(pick.source, pick.receiver) / (f64::from(pick.time) * unit)) as f32;
                });
                // Two stations on one site have a velocity but no time.
                let count = picks.len();
                picks.retain(|pick| pick.time != 0.0);
                tally(&mut report.left_out, "velocities between stations on one site", count - picks.len());
            }
            append(by_period.entry(bits).or_default(), picks);
        }
    }
    let periods = by_period.into_iter().filter(|(_, picks)| !picks.is_empty());
    periods
        .map(|(bits, mut picks)| {
            let count = picks.len();
            picks.par_sort_by_key(|pick| (pick.source, pick.receiver, !pick.is_kept()));
            picks.dedup_by_key(|pick| (pick.source, pick.receiver));
            picks.shrink_to_fit();
            tally(&mut report.left_out, "travel times that repeat a pair and period", count - picks.len());
            PeriodPicks { period: f64::from_bits(bits), picks }
        })
        .collect()
}

/// Times with the wrong station table give a map that looks plausible, so the table's own distances are checked.
fn review_distances(
    path: &str,
    table: &TimeTable,
    numbers: &[Option<u32>],
    stations: &Stations,
    report: &mut ImportReport,
) {
    let misfits = table.stated_distances.iter().filter_map(|&([source, receiver], stated)| {
        let ratio = stated / stations.distance(numbers[source as usize]?, numbers[receiver as usize]?);
        let in_kilometres = if table.has_distance_unit { f64::INFINITY } else { (1e3 * ratio - 1.0).abs() };
        ratio.is_finite().then_some((ratio - 1.0).abs().min(in_kilometres))
    });
    let misfit = median(&mut misfits.collect::<Vec<_>>());
    if misfit > 0.01 {
        let text = format!(
            "The distances in {path} differ by {:.0}% from those between the stations, which are used. Check the station table.",
            100.0 * misfit
        );
        report.assume(&text, None);
    }
}
