//! What each station recorded, and when.

use super::{duration, time_unit};
use crate::figures::names;
use crate::{Panel, Stat, View};
use phasefront_core::noise::{Channel, Inventory, Span};
use phasefront_formats::utc;
use phasefront_plot::{Axis, Chart, ColourScale, Palette, Raster};

/// The most columns, and the most cells.
const COLUMNS: usize = 600;
const CELLS: usize = 600_000;
const PARTED: usize = 70;

/// An axis from the first sample of the records.
pub(super) struct Clock {
    whole: Span,
    unit: (&'static str, f64),
}

impl Clock {
    pub fn of(inventory: &Inventory) -> Self {
        let whole = inventory.span();
        Self { whole, unit: time_unit(whole.length()) }
    }

    pub fn axis(&self) -> Axis {
        let name = format!("Time from {} UTC", in_words(self.whole.start));
        Axis::new(name, self.unit.0).range(0.0, self.whole.length() / self.unit.1)
    }

    pub fn middles(&self, spans: &[Span]) -> Vec<f64> {
        spans.iter().map(|span| (0.5 * (span.start + span.end) - self.whole.start) / self.unit.1).collect()
    }
}

pub(super) fn in_words(time: f64) -> String {
    utc(time).replace('T', " ")
}

pub(super) fn view(inventory: &Inventory) -> View {
    if inventory.all_channels().next().is_none() {
        return View::default();
    }
    let (clock, stations) = (Clock::of(inventory), &inventory.stations);
    let (whole, columns) = (clock.whole, (CELLS / stations.len()).min(COLUMNS));
    let edge = |column: usize| whole.start + whole.length() * column as f64 / columns as f64;
    let cells: Vec<Span> = (0..columns).map(|column| Span { start: edge(column), end: edge(column + 1) }).collect();
    let recording = |channels: &[Option<Channel>; 4], cell: &Span| {
        let count: f64 = channels.iter().flatten().map(|channel| cell.covered_by(&channel.spans) / cell.length()).sum();
        if count > 0.0 { count as f32 } else { f32::NAN }
    };
    let mut raster = Raster { x: clock.middles(&cells), y: Vec::new(), values: Vec::new() };
    for (channels, row) in inventory.channels.iter().zip(0..) {
        // Where there is room, thin empty rows part the stations.
        let parts: &[_] = if stations.len() <= PARTED {
            &[(-0.49, false), (-0.35, true), (0.35, true), (0.49, false)]
        } else {
            &[(0.0, true)]
        };
        for &(offset, is_filled) in parts {
            raster.y.push(f64::from(row) + offset);
            raster.values.extend(cells.iter().map(|cell| if is_filled { recording(channels, cell) } else { f32::NAN }));
        }
    }
    let rows = Axis::new("", "").categories(names(stations)).range(-0.5, stations.len() as f64 - 0.5).reversed();
    let chart = Chart::new(clock.axis(), rows)
        .image(raster, ColourScale::new("Channels", "", Palette::Sequential).range(0.0, 4.0));

    let channels = inventory.all_channels().count() as f64;
    let present: f64 = inventory.all_channels().map(|channel| whole.covered_by(&channel.spans)).sum();
    let complete = 100.0 * present / (channels * whole.length());
    let gaps: usize = inventory.all_channels().map(|channel| channel.spans.len() - 1).sum();
    let summary = format!(
        "{} up to {} UTC, {complete:.1}% complete, with {gaps} gaps in {channels} channels. Hatching is no record.",
        duration(whole.length()),
        in_words(whole.end)
    );
    View {
        panels: vec![Panel::new("timeline", "What each station has", summary, chart)],
        stats: vec![
            Stat::new("stations", "Stations", stations.len() as f64, "", 0),
            Stat::new("channels", "Channels", channels, "", 0),
            Stat::new("length", "Length", whole.length() / 3600.0, "h", 1),
            Stat::new("rate", "Sampling", 1.0 / inventory.usual_interval(), "Hz", 1),
        ],
        ..View::default()
    }
}
