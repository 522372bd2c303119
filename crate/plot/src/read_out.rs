//! What a figure says about the place under the pointer.

use crate::draw::{cell_of, unit_of};
use crate::number::{degrees, significant, to_resolution};
use crate::scene::distance;
use crate::{Axis, Chart, ColourScale, Field, Figure, Layout, Map, Mark, Overlay};
use phasefront_core::survey::{Point, Projection};

/// How near the pointer must come to a station or a point (px).
const REACH: f64 = 14.0;

impl Figure {
    /// Short phrases about the data position `at`, the value first if there is one.
    pub fn read_out(&self, at: [f64; 2], layout: &Layout) -> Vec<String> {
        match self {
            Self::Map(map) => read_map(map, at, layout),
            Self::Chart(chart) => read_chart(chart, at, layout),
        }
    }
}

fn nearest<T>(candidates: impl Iterator<Item = ([f64; 2], T)>, at: [f64; 2], layout: &Layout) -> Option<([f64; 2], T)> {
    let pointer = layout.pixel(at);
    let measured = candidates.map(|candidate| (distance(layout.pixel(candidate.0), pointer), candidate));
    measured.filter(|(gap, _)| *gap <= REACH).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, candidate)| candidate)
}

fn value_text(scale: Option<&ColourScale>, value: Option<f32>) -> Option<String> {
    let (scale, value) = scale.zip(value)?;
    Some(if value.is_nan() { "no value".into() } else { scale.quantity.with_unit(&significant(value.into())) })
}

fn read_map(map: &Map, at: [f64; 2], layout: &Layout) -> Vec<String> {
    let point = Point::new(at[0], at[1]);
    let cell = |field: &Field| field.grid.cell_at(point).and_then(|cell| field.values.get(cell).copied());
    let mut value = map.field.as_ref().map(|field| cell(field).unwrap_or(f32::NAN));
    let (mut station, mut tick) = (None, None);
    let pair = |point: &Point| [point.x, point.y];
    for overlay in &map.overlays {
        match overlay {
            Overlay::Values { positions, values } => {
                value = nearest(positions.iter().map(pair).zip(values), at, layout).map(|(_, &found)| found).or(value);
            }
            Overlay::Stations { positions, names } => {
                station = nearest(positions.iter().map(pair).zip(names), at, layout).or(station);
            }
            Overlay::Ticks(ticks) => {
                let azimuth = ticks.strength.grid.cell_at(point).and_then(|cell| ticks.azimuth.get(cell));
                let known = cell(&ticks.strength).filter(|strength| strength.is_finite()).zip(azimuth);
                tick = known.map(|(strength, azimuth)| format!("{strength:.1}% fast at {azimuth:.0}°"));
            }
            _ => {}
        }
    }
    let resolution = layout.x.resolution(at[0]);
    let position = match map.projection_centre {
        Some(centre) => {
            let (place, resolution) = (Projection::centred_on(centre).inverse(point), resolution / 111_000.0);
            format!("{} {}", degrees(place.lon, resolution, ["E", "W"]), degrees(place.lat, resolution, ["N", "S"]))
        }
        None => {
            let (name, unit) = unit_of(layout.whole);
            let [east, north] = at.map(|metres| to_resolution(metres / unit, resolution / unit));
            format!("E {east}, N {north} {name}")
        }
    };
    let station = station.map(|(_, name)| format!("near {name}"));
    [value_text(map.scale.as_ref(), value), tick, Some(position), station].into_iter().flatten().collect()
}

fn read_chart(chart: &Chart, at: [f64; 2], layout: &Layout) -> Vec<String> {
    let horizontal_bars = !chart.y.categories.is_empty();
    let found = chart.series.iter().filter_map(|series| {
        let (point, value) = match &series.mark {
            Mark::Line(points) | Mark::DashedLine(points) | Mark::Points(points) => {
                nearest(points.iter().map(|&point| (point, None)), at, layout)?
            }
            Mark::ColouredPoints { points, values } => {
                nearest(points.iter().zip(values).map(|(&point, &value)| (point, Some(value))), at, layout)?
            }
            Mark::Bars(bars) => {
                let positions: Vec<f64> = bars.iter().map(|bar| bar[0]).collect();
                let [position, height] = bars[cell_of(&positions, at[usize::from(horizontal_bars)])?];
                // Anywhere along a bar counts as on it.
                return Some((
                    at,
                    (if horizontal_bars { [height, position] } else { [position, height] }, None, series),
                ));
            }
            _ => return None,
        };
        Some((point, (point, value, series)))
    });
    let found = nearest(found, at, layout).map(|(_, found)| found);
    let point = found.map_or(at, |(point, ..)| point);
    let cell = chart.raster.as_ref().and_then(|raster| {
        raster.values.get(cell_of(&raster.y, point[1])? * raster.x.len() + cell_of(&raster.x, point[0])?).copied()
    });
    let coordinate = |axis: &Axis, value: f64, resolution: f64| {
        let number = if found.is_some() { significant(value) } else { to_resolution(value, resolution) };
        match axis.categories.get(value.round() as usize) {
            Some(category) => Some(category.clone()),
            None => axis
                .categories
                .is_empty()
                .then(|| format!("{} {}", axis.quantity.name, axis.quantity.with_unit(&number))),
        }
    };
    let phrases = [
        value_text(chart.scale.as_ref(), found.and_then(|(_, value, _)| value).or(cell)),
        coordinate(&chart.y, point[1], layout.y.resolution(point[1])),
        coordinate(&chart.x, point[0], layout.x.resolution(point[0])),
        found.map(|(.., series)| series.label.clone()).filter(|label| !label.is_empty()),
    ];
    phrases.into_iter().flatten().collect()
}
