//! The maps of a survey, and their figures.

use super::{Picked, Survey};
use crate::figures::{describe_range, field_map, velocity_scale};
use crate::mapping::Mapping;
use crate::{MapFormat, Output, Panel, Stat, View};
use phasefront_core::statistics::{mean, quantile};
use phasefront_core::survey::{Stations, VelocityMap};
use phasefront_plot::{Axis, Chart, ColourScale, Ink, Mark, Palette};
use std::sync::Arc;

pub struct SurveyMaps {
    pub survey: Survey,
    pub picked: Arc<Picked>,
    pub mapping: Mapping,
}

impl SurveyMaps {
    pub fn map_files(&self, format: MapFormat) -> Vec<Output<'_>> {
        crate::export::map_files(&self.mapping, format, None)
    }

    /// The period nearest to `period`.
    pub fn view(&self, period: Option<f64>) -> View {
        let index = self.mapping.index_near(period);
        let map = &self.mapping.maps[index];
        let mut view = self.mapping.view(index);
        view.panels = map_panels(&self.picked.stations, map);
        view.panels.push(self.dispersion_panel(map.period));
        view.stats.insert(0, Stat::new("velocity", "Mean velocity", mean(&velocities(map)), "m/s", 0));
        view.choices.0.extend(self.picked.plan.iter().flat_map(|plan| plan.choices.0.iter().cloned()));
        view.warnings.splice(0..0, self.picked.warnings.iter().cloned());
        view
    }

    fn dispersion_panel(&self, shown: f64) -> Panel {
        let (mut means, mut spreads) = (Vec::new(), Vec::new());
        for map in &self.mapping.maps {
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
        let mut chart = Chart::new(Axis::new("Period", "s"), Axis::new("Phase velocity", "m/s")).with(
            "",
            Ink::Muted,
            Mark::VerticalLine(shown),
        );
        if let Some(plan) = &self.picked.plan {
            let curve = plan.dispersion.iter().map(|point| [point.period, point.phase_velocity]).collect();
            chart = chart.with("Median of pairs", Ink::Muted, Mark::Line(curve));
        }
        const LABEL: &str = "Map mean, 10 to 90% of cells";
        let chart = chart.with(LABEL, Ink::Series(0), Mark::ErrorBars(spreads)).with(
            LABEL,
            Ink::Series(0),
            Mark::Points(means),
        );
        Panel::new("dispersion", "Average dispersion", summary, chart)
    }
}

fn velocities(map: &VelocityMap) -> Vec<f64> {
    map.resolved_cells().map(|cell| map.velocity[cell].into()).collect()
}

/// A map that is still growing.
pub(super) fn preview(stations: &Stations, map: &VelocityMap) -> View {
    View { period: map.period, panels: map_panels(stations, map), ..View::default() }
}

fn map_panels(stations: &Stations, map: &VelocityMap) -> Vec<Panel> {
    let counts: Vec<f32> = map.count.iter().map(|&count| if count > 0 { count as f32 } else { f32::NAN }).collect();
    let panel = |id: &str, title: String, values: Vec<f32>, unit: &str, scale: ColourScale| {
        Panel::new(id, title, describe_range(&values, unit), field_map(stations, map.grid, values, scale))
    };
    let sequential = |name: &str, unit: &str| ColourScale::new(name, unit, Palette::Sequential);
    vec![
        panel("velocity", format!("Phase velocity at {} s", map.period), map.velocity.clone(), "m/s", velocity_scale()),
        panel("uncertainty", "Uncertainty".into(), map.sigma.clone(), "m/s", sequential("Standard error", "m/s")),
        panel("count", "Virtual sources per cell".into(), counts, "sources", sequential("Sources", "")),
    ]
}
