//! The stations, ranked by how far their times are from what their neighbours predict.

use super::{PairRow, Subject, finite};
use crate::Panel;
use crate::figures::station_dots;
use crate::mapping::describe_fault;
use phasefront_plot::{Axis, Chart, ColourScale, Ink, Map, Mark, Overlay, Palette};
use schemars::JsonSchema;
use serde::Serialize;

/// More labels than this would hide the map.
const MOST_LABELLED: usize = 8;

#[derive(Serialize, JsonSchema)]
pub struct StationRow {
    pub name: String,
    /// On the map (m).
    pub position: [f64; 2],
    pub pairs: u32,
    pub kept_pairs: u32,
    /// The median size of its residuals (s); `None` if too few sources reach it.
    pub residual: Option<f64>,
    /// What is wrong with it, in words.
    pub fault: Option<String>,
}

pub(super) fn rank(subject: &Subject) -> Vec<StationRow> {
    let stations = &subject.picked.stations;
    let row = |station: u32| {
        let (name, at) = (stations.name(station).into(), stations.position(station));
        StationRow { name, position: [at.x, at.y], pairs: 0, kept_pairs: 0, residual: None, fault: None }
    };
    let mut rows: Vec<StationRow> = (0..stations.len() as u32).map(row).collect();
    for pick in subject.marked() {
        for station in [pick.source, pick.receiver] {
            rows[station as usize].pairs += 1;
            rows[station as usize].kept_pairs += u32::from(pick.is_kept());
        }
    }
    let screenings = || subject.report.iter().map(|report| &report.screening);
    for found in screenings().flat_map(|screening| &screening.residuals) {
        rows[found.station as usize].residual = finite(found.typical);
    }
    // The waveforms tell a clock from a polarity better than one period's times do, so they have the last word.
    let from_waveforms = subject.picked.findings.iter().flat_map(|findings| &findings.faults);
    for found in screenings().flat_map(|screening| &screening.faults).chain(from_waveforms) {
        rows[found.station as usize].fault = Some(describe_fault(found.fault));
    }
    let size = |row: &StationRow| row.residual.unwrap_or(-1.0);
    rows.sort_by(|a, b| b.fault.is_some().cmp(&a.fault.is_some()).then(size(b).total_cmp(&size(a))));
    rows
}

pub(super) fn map_panel(subject: &Subject, rows: &[StationRow], station: u32, partner: Option<u32>) -> Panel {
    let stations = &subject.picked.stations;
    let numbered = || rows.iter().filter_map(|row| Some((stations.index_of(&row.name)?, row)));
    let (positions, values) =
        numbered().rev().map(|(at, row)| (stations.position(at), row.residual.unwrap_or(f64::NAN) as f32)).unzip();
    let mut map = Map::new(stations.frame()).with(station_dots(stations));
    if rows.iter().any(|row| row.residual.is_some()) {
        map = map.scale(ColourScale::new("Typical residual", "s", Palette::Sequential));
        map = map.with(Overlay::Values { positions, values });
    }
    let flagged: Vec<u32> = numbered().filter(|(_, row)| row.fault.is_some()).map(|(at, _)| at).collect();
    let segments = partner.iter().map(|&partner| [station, partner].map(|end| stations.position(end))).collect();
    map = map.with(Overlay::Segments { segments, ink: Ink::Plain });
    let marker = |at: u32, is_labelled: bool, ink| {
        let label = if is_labelled { stations.name(at) } else { "" }.into();
        Overlay::Marker { position: stations.position(at), label, ink }
    };
    for &at in flagged.iter().filter(|&&at| at != station) {
        map = map.with(marker(at, flagged.len() <= MOST_LABELLED, Ink::Highlight));
    }
    let summary = match flagged.len() {
        0 => "No station is flagged.".into(),
        count => format!("Flagged, and starred in colour: {count} of {} stations.", rows.len()),
    };
    let map = map.with(marker(station, true, if flagged.contains(&station) { Ink::Highlight } else { Ink::Plain }));
    Panel::new("residuals", format!("Station residuals at {} s", subject.picks.period), summary, map).unlinked()
}

/// What stands in for a record section when there are no waveforms.
pub(super) fn delays_panel(subject: &Subject, station: u32, pairs: &[PairRow], partner: Option<&str>) -> Panel {
    let point = |row: &PairRow| Some([row.delay?, row.distance]);
    let points =
        |is_kept: bool| Mark::Points(pairs.iter().filter(|row| row.is_kept == is_kept).filter_map(point).collect());
    let mut chart = Chart::new(Axis::new("Delay", "s"), Axis::new("Distance", subject.unit.0))
        .with("", Ink::Muted, Mark::VerticalLine(0.0))
        .with("Rejected", Ink::Muted, points(false))
        .with("Kept", Ink::Series(0), points(true));
    if let Some((row, point)) =
        pairs.iter().find(|row| Some(&row.partner[..]) == partner).and_then(|row| Some((row, point(row)?)))
    {
        chart = chart.with("", Ink::Highlight, Mark::Marked { point, label: row.partner.clone() });
    }
    let summary = format!(
        "Each time less that at the array's median velocity. A skipped cycle lies {} s from its neighbours.",
        subject.picks.period
    );
    Panel::new("delays", format!("Times at {}", subject.picked.stations.name(station)), summary, chart)
}
