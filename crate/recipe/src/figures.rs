//! The parts that figures of every workspace share.

use phasefront_core::statistics::quantile;
use phasefront_core::survey::{Grid, Point, Stations, VelocityKind, VelocityMap};
use phasefront_plot::{ColourScale, Ink, Map, Overlay, Palette};

pub fn names(stations: &Stations) -> Vec<String> {
    (0..stations.len() as u32).map(|station| stations.name(station).into()).collect()
}

pub fn station_dots(stations: &Stations) -> Overlay {
    Overlay::Stations { positions: stations.positions().to_vec(), names: names(stations) }
}

/// Marks the place that a figure is about.
pub fn star(position: Point) -> Overlay {
    Overlay::Marker { position, label: String::new(), ink: Ink::Highlight }
}

/// A field under the stations.
pub fn field_map(stations: &Stations, grid: Grid, values: Vec<f32>, scale: ColourScale) -> Map {
    Map::new(stations.frame()).field(grid, values, scale).with(station_dots(stations))
}

pub fn velocity_scale() -> ColourScale {
    scale_for(VelocityKind::Phase)
}

pub fn scale_for(kind: VelocityKind) -> ColourScale {
    ColourScale::new(format!("{kind:?} velocity"), "m/s", Palette::Velocity)
}

/// Named for the kind of velocity that `map` holds.
pub fn scale_of(map: &VelocityMap) -> ColourScale {
    let scale = scale_for(map.branch.kind);
    // At least 1% wide, or the noise of a uniform map would look like structure.
    let [low, high] = usual_range(&map.velocity);
    let middle = low.midpoint(high);
    if high - low < 0.01 * middle { scale.range(0.995 * middle, 1.005 * middle) } else { scale }
}

/// The values that are numbers.
pub fn known(values: &[f32]) -> Vec<f64> {
    values.iter().filter(|value| value.is_finite()).map(|&value| value.into()).collect()
}

/// Those of the resolved cells (m/s).
pub fn velocities(map: &VelocityMap) -> Vec<f64> {
    map.resolved_cells().map(|cell| map.velocity[cell].into()).collect()
}

/// The largest size among `samples`. It is never zero, so that they can be divided by it.
pub fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(f32::MIN_POSITIVE, |peak, sample| peak.max(sample.abs()))
}

/// The 1st and 99th percentiles of the values that are numbers.
pub fn usual_range(values: &[f32]) -> [f64; 2] {
    let mut known = known(values);
    [0.01, 0.99].map(|fraction| quantile(&mut known, fraction))
}

/// The usual range in words, for a figure's summary.
pub fn describe_range(values: &[f32], unit: &str) -> String {
    let [low, high] = usual_range(values);
    if low.is_nan() {
        return "No cell has a value.".into();
    }
    let is_whole = values.iter().all(|value| value.is_nan() || value.fract() == 0.0);
    let decimals = (2.0 - low.abs().max(high.abs()).log10().floor()).clamp(0.0, 4.0) as usize;
    let decimals = if is_whole { 0 } else { decimals };
    // Adding zero turns a rounded -0 into 0.
    let scale = 10f64.powi(decimals as i32);
    let [low, high] = [low, high].map(|value| (value * scale).round() / scale + 0.0);
    if low == high {
        return format!("Most cells are at {low:.decimals$} {unit}.");
    }
    format!("Most cells lie between {low:.decimals$} and {high:.decimals$} {unit}.")
}
