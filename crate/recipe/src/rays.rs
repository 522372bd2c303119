//! The figures that judge a straight-ray map (de Ridder 2014, figures 4.8, 4.9 and 4.16).

use crate::figures::{describe_range, field_map, usual_range};
use crate::{Panel, Stat, View};
use phasefront_core::statistics::correlation;
use phasefront_core::survey::{Attribute, Stations, VelocityMap};
use phasefront_core::tomography::straight::{CHECKERBOARD_CONTRAST, test_pattern};
use phasefront_core::tomography::{MapReport, TradeOff};
use phasefront_plot::{Axis, Chart, ColourScale, Field, Ink, Mark, Overlay, Palette, length_unit};

pub struct RayPanels {
    pub coverage: Panel,
    pub l_curve: Panel,
    pub residual: Panel,
    pub checkerboard: Panel,
}

impl RayPanels {
    /// `None` unless the map is of straight rays, and there were enough of them.
    pub fn of(stations: &Stations, map: &VelocityMap, report: &MapReport) -> Option<Self> {
        let drawn = |values: &[f32], scale: ColourScale| field_map(stations, map.grid, values.to_vec(), scale);
        let (unit, metres) = length_unit(usual_range(map.attribute(Attribute::RayLength)?)[1]);
        let lengths: Vec<f32> =
            map.attribute(Attribute::RayLength)?.iter().map(|length| length / metres as f32).collect();
        let scale = ColourScale::new("Length of rays", unit, Palette::Sequential).range(0.0, usual_range(&lengths)[1]);
        let coverage = Panel::new("coverage", "Ray coverage", describe_range(&lengths, unit), drawn(&lengths, scale));

        let values = map.attribute(Attribute::Residual)?;
        let summary = describe_range(values, "%") + " A pattern unlike the array's is structure that the map lacks.";
        let figure = drawn(values, ColourScale::new("Predicted − measured time", "%", Palette::Diverging));
        let residual = Panel::new("ray-residual", "Back-projected residual", summary, figure);

        let (values, size) = (map.attribute(Attribute::Checkerboard)?, report.choices.value("checkerboard_size")?);
        let input: Vec<f32> = map.grid.centres().map(|centre| test_pattern(centre, size) as f32).collect();
        let (found, expected): (Vec<f64>, Vec<f64>) =
            map.resolved_cells().map(|cell| (f64::from(values[cell]), f64::from(input[cell]))).unzip();
        let ((unit, metres), most) = (length_unit(size), CHECKERBOARD_CONTRAST);
        let summary = format!(
            "Squares of {} {unit} and ±{most}%, with these rays and their noise, come back with a correlation of {:.2}.",
            size / 2.0 / metres,
            correlation(&found, &expected)
        );
        let edges = Overlay::Contours { field: Field { grid: map.grid, values: input }, interval: Some(4.0 * most) };
        let figure =
            drawn(values, ColourScale::new("Recovered", "%", Palette::Velocity).range(-most, most)).with(edges);
        let checkerboard = Panel::new("checkerboard", "Checkerboard test", summary, figure);
        Some(Self { coverage, l_curve: l_curve(report.trade_off.split_first()?), residual, checkerboard })
    }
}

fn l_curve((own, sweep): (&TradeOff, &[TradeOff])) -> Panel {
    let (unit, metres) = length_unit(own.smoothing);
    let place = |point: &TradeOff| [point.roughness, point.misfit];
    let points: Vec<[f64; 2]> = sweep.iter().map(place).collect();
    let values = sweep.iter().map(|point| (point.smoothing / metres) as f32).collect();
    let label = format!("{} {unit}", own.smoothing / metres);
    let summary = format!(
        "With a smoothing of {label} the times misfit by {:.1} ms. Less smoothing gains little right of the bend.",
        1e3 * own.misfit
    );
    let axes =
        [("Roughness", "% per cell²"), ("RMS misfit", "s")].map(|(name, unit)| Axis::new(name, unit).logarithmic());
    let [x, y] = axes;
    let chart = Chart::new(x, y)
        .scale(ColourScale::new("Smoothing", unit, Palette::Sequential))
        .with("", Ink::Muted, Mark::Line(points.clone()))
        .with("", Ink::Series(0), Mark::ColouredPoints { points, values })
        .with("", Ink::Highlight, Mark::Marked { point: place(own), label });
    Panel::new("l-curve", "L-curve", summary, chart)
}

/// Puts the figures of straight rays into the view of a survey's map, in place of the count of sources.
pub fn arrange(view: &mut View, stations: &Stations, map: &VelocityMap, report: &MapReport) {
    let Some(RayPanels { coverage, l_curve, residual, checkerboard }) = RayPanels::of(stations, map, report) else {
        return;
    };
    view.panels.splice(2..3, [coverage, l_curve, checkerboard, residual]);
    view.stats.insert(0, Stat::new("misfit", "RMS misfit", 1e3 * report.trade_off[0].misfit, "ms", 1));
}
