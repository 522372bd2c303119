//! Turns the findings of a scan into stations, picks and an index of correlations.

use super::Entry;
use super::catalog::{Catalog, Index};
use super::locate::{Station, locate};
use super::picks;
use super::scan::Findings;
use crate::read::{Component, Position};
use crate::report::{ImportReport, Question, REPEATS, some_of, tally};
use crate::settings::ImportSettings;
use phasefront_core::Result;
use phasefront_core::statistics::median;
use phasefront_core::survey::{Frame, SignalKind, Stations};
use rayon::prelude::*;
use std::collections::BTreeMap;

pub const AUTOCORRELATIONS: &str = "autocorrelations";

pub fn assemble(mut findings: Findings, settings: &ImportSettings) -> Result<Catalog> {
    choose_component(&mut findings, settings);
    let table_branch = picks::choose_series(&mut findings, settings);
    let (candidates, mut numbers) = locate(&mut findings);
    let geographic = keep_one_frame(&candidates, &mut numbers, &mut findings);
    if geographic {
        drop_strays(&candidates, &mut numbers, &mut findings);
    }

    let mut has_data = vec![false; candidates.len()];
    let table_pairs = findings.time_tables.iter().flat_map(|(_, table, sites)| {
        table.series.values().flatten().map(|pick| [pick.source, pick.receiver].map(|site| sites[site as usize]))
    });
    for pair in findings.entries.iter().map(|entry| entry.pair).chain(table_pairs) {
        if let [Some(source), Some(receiver)] = pair.map(|site| numbers[site as usize])
            && source != receiver
        {
            (has_data[source], has_data[receiver]) = (true, true);
        }
    }
    let stations = choose_stations(&candidates, &has_data, geographic, &mut findings.report)?;
    let numbers: Vec<Option<u32>> =
        numbers.iter().map(|&number| stations.index_of(&candidates[number?].name)).collect();

    let picks = picks::merge(std::mem::take(&mut findings.time_tables), &numbers, &stations, &mut findings.report);
    let Findings { mut report, mut entries, folders, keeps_repeats, .. } = findings;
    entries.retain_mut(|entry| {
        let pair = station_pair(entry.pair, &numbers, "correlations", &mut report);
        pair.map(|pair| entry.pair = pair).is_some()
    });
    if !keeps_repeats {
        drop_repeats(&mut entries, &stations, &mut report);
    }
    if !entries.is_empty() {
        let kind = match settings.signal_kind {
            SignalKind::Correlation => "correlations, not Green's functions",
            SignalKind::GreensFunction => "Green's functions, not correlations",
        };
        report.assume(&format!("The waveforms are taken as {kind}."), Some("signal_kind"));
    }
    (report.stations, report.geographic, report.correlations) =
        (stations.len(), geographic && !stations.is_empty(), entries.len());
    report.travel_times = picks.iter().map(|period| period.picks.len()).sum();
    report.periods = picks.iter().map(|period| period.period).collect();
    let index = Index { entries, folders, ..Index::default() };
    Ok(Catalog { stations, picks, table_branch, sample: Vec::new(), report, settings: settings.clone(), index })
}

/// The stations at two sites. If they make no pair, counts one more of `what` as left out.
pub fn station_pair(
    sites: [u32; 2],
    numbers: &[Option<u32>],
    what: &str,
    report: &mut ImportReport,
) -> Option<[u32; 2]> {
    let reason = match sites.map(|site| numbers[site as usize]) {
        [Some(source), Some(receiver)] if source != receiver => return Some([source, receiver]),
        [Some(_), Some(_)] => "from a station to itself",
        _ => "of stations with no coordinates",
    };
    tally(&mut report.left_out, &format!("{what} {reason}"), 1);
    None
}

fn choose_component(findings: &mut Findings, settings: &ImportSettings) {
    let Findings { entries, report, .. } = findings;
    let mut counts: BTreeMap<Component, usize> = BTreeMap::new();
    entries.iter().for_each(|entry| *counts.entry(entry.component).or_default() += 1);
    counts
        .iter()
        .for_each(|(component, &count)| tally(&mut report.components, &String::from_utf8_lossy(component), count));
    let names: Vec<String> = report.components.iter().map(|component| component.name.clone()).collect();
    let chosen = match (&settings.component, &names[..]) {
        (_, []) => return,
        (Some(chosen), _) => chosen.trim().to_uppercase(),
        (None, [only]) => only.clone(),
        (None, _) => "ZZ".into(),
    };
    entries.retain(|entry| entry.component == chosen.as_bytes());
    if entries.is_empty() {
        let text = format!("There are no {chosen} correlations. Which component should be used?");
        return report.ask(Question { text, setting: "component".into(), options: names });
    }
    if findings.has_unlabelled_traces {
        report.assume("Correlations that name no component are counted as ZZ.", None);
    }
    if settings.component.is_none() && (names.len() > 1 || chosen != "ZZ") {
        report.assume(&format!("The component {chosen} is used."), Some("component"));
    }
    report.component = Some(chosen);
}

/// Chooses degrees or metres, by the tables if they serve, else by the majority, and reports the sites left unplaced.
pub fn keep_one_frame(candidates: &[Station], numbers: &mut [Option<usize>], findings: &mut Findings) -> bool {
    let mut used: Vec<&Station> = numbers.iter().flatten().map(|&number| &candidates[number]).collect();
    if used.is_empty() {
        used = candidates.iter().collect();
    }
    if used.iter().any(|station| station.is_listed) {
        used.retain(|station| station.is_listed);
    }
    let geographic = 2 * used.iter().filter(|station| station.position.is_geographic()).count() >= used.len();
    let columns = if geographic { "name, lon, lat" } else { "name, x_m, y_m" };
    let fix = if findings.station_tables.is_empty() { "Add a station table" } else { "Add it to the station table" };
    for ((number, site), mention) in numbers.iter_mut().zip(findings.sites.list()).zip(&findings.mentions) {
        let reason = match (
            number.take_if(|number| candidates[*number].position.is_geographic() != geographic),
            &number,
            &site.name,
        ) {
            (Some(other), ..) => format!(
                "Station {} is not in the same kind of coordinates as the others. {fix} ({columns}).",
                candidates[other].name
            ),
            (None, None, Some(name)) => format!("There are no coordinates for station {name}. {fix} ({columns})."),
            (None, None, None) => "Some of its coordinates are not on the Earth. Check their unit and scalar.".into(),
            (None, Some(_), _) => continue,
        };
        findings.report.skip(&mention.first_path, reason);
    }
    geographic
}

/// A few stations on another continent, as a header with zeros for coordinates gives, must not stop the rest.
pub fn drop_strays(candidates: &[Station], numbers: &mut [Option<usize>], findings: &mut Findings) {
    const FURTHEST: f64 = 4.5e6;
    let places: Vec<[f64; 3]> =
        numbers.iter().flatten().map(|&number| candidates[number].position.in_space()).collect();
    let middle = [0, 1, 2].map(|axis| median(&mut places.iter().map(|place| place[axis]).collect::<Vec<_>>()));
    let is_stray =
        |place: &[f64; 3]| place.iter().zip(middle).map(|(a, b)| (a - b).powi(2)).sum::<f64>() > FURTHEST.powi(2);
    if 4 * places.iter().filter(|place| is_stray(place)).count() > places.len() {
        return;
    }
    for (number, mention) in numbers.iter_mut().zip(&findings.mentions) {
        if let Some(stray) = number.take_if(|number| is_stray(&candidates[*number].position.in_space())) {
            let reason = format!(
                "Station {} is over {} km from the rest. Correct its coordinates.",
                candidates[stray].name,
                FURTHEST / 1e3
            );
            findings.report.skip(&mention.first_path, reason);
        }
    }
}

pub fn build<'a>(chosen: impl Iterator<Item = &'a Station>, geographic: bool) -> Result<Stations> {
    let mut chosen: Vec<&Station> = chosen.collect();
    chosen.sort_by_key(|station| &station.name);
    let (mut places, mut points) = (Vec::new(), Vec::new());
    for station in chosen {
        match station.position {
            Position::Degrees(place) => places.push((station.name.clone(), place)),
            Position::Metres(point) => points.push((station.name.clone(), point)),
        }
    }
    if geographic && !places.is_empty() { Stations::geographic(places) } else { Stations::local(points) }
}

/// The stations with data, and a few without that stand among them. More would misstate the array's size and spacing.
fn choose_stations(
    candidates: &[Station],
    has_data: &[bool],
    geographic: bool,
    report: &mut ImportReport,
) -> Result<Stations> {
    let with_data = |wanted: bool| {
        candidates.iter().zip(has_data).filter(move |&(_, &has)| has == wanted).map(|(station, _)| station)
    };
    if !has_data.contains(&true) {
        return build(candidates.iter().filter(|station| station.is_listed), geographic);
    }
    let active = build(with_data(true), geographic)?;
    let bounds = active.bounds().padded(0.1 * active.bounds().size().length());
    let (mut among, mut beyond): (Vec<&Station>, Vec<_>) =
        with_data(false).partition(|station| match (station.position, active.frame()) {
            (Position::Degrees(place), Frame::Geographic(projection)) => {
                bounds.distance_to(projection.forward(place)) == 0.0
            }
            (Position::Metres(point), Frame::Local) => bounds.distance_to(point) == 0.0,
            _ => false,
        });
    if 4 * among.len() > active.len() {
        beyond.append(&mut among);
    }
    for (idle, fate) in [(&among, ""), (&beyond, ", and are left out")] {
        if !idle.is_empty() {
            let names: Vec<&str> = idle.iter().map(|station| station.name.as_str()).collect();
            report.assume(&format!("These stations have no usable data{fate}: {}.", some_of(&names)), None);
        }
    }
    build(with_data(true).chain(among), geographic)
}

/// Of the correlations from one source to one receiver, keeps the first in the order of the walk.
pub fn drop_repeats(entries: &mut Vec<Entry>, stations: &Stations, report: &mut ImportReport) {
    let mut order: Vec<([u32; 2], u32)> = entries.iter().zip(0..).map(|(entry, index)| (entry.pair, index)).collect();
    order.par_sort_unstable();
    let mut repeats = order.windows(2).filter(|both| both[0].0 == both[1].0).map(|both| both[1]).peekable();
    let Some(&([source, receiver], _)) = repeats.peek() else { return };
    let mut is_repeat = vec![false; entries.len()];
    repeats.for_each(|(_, index)| is_repeat[index as usize] = true);
    let mut flags = is_repeat.iter();
    entries.retain(|_| flags.next() == Some(&false));
    tally(&mut report.left_out, "correlations that repeat a pair", is_repeat.len() - entries.len());
    let text = format!("Some pairs, such as {} to {}, {REPEATS}", stations.name(source), stations.name(receiver));
    report.assume(&text, None);
}
