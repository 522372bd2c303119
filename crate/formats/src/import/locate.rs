//! Settles which station each site in the files is, and where it stands.

use super::names::Names;
use super::scan::Findings;
use crate::read::{Position, Site};
use crate::report::{ImportReport, some_of};
use phasefront_core::statistics::median;
use std::collections::{BTreeMap, HashMap};

pub struct Station {
    pub name: String,
    pub position: Position,
    pub is_listed: bool,
}

/// The stations, and for each site its number among them if it can be placed.
pub fn locate(findings: &mut Findings) -> (Vec<Station>, Vec<Option<usize>>) {
    let (sites, report) = (findings.sites.list(), &mut findings.report);
    let listed = findings.station_tables.iter().flat_map(|(_, stations)| stations);
    let tolerance = [false, true].map(|geographic| tolerance(listed.clone().chain(sites), geographic));
    let tolerance = |position: Position| tolerance[usize::from(position.is_geographic())];
    let mut stations = merge_tables(&findings.station_tables, findings.has_named_table, &tolerance, report);

    let names_among = |stations: &[Station]| {
        Names::new(
            stations.iter().map(|station| station.name.as_str()),
            sites.iter().filter_map(|site| site.name.as_deref()),
        )
    };
    let names = names_among(&stations);
    let mut numbers: Vec<_> = sites.iter().map(|site| names.find(site.name.as_deref()?)).collect();
    review_overrides(sites, &numbers, &stations, &tolerance, report);

    // A name that no table has goes to the position that most of the files give it.
    let mut claims: BTreeMap<&str, Vec<(usize, Position)>> = BTreeMap::new();
    for (index, site) in sites.iter().enumerate().filter(|&(index, _)| numbers[index].is_none()) {
        if let Site { name: Some(name), position: Some(position) } = site {
            claims.entry(name).or_default().push((index, *position));
        }
    }
    let mut disputed = Vec::new();
    for (name, mut claims) in claims {
        let count = |&(site, _): &(usize, Position)| findings.mentions[site].count;
        claims.sort_by_cached_key(|claim| (std::cmp::Reverse(count(claim)), claim.1.label()));
        let position = claims[0].1;
        let (near, far): (Vec<_>, Vec<_>) =
            claims.into_iter().partition(|claim| claim.1.distance(position) <= tolerance(position));
        disputed.extend(far.first().map(|_| name));
        if near.iter().map(count).sum::<usize>() > far.iter().map(count).sum() {
            near.iter().for_each(|&(site, _)| numbers[site] = Some(stations.len()));
            stations.push(Station { name: name.into(), position, is_listed: false });
        }
    }
    if !disputed.is_empty() {
        let text = format!(
            "The files put {} in more than one place, and each place counts as a station. A station table would settle it.",
            some_of(&disputed)
        );
        report.assume(&text, None);
    }

    let names = names_among(&stations);
    let mut nearby = Nearby::new(&stations, &tolerance);
    let mut by_label = HashMap::new();
    for (site, number) in sites.iter().zip(&mut numbers).filter(|(_, number)| number.is_none()) {
        *number = match site.position {
            None => site.name.as_deref().and_then(|name| names.find(name)),
            Some(position) => nearby.claim(position, &stations).or_else(|| {
                let name = position.label();
                names.find(&name).or(Some(*by_label.entry(name.clone()).or_insert_with(|| {
                    stations.push(Station { name, position, is_listed: false });
                    stations.len() - 1
                })))
            }),
        };
    }
    if !by_label.is_empty() {
        report
            .assume("Stations that have coordinates but no name in any file are named after their coordinates.", None);
    }
    (stations, numbers)
}

/// How far apart (m) two records of one site may be: single-precision degrees, or a sliver of the array's size.
fn tolerance<'a>(sites: impl Iterator<Item = &'a Site>, geographic: bool) -> f64 {
    let positions: Vec<Position> =
        sites.filter_map(|site| site.position).filter(|position| position.is_geographic() == geographic).collect();
    let Some(middle) = positions.get(positions.len() / 2) else { return 1.0 };
    let size = median(&mut positions.iter().map(|position| position.distance(*middle)).collect::<Vec<_>>());
    // Capped, since a table may list the whole world for a small array.
    (2e-4 * size).min(20.0).max(if geographic { 3.0 } else { 1.0 })
}

/// The table that the user named wins. Otherwise a station listed in two places is left without a position.
fn merge_tables(
    tables: &[(String, Vec<Site>)],
    first_wins: bool,
    tolerance: &dyn Fn(Position) -> f64,
    report: &mut ImportReport,
) -> Vec<Station> {
    let mut merged: BTreeMap<&str, (usize, Option<Position>)> = BTreeMap::new();
    for (table, (path, sites)) in tables.iter().enumerate() {
        for (name, position) in sites.iter().filter_map(|site| site.name.as_deref().zip(site.position)) {
            let (first_table, known) = merged.entry(name).or_insert((table, Some(position)));
            let is_overruled = first_wins && *first_table == 0 && table > 0;
            if let Some(other) = known.take_if(|other| !is_overruled && other.distance(position) > tolerance(position))
            {
                let apart = if other.is_geographic() == position.is_geographic() {
                    format!("in two places {:.0} m apart", other.distance(position))
                } else {
                    "both in degrees and in metres".into()
                };
                report.skip(path, format!("Station {name} is listed {apart}, so neither is used. Keep one."));
            }
        }
    }
    merged
        .into_iter()
        .filter_map(|(name, (_, position))| Some(Station { name: name.into(), position: position?, is_listed: true }))
        .collect()
}

/// A table that moves stations far may have its columns swapped, or belong to another survey.
fn review_overrides(
    sites: &[Site],
    numbers: &[Option<usize>],
    stations: &[Station],
    tolerance: &dyn Fn(Position) -> f64,
    report: &mut ImportReport,
) {
    let shifts = sites.iter().zip(numbers).filter_map(|(site, number)| {
        let (header, station) = (site.position?, &stations[(*number)?]);
        let shift = header.distance(station.position);
        (header.is_geographic() == station.position.is_geographic() && shift > tolerance(header))
            .then_some((shift, &station.name))
    });
    if let Some((shift, name)) = shifts.max_by(|a, b| a.0.total_cmp(&b.0)) {
        let text = format!(
            "The station table overrides the files' own coordinates, and moves {name} furthest: by {shift:.0} m."
        );
        report.assume(&text, None);
    }
}

/// The named stations, in cubes as wide as the tolerance.
struct Nearby<'a> {
    cubes: HashMap<[i64; 3], Vec<usize>>,
    tolerance: &'a dyn Fn(Position) -> f64,
    /// The first position that was matched to each station.
    claimed: HashMap<usize, Position>,
}

impl<'a> Nearby<'a> {
    fn new(stations: &[Station], tolerance: &'a dyn Fn(Position) -> f64) -> Self {
        let mut nearby = Self { cubes: HashMap::new(), tolerance, claimed: HashMap::new() };
        for (index, station) in stations.iter().enumerate() {
            nearby.cubes.entry(nearby.cube(station.position)).or_default().push(index);
        }
        nearby
    }

    fn cube(&self, position: Position) -> [i64; 3] {
        position.in_space().map(|part| (part / (self.tolerance)(position)).floor() as i64)
    }

    /// The nearest station within the tolerance, unless a clearly different position has it already.
    fn claim(&mut self, position: Position, stations: &[Station]) -> Option<usize> {
        let [x, y, z] = self.cube(position);
        let cubes =
            (0..27).filter_map(|step| self.cubes.get(&[x + step % 3 - 1, y + step / 3 % 3 - 1, z + step / 9 - 1]));
        let candidates = cubes.flatten().map(|&index| (stations[index].position.distance(position), index));
        let (distance, index) = candidates.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)))?;
        let tolerance = (self.tolerance)(position);
        (distance <= tolerance && self.claimed.entry(index).or_insert(position).distance(position) < tolerance)
            .then_some(index)
    }
}
