//! The maps of a survey, and their figures.

use super::{Picked, Survey};
use crate::figures::{describe_range, field_map, scale_of, velocities};
use crate::mapping::{MapInput, Mapping};
use crate::{MapFormat, Output, Panel, Stat, View};
use phasefront_core::Result;
use phasefront_core::statistics::{mean, quantile};
use phasefront_core::survey::{VelocityKind, VelocityMap};
use phasefront_core::tomography::Site;
use phasefront_formats::write_stations_csv;
use phasefront_plot::{Axis, Chart, ColourScale, Ink, Mark, Palette};
use std::sync::Arc;

pub struct SurveyMaps {
    pub survey: Survey,
    pub picked: Arc<Picked>,
    pub mapping: Mapping,
}

impl Picked {
    pub(super) fn map_input(&self, survey: &Survey) -> Result<MapInput> {
        let (stations, preset, settings) = (self.stations.clone(), survey.general.preset, survey.map_settings());
        let (picks, excluded) = (self.chosen(survey)?, survey.exclusions.among(&stations)?);
        let site = Site::of_picks(&stations, &picks.iter().map(Arc::as_ref).collect::<Vec<_>>(), preset, &settings)?;
        Ok(MapInput { stations, site, picks, kind: self.branch.kind, excluded, preset, settings })
    }

    pub fn station_table(&self) -> Output<'_> {
        Output::new("stations.csv", |out| write_stations_csv(out, &self.stations))
    }
}

impl SurveyMaps {
    pub fn map_files(&self, format: MapFormat) -> Vec<Output<'_>> {
        crate::export::map_files(&self.mapping, format, Vec::new())
    }

    /// One for each period.
    pub fn views(&self) -> Vec<View> {
        self.mapping.maps.iter().map(|map| self.view(Some(map.period))).collect()
    }

    /// The period nearest to `period`.
    pub fn view(&self, period: Option<f64>) -> View {
        let index = self.mapping.index_near(period);
        let map = &self.mapping.maps[index];
        let mut view = self.mapping.view(index);
        view.panels = panels(&self.picked, map, &self.mapping.maps);
        crate::anisotropy::arrange(&mut view, &self.picked.stations, map);
        crate::rays::arrange(&mut view, &self.picked.stations, map, &self.mapping.reports[index]);
        view.stats.insert(0, Stat::new("velocity", "Mean velocity", mean(&velocities(map)), "m/s", 0));
        view.choices.0.extend(self.picked.findings.iter().flat_map(|found| found.choices.0.iter().cloned()));
        view.warnings.splice(0..0, self.picked.warnings_for(&self.survey));
        view.warnings.extend(self.survey.unheeded());
        view
    }
}

fn dispersion_panel(picked: &Picked, shown: f64, maps: &[VelocityMap]) -> Panel {
    const LABEL: &str = "Map mean, 10 to 90% of cells";
    let (mut means, mut spreads) = (Vec::new(), Vec::new());
    for map in maps {
        let mut velocities = velocities(map);
        if !velocities.is_empty() {
            means.push([map.period, mean(&velocities)]);
            spreads.push([map.period, quantile(&mut velocities, 0.1), quantile(&mut velocities, 0.9)]);
        }
    }
    let summary = match means[..] {
        [] => "No period has a map.".into(),
        [[period, velocity]] => format!("The map averages {velocity:.0} m/s at {period} s."),
        [[shortest, first], .., [longest, last]] => {
            format!("The maps average {first:.0} m/s at {shortest} s and {last:.0} m/s at {longest} s.")
        }
    };
    let axes = Chart::new(Axis::new("Period", "s"), Axis::new(format!("{:?} velocity", picked.branch.kind), "m/s"));
    let mut chart = axes.with("", Ink::Muted, Mark::VerticalLine(shown));
    if let Some(findings) = &picked.findings {
        // Far from the measured periods few pairs agree, and the curve would set the scale for nothing.
        let near = picked.periods[0].period / 1.4..=picked.periods[picked.periods.len() - 1].period * 1.4;
        let curve = findings.dispersion.iter().filter(|point| near.contains(&point.period));
        let is_group = picked.branch.kind == VelocityKind::Group;
        let curve =
            curve.map(|point| [point.period, if is_group { point.group_velocity } else { point.phase_velocity }]);
        let curve = curve.collect();
        chart = chart.with("Median of pairs", Ink::Muted, Mark::Line(curve));
    }
    chart = chart.with(LABEL, Ink::Series(0), Mark::ErrorBars(spreads));
    Panel::new("dispersion", "Average dispersion", summary, chart.with(LABEL, Ink::Series(0), Mark::Points(means)))
}

/// A map that is still growing.
pub(super) fn preview(picked: &Picked, mut map: VelocityMap) -> View {
    picked.name(&mut map);
    View { period: map.period, panels: panels(picked, &map, std::slice::from_ref(&map)), ..View::default() }
}

fn panels(picked: &Picked, map: &VelocityMap, all: &[VelocityMap]) -> Vec<Panel> {
    let stations = &picked.stations;
    let counts: Vec<f32> = map.count.iter().map(|&count| if count > 0 { count as f32 } else { f32::NAN }).collect();
    let panel = |id: &str, title: String, values: Vec<f32>, unit: &str, scale: ColourScale| {
        Panel::new(id, title, describe_range(&values, unit), field_map(stations, map.grid, values, scale))
    };
    // From zero, or a nearly even count would look like a pattern.
    let most = map.count.iter().copied().fold(1, u32::max);
    let sequential = |name: &str, unit: &str| ColourScale::new(name, unit, Palette::Sequential);
    vec![
        panel(
            "velocity",
            format!("{} at {} s", map.branch.quantity(), map.period),
            map.velocity.clone(),
            "m/s",
            scale_of(map),
        ),
        panel("uncertainty", "Uncertainty".into(), map.sigma.clone(), "m/s", sequential("Standard error", "m/s")),
        panel(
            "count",
            "Virtual sources per cell".into(),
            counts,
            "sources",
            sequential("Sources", "").range(0.0, most.into()),
        ),
        dispersion_panel(picked, map.period, all),
    ]
}
