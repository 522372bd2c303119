//! One cell: what each source measured there, and its dispersion curve.

use super::{Closeup, Origin, Step, Target};
use crate::Panel;
use crate::figures::{field_map, scale_of, star, velocity_scale};
use crate::mapping::Mapping;
use phasefront_core::survey::{Frame, Point, VelocityMap};
use phasefront_core::tomography::{Measurement, Stack};
use phasefront_plot::{Axis, Chart, Ink, Mark};

const TEXT: &str = "Each dot is the velocity that one virtual source gives here, against the direction in which its wave \
    travels. The map holds their mean slowness, or the middle of the anisotropy that is fitted to them. Random scatter averages out; a pattern with direction does not, and points \
    to anisotropy, to the layout of the stations, or to waves that rays do not describe. Click the map to move.";

pub(super) fn describe(
    mapping: &Mapping,
    index: usize,
    stack: Option<&Stack>,
    origin: &Origin,
    clicked: Point,
) -> Closeup {
    let (stations, map) = (&mapping.input.stations, &mapping.maps[index]);
    let cell = map.grid.cell_at(clicked);
    let centre = cell.map_or(clicked, |cell| map.grid.centre(cell));
    let place = place_name(stations.frame(), centre);
    let locator = field_map(stations, map.grid, map.velocity.clone(), velocity_scale()).with(star(centre));
    let mut panels = vec![Panel::new(
        "cell-place",
        format!("Phase velocity at {} s", map.period),
        format!("The star marks {place}."),
        locator,
    )];
    if let Some((cell, stack)) = cell.zip(stack) {
        let truth = if let Origin::Simulation(truth) = origin { Some(f64::from(truth[cell])) } else { None };
        panels.push(against_azimuth(
            &stack.fitted_measurements(cell, stations.frame(), &mapping.input.settings),
            map,
            cell,
            truth,
        ));
        panels.push(dispersion(mapping, cell, truth));
    }
    let text = if cell.is_some() { TEXT } else { "This place is outside the map. Click the map to choose a cell." };
    let steps = vec![Step { title: "Measurements".into(), text: text.into(), panels }];
    Closeup { target: Target::Cell, title: format!("The cell at {place}"), steps }
}

pub(super) fn place_name(frame: &Frame, point: Point) -> String {
    match frame.lon_lat(point) {
        Some(place) => format!("longitude {:.4}°, latitude {:.4}°", place.lon, place.lat),
        None => format!("x = {:.0} m, y = {:.0} m", point.x, point.y),
    }
}

fn velocity_chart(x: Axis, map: &VelocityMap, truth: Option<f64>) -> Chart {
    let chart = Chart::new(x, Axis::new(scale_of(map).quantity.name, "m/s"));
    truth.into_iter().fold(chart, |chart, truth| chart.with("True", Ink::Series(2), Mark::HorizontalLine(truth)))
}

fn against_azimuth(measurements: &[Measurement], map: &VelocityMap, cell: usize, truth: Option<f64>) -> Panel {
    let (velocity, sigma) = (map.velocity[cell], map.sigma[cell]);
    let points = |kept: bool| -> Vec<[f64; 2]> {
        measurements.iter().filter(|one| one.kept == kept).map(|one| [one.azimuth, one.velocity]).collect()
    };
    let (kept, outliers) = (points(true), points(false));
    let counts = format!("{} sources kept, {} left out", kept.len(), outliers.len());
    let mut chart = velocity_chart(Axis::new("Direction of travel", "°").range(0.0, 360.0), map, truth).with(
        "Kept",
        Ink::Series(0),
        Mark::Points(kept),
    );
    if !outliers.is_empty() {
        chart = chart.with("Left out", Ink::Muted, Mark::Points(outliers));
    }
    let summary = if velocity.is_finite() {
        chart = chart.with("Map", Ink::Highlight, Mark::HorizontalLine(velocity.into()));
        let mut summary = format!("{counts}: {velocity:.1} ± {sigma:.1} m/s.");
        if let Some((curve, words)) = crate::anisotropy::against_azimuth(map, cell) {
            chart = chart.with("Anisotropy", Ink::Series(1), Mark::Line(curve));
            summary += &words;
        }
        summary
    } else {
        format!("{counts}: too few or too scattered to resolve the cell.")
    };
    Panel::new("cell-azimuth", "Velocity against azimuth", summary, chart)
}

pub(super) fn dispersion(mapping: &Mapping, cell: usize, truth: Option<f64>) -> Panel {
    let resolved = mapping.maps.iter().filter(|map| map.count[cell] > 0);
    let (points, bars): (Vec<[f64; 2]>, Vec<[f64; 3]>) = resolved
        .map(|map| {
            let (velocity, sigma) = (f64::from(map.velocity[cell]), f64::from(map.sigma[cell]));
            ([map.period, velocity], [map.period, velocity - sigma, velocity + sigma])
        })
        .unzip();
    let summary = match points[..] {
        [] => "No period resolves this cell.".into(),
        [[period, velocity]] => format!("{velocity:.0} m/s at {period} s. Run more periods to see a curve."),
        [[shortest, first], .., [longest, last]] => {
            format!("From {first:.0} m/s at {shortest} s to {last:.0} m/s at {longest} s, with standard errors.")
        }
    };
    let marks = [Mark::ErrorBars(bars), Mark::Line(points.clone()), Mark::Points(points)];
    let chart =
        marks.into_iter().fold(velocity_chart(Axis::new("Period", "s"), &mapping.maps[0], truth), |chart, mark| {
            chart.with("", Ink::Series(0), mark)
        });
    Panel::new("cell-dispersion", "Dispersion curve", summary, chart)
}
