//! The straight rays that leave one station, or pass one cell.

use super::{Closeup, Step, Target, cell};
use crate::Panel;
use crate::figures::{field_map, scale_of, star};
use crate::mapping::Mapping;
use phasefront_core::statistics::median;
use phasefront_core::survey::Point;
use phasefront_core::tomography::MapReport;
use phasefront_core::tomography::straight::{Ray, select_rays};
use phasefront_plot::{Axis, Chart, Ink, Mark, Overlay};

const MOST_DRAWN: usize = 1500;
const TEXT: &str = "Each dot is one pair's distance over its time: an average along the whole ray, which the inversion \
    shares out among the cells. A place is well resolved where rays cross it from many directions. The worst misfits, \
    which the map leaves out, are among these. Click the map to move.";

/// With no `station`, the rays through the cell that was `clicked`.
pub(super) fn describe(mapping: &Mapping, index: usize, station: Option<u32>, clicked: Point) -> Closeup {
    let (input, map) = (&mapping.input, &mapping.maps[index]);
    let (stations, frame) = (&input.stations, input.stations.frame());
    let cell = map.grid.cell_at(clicked).filter(|_| station.is_none());
    let place = station.map(|one| stations.position(one)).or(cell.map(|cell| map.grid.centre(cell))).unwrap_or(clicked);
    let ends = |ray: &Ray| ray.stations.map(|end| stations.position(end));
    let passes_near = |ray: &Ray| {
        // A ray one cell aside makes a detour of half that squared, over the distance to each end.
        let [first, second] = ends(ray).map(|end| frame.range(end, place).0);
        let detour = first + second - frame.range(ends(ray)[0], ends(ray)[1]).0;
        detour <= map.grid.step * (0.5 * map.grid.step * (1.0 / first + 1.0 / second)).min(2.0)
    };
    let (mut rays, _) = select_rays(&input.problem(&input.picks_at(index)), &mut MapReport::default());
    rays.retain(|ray| station.map_or_else(|| passes_near(ray), |station| ray.stations.contains(&station)));
    let drawn = || rays.iter().step_by(rays.len().div_ceil(MOST_DRAWN).max(1));

    let (target, title) = match station {
        Some(station) => (Target::Source, format!("The rays of {}", stations.name(station))),
        None => (Target::Cell, format!("The cell at {}", cell::place_name(frame, place))),
    };
    let locator = field_map(stations, map.grid, map.velocity.clone(), scale_of(map))
        .with(Overlay::Segments { segments: drawn().map(ends).collect(), ink: Ink::Plain })
        .with(star(place));
    let turn = if station.is_some() { 360.0 } else { 180.0 };
    let dot = |ray: &Ray| {
        let [first, second] = ray.stations;
        let azimuth =
            if station == Some(second) { stations.azimuth(second, first) } else { stations.azimuth(first, second) };
        [azimuth % turn, ray.velocity()]
    };
    let (x, dots) = (Axis::new("Azimuth of the ray", "°").range(0.0, turn), Mark::Points(drawn().map(dot).collect()));
    let chart = Chart::new(x, Axis::new("Average velocity", "m/s")).with("", Ink::Series(0), dots);
    let summary = match median(&mut rays.iter().map(Ray::velocity).collect::<Vec<_>>()) {
        velocity if velocity.is_finite() => format!("Their median is {velocity:.0} m/s."),
        _ => "No ray passes here.".into(),
    };
    let id = |name: &str| format!("{}-{name}", if station.is_some() { "source" } else { "cell" });
    let map_title = format!("{} at {} s", map.branch.quantity(), map.period);
    let mut panels = vec![
        Panel::new(&id("place"), map_title, format!("{} rays pass the star.", rays.len()), locator),
        Panel::new(&id("azimuth"), "Velocity against azimuth", summary, chart),
    ];
    panels.extend(cell.map(|cell| cell::dispersion(mapping, cell, None)));
    Closeup { target, title, steps: vec![Step { title: "Rays".into(), text: TEXT.into(), panels }] }
}
