//! The gather, its two images and the curves, as the user sees them.

use super::{Curves, span, wave_of};
use crate::figures::station_dots;
use crate::{Panel, Stat, View};
use phasefront_core::dispersion::{Curve, CurvePick, Guide, Picture};
use phasefront_core::signal::PassBand;
use phasefront_core::survey::{Branch, CurvePoint};
use phasefront_plot::{Axis, Chart, ColourScale, Ink, Map, Mark, Overlay, Palette, Raster, length_unit};
use schemars::JsonSchema;
use serde::Serialize;
use std::ops::Range;

/// Blue and orange, which stand out on a bright ridge, come first.
const INKS: [u8; 4] = [0, 1, 2, 5];

#[derive(Serialize, JsonSchema)]
pub struct DispersionView {
    pub view: View,
    /// The modes and periods that were asked for.
    pub points: Vec<CurvePoint>,
    /// Every mode that can steer a filter.
    pub guides: Vec<Guide>,
    pub component: String,
    /// Those that the files hold.
    pub components: Vec<String>,
    /// The length that the F-K spectrum counts its cycles over.
    pub distance_unit_m: f64,
    /// Name, x and y (m).
    pub stations: Vec<(String, f64, f64)>,
}

fn ink(mode: u32) -> Ink {
    Ink::Series(INKS[mode as usize % INKS.len()])
}

/// With x and y multiplied by `factors`.
fn raster(Picture { x, y, values }: Picture, factors: [f64; 2]) -> Raster {
    let scaled = |values: Vec<f64>, factor: f64| values.into_iter().map(|value| value * factor).collect();
    Raster { x: scaled(x, factors[0]), y: scaled(y, factors[1]), values }
}

fn stack_scale() -> ColourScale {
    ColourScale::new("Stack over its peak", "", Palette::Sequential).range(0.0, 1.0)
}

impl Curves {
    pub fn view(&self) -> DispersionView {
        let (stations, report) = (&self.catalog.stations, &self.catalog.report);
        let stats = vec![
            Stat::new("modes", "Modes", self.curves.len() as f64, "", 0),
            Stat::new("pairs", "Pairs stacked", self.gathered.gather.pairs().into(), "", 0),
        ];
        let panels = vec![self.slant_stack(), self.chart(), self.wavenumbers(), self.gather(), self.array()];
        let (choices, warnings) = (self.choices.clone(), self.warnings.clone());
        let placed = (0..).zip(stations.positions());
        DispersionView {
            view: View { panels, stats, choices, warnings, ..View::default() },
            points: self.points.clone(),
            guides: self.curves.iter().filter(|curve| curve.picks.len() > 1).map(Curve::guide).collect(),
            component: report.component.clone().unwrap_or_default(),
            components: report.components.iter().map(|component| component.name.clone()).collect(),
            distance_unit_m: self.unit().1,
            stations: placed.map(|(station, at)| (stations.name(station).into(), at.x, at.y)).collect(),
        }
    }

    fn label(&self, mode: u32) -> String {
        Branch::phase(wave_of(self.catalog.report.component.as_deref()), mode).to_string()
    }

    /// The range of `value` over the automatic picks, so that corrections do not move the axes.
    fn range(&self, value: fn(&CurvePick) -> f64) -> Option<Range<f64>> {
        let values = || self.dispersion.curves.iter().flat_map(|curve| &curve.picks).map(value);
        Some(values().reduce(f64::min)?..values().reduce(f64::max)?)
    }

    fn band(&self) -> PassBand {
        let picked = self.range(|pick| pick.period).map(|range| PassBand { shortest: range.start, longest: range.end });
        picked.unwrap_or(self.dispersion.band())
    }

    fn velocities(&self) -> Range<f64> {
        let (band, wavenumbers) = (self.band(), self.dispersion.wavenumbers());
        let all = 1.0 / (wavenumbers.end * band.longest)..1.0 / (wavenumbers.start * band.shortest);
        let shown = self.range(|pick| pick.velocity).map_or(all, |range| 0.55 * range.start..1.6 * range.end);
        let slowest = self.settings.slowest_phase.unwrap_or(shown.start);
        let fastest = self.settings.fastest_phase.unwrap_or(shown.end.max(2.0 * slowest));
        if slowest < fastest { slowest..fastest } else { 0.5 * fastest..fastest }
    }

    /// The unit in which distances are shown, and its length (m).
    fn unit(&self) -> (&'static str, f64) {
        length_unit(self.gathered.gather.longest_distance())
    }

    fn with_picks(&self, mut chart: Chart, place: &dyn Fn(&CurvePick) -> [f64; 2]) -> Chart {
        let is_picked = |pick: &&CurvePick| self.curves.iter().any(|curve| curve.picks.contains(pick));
        let others: Vec<_> = self.dispersion.set_aside.iter().flatten().filter(|p| !is_picked(p)).map(place).collect();
        if !others.is_empty() {
            chart = chart.with("No mode", Ink::Plain, Mark::Points(others));
        }
        for Curve { mode, picks } in &self.curves {
            chart = chart.with(format!("Mode {mode}"), ink(*mode), Mark::Points(picks.iter().map(place).collect()));
        }
        chart
    }

    fn slant_stack(&self) -> Panel {
        let velocities = self.velocities();
        let picture = self.dispersion.slant_stack(self.band().widened(1.6), velocities.clone());
        let mut y = Axis::new("Phase velocity", "m/s").range(velocities.start, velocities.end);
        y.logarithmic = velocities.end > 12.0 * velocities.start;
        let chart =
            Chart::new(Axis::new("Period", "s").logarithmic(), y).image(raster(picture, [1.0; 2]), stack_scale());
        let describe = |curve: &Curve| {
            format!("Mode {} is picked {}.", curve.mode, span(curve.band().shortest, curve.band().longest))
        };
        let mut summary: Vec<String> = self.curves.iter().map(describe).collect();
        summary.push("Where it is blank, the distances span under a wavelength.".into());
        let title = format!("Slant stack of {}", self.catalog.report.component.as_deref().unwrap_or_default());
        let chart = self.with_picks(chart, &|pick| [pick.period, pick.velocity]);
        Panel::new("slant-stack", title, summary.join(" "), chart)
    }

    fn wavenumbers(&self) -> Panel {
        let (unit, size) = self.unit();
        let picked = self.range(|pick| 1.0 / (pick.period * pick.velocity));
        let highest = picked.map_or(self.dispersion.wavenumbers().end, |range| 1.5 * range.end);
        let picture = self.dispersion.frequency_wavenumber(self.band().widened(1.3), highest);
        let y = Axis::new("Wavenumber", format!("cycles/{unit}")).range(0.0, highest * size);
        let chart = Chart::new(Axis::new("Frequency", "Hz"), y).image(raster(picture, [1.0, size]), stack_scale());
        let chart = self.with_picks(chart, &|pick| [1.0 / pick.period, size / (pick.period * pick.velocity)]);
        let summary =
            "The same stack by wavenumber. A ridge's slope is its group slowness; aliases run parallel to it.";
        Panel::new("frequency-wavenumber", "F-K spectrum", summary, chart)
    }

    fn gather(&self) -> Panel {
        let (gather, (unit, size), band) = (&self.gathered.gather, self.unit(), self.band());
        let wavelength = self.range(|pick| pick.period * pick.velocity).map_or(f64::INFINITY, |range| range.end);
        let farthest = gather.longest_distance().min(self.settings.reach * wavelength);
        let slowest = self.range(|pick| pick.velocity).map(|range| range.start);
        let latest = slowest.map_or(1e9, |slowest| 1.8 * farthest / slowest + 2.0 * band.longest);
        let picture = raster(gather.picture(band, farthest, latest), [1.0, 1.0 / size]);
        let scale = ColourScale::new("Amplitude over its peak", "", Palette::Diverging).range(-1.0, 1.0);
        let chart = Chart::new(Axis::new("Lag", "s"), Axis::new("Distance", unit)).image(picture, scale);
        let band = span(band.shortest, band.longest);
        let summary = format!("{} pairs, folded, stacked by distance and filtered {band}.", gather.pairs());
        Panel::new("binned-gather", "Gather by distance", summary, chart)
    }

    fn chart(&self) -> Panel {
        let mut chart = Chart::new(Axis::new("Period", "s"), Axis::new("Phase velocity", "m/s"));
        let mut summary = Vec::new();
        for points in self.points.chunk_by(|a, b| a.branch == b.branch) {
            let (first, last) = (points[0], points[points.len() - 1]);
            let (label, ink) = (self.label(first.branch.mode), ink(first.branch.mode));
            summary.push(format!(
                "{label}: {:.0} m/s at {} s to {:.0} m/s at {} s.",
                first.velocity, first.period, last.velocity, last.period
            ));
            let bar = |point: &CurvePoint| {
                let sigma = point.sigma.unwrap_or_default();
                [point.period, point.velocity - sigma, point.velocity + sigma]
            };
            let line: Vec<_> = points.iter().map(|point| [point.period, point.velocity]).collect();
            chart = chart.with(&label, ink, Mark::ErrorBars(points.iter().map(bar).collect()));
            chart = chart.with(&label, ink, Mark::Line(line.clone())).with(label, ink, Mark::Points(line));
        }
        let summary = if summary.is_empty() { "There is no curve.".into() } else { summary.join(" ") };
        Panel::new("curves", "Smoothed curves, ±1σ", summary, chart)
    }

    fn array(&self) -> Panel {
        let stations = &self.catalog.stations;
        let map = Map::new(stations.frame()).with(station_dots(stations));
        let Some(patch) = self.patch else {
            return Panel::new("patch", "Whole array", format!("All {} stations.", stations.len()), map).unlinked();
        };
        let inside = stations.positions().iter().filter(|&&point| patch.holds(point)).count();
        let name = self.settings.patch.clone().unwrap_or_default();
        let summary = format!("The {inside} stations within {} m of {name}.", patch.radius);
        let map = map.with(Overlay::Circle { centre: patch.centre, radius: patch.radius, ink: Ink::Highlight });
        let map = map.with(Overlay::Marker { position: patch.centre, label: name, ink: Ink::Highlight });
        Panel::new("patch", "Patch", summary, map).unlinked()
    }
}
