//! Lays out a chart or an image, and draws its axes and raster.

use super::axes::{Ruler, TICK_ROOM, TITLE_ROOM, sharp};
use super::{Sheet, colour_bar, legend, marks, settled};
use crate::colour::Colours;
use crate::scale::{Scale, Tick};
use crate::{Axis, Chart, Layout, Mark, Rect, View};

/// The outer edges of the cells round `centres`.
fn edges(centres: &[f64]) -> Option<[f64; 2]> {
    match *centres {
        [] => None,
        [only] => Some([only - 0.5, only + 0.5]),
        [first, second, ..] => {
            let (last, previous) = (centres[centres.len() - 1], centres[centres.len() - 2]);
            let start = first - (second - first) / 2.0;
            // Positive centres keep a positive edge, which a logarithmic axis needs.
            Some([if first > 0.0 && start <= 0.0 { first / 2.0 } else { start }, last + (last - previous) / 2.0])
        }
    }
}

/// The index of the centre nearest to `value`, if it lies within the cells.
pub fn cell_of(centres: &[f64], value: f64) -> Option<usize> {
    edges(centres).filter(|&[start, end]| value >= start && value <= end)?;
    let above = centres.partition_point(|&centre| centre < value).min(centres.len() - 1);
    Some(if above > 0 && value - centres[above - 1] < centres[above] - value { above - 1 } else { above })
}

/// The range that holds everything along x (`index` 0) or y (1).
fn whole_range(chart: &Chart, index: usize) -> [f64; 2] {
    let axis = [&chart.x, &chart.y][index];
    let showable = |value: f64| value.is_finite() && (value > 0.0 || !axis.logarithmic);
    let raster = chart.raster.as_ref().and_then(|raster| edges([&raster.x, &raster.y][index]));
    let categories = (!axis.categories.is_empty()).then(|| [-0.6, axis.categories.len() as f64 - 0.4]);
    let mut given = [axis.range, categories, raster].into_iter().flatten();
    if let Some(range) = given.find(|&[low, high]| low < high && showable(low) && showable(high)) {
        return range;
    }
    let [mut low, mut high] = [f64::INFINITY, f64::NEG_INFINITY];
    for series in &chart.series {
        marks::reach(&series.mark, chart, &mut |point| {
            if showable(point[index]) {
                (low, high) = (low.min(point[index]), high.max(point[index]));
            }
        });
    }
    if low > high {
        return if axis.logarithmic { [1.0, 10.0] } else { [0.0, 1.0] };
    }
    if high - low <= 1e-9 * high.abs() {
        let margin = if high == 0.0 { 1.0 } else { 0.1 * high.abs() };
        return [low - margin, high + margin];
    }
    let scale = Scale { range: [low, high], pixels: [0.0, 1.0], logarithmic: axis.logarithmic };
    // Bars stand on the frame, and times and distances start at it.
    [if low == 0.0 { 0.0 } else { scale.at_fraction(-0.05) }, scale.at_fraction(1.05)]
}

fn scale_of(axis: &Axis, range: [f64; 2], [start, end]: [f64; 2]) -> Scale {
    Scale { range, pixels: if axis.reversed { [end, start] } else { [start, end] }, logarithmic: axis.logarithmic }
}

fn ruler_of(axis: &Axis, scale: &Scale, numbered: fn(&Scale) -> Ruler) -> Ruler {
    if axis.categories.is_empty() {
        return numbered(scale);
    }
    let ticks =
        axis.categories.iter().enumerate().map(|(index, label)| Tick { value: index as f64, label: label.clone() });
    Ruler::new(scale, ticks.filter(|tick| (0.0..=1.0).contains(&scale.fraction(tick.value))).collect())
}

/// An image with one unit and one range on both axes is a plane, in which circles should be round.
fn squared(chart: &Chart, area: Rect) -> Rect {
    let [x, y] = [&chart.x, &chart.y].map(|axis| (&axis.quantity.unit, axis.range));
    if chart.raster.is_none() || x != y || x.1.is_none() {
        return area;
    }
    let side = area.width().min(area.height());
    let (left, top) = (area.left + (area.width() - side) / 2.0, area.top + (area.height() - side) / 2.0);
    Rect { left, top, right: left + side, bottom: top + side }
}

pub fn draw(sheet: &mut Sheet, chart: &Chart, room: Rect, view: Option<View>) -> Layout {
    let mut values: Vec<&[f32]> = chart.raster.iter().map(|raster| raster.values.as_slice()).collect();
    values.extend(chart.series.iter().filter_map(|series| match &series.mark {
        Mark::ColouredPoints { values, .. } => Some(values.as_slice()),
        _ => None,
    }));
    let colours = chart.scale.as_ref().map(|scale| Colours::new(scale, &values));
    let whole = View { x: whole_range(chart, 0), y: whole_range(chart, 1) };
    let fits = |axis: &Axis, range: [f64; 2]| range[0] > 0.0 || !axis.logarithmic;
    let view = view.filter(|view| fits(&chart.x, view.x) && fits(&chart.y, view.y)).unwrap_or(whole);

    let titles = [&chart.x, &chart.y].map(|axis| axis.quantity.title());
    let [below, beside] = titles.each_ref().map(|title| if title.is_empty() { 0.0 } else { TITLE_ROOM });
    let breadth =
        |range| ruler_of(&chart.y, &scale_of(&chart.y, range, [room.height(), 0.0]), Ruler::vertical).breadth();
    let breadth = breadth(whole.y).max(breadth(view.y)).min(0.45 * room.width());
    let bar_is_below = colours.is_some() && room.width() < 380.0 && room.height() > 0.9 * room.width();
    let (bar_beside, bar_below) = match &colours {
        Some(_) if bar_is_below => (6.0, colour_bar::ROOM_BELOW),
        Some(colours) => (colour_bar::room_beside(colours), 0.0),
        None => (6.0, 0.0),
    };
    let left = room.left + beside + breadth;
    let top = room.top + 2.0 + legend::draw(sheet, chart, Rect { left: left.min(room.left + 50.0), ..room });
    let bottom = room.bottom - TICK_ROOM - below - bar_below;
    let area = settled(squared(chart, Rect { left, top, right: room.right - bar_beside, bottom }));
    let (x, y) =
        (scale_of(&chart.x, view.x, [area.left, area.right]), scale_of(&chart.y, view.y, [area.bottom, area.top]));
    let layout = Layout { area, x, y, whole };

    let rulers = [ruler_of(&chart.x, &x, Ruler::horizontal), ruler_of(&chart.y, &y, Ruler::vertical)];
    sheet.clipped(area, |sheet| {
        if let Some((raster, colours)) = chart.raster.as_ref().zip(colours.as_ref()) {
            sheet.hatch();
            sheet.scene.bitmap(|bitmap| {
                bitmap.cells(
                    |pixel| cell_of(&raster.x, x.value(pixel)),
                    |pixel| cell_of(&raster.y, y.value(pixel)),
                    |column, row| colours.of(*raster.values.get(row * raster.x.len() + column)?),
                );
            });
        } else {
            grid_lines(sheet, chart, &rulers);
        }
        chart.series.iter().for_each(|series| marks::draw(sheet, series, chart, colours.as_ref(), &layout));
    });
    sheet.scene.outline(area, sheet.theme.frame());
    let widest = if chart.x.categories.is_empty() { f64::INFINITY } else { (x.pixel(1.0) - x.pixel(0.0)).abs() - 4.0 };
    sheet.ruler_below(area, &rulers[0], widest.max(40.0));
    sheet.ruler_beside(area, &rulers[1], -1.0, breadth - 6.0);
    sheet.title_below(area, &titles[0]);
    sheet.title_beside(area, room.left + 6.0 + (area.left - left).floor().max(0.0), &titles[1]);
    match &colours {
        Some(colours) if bar_is_below => sheet.colour_bar_below(colours, area, area.bottom + TICK_ROOM + below),
        Some(colours) => sheet.colour_bar_beside(colours, area),
        None => {}
    }
    layout
}

fn grid_lines(sheet: &mut Sheet, chart: &Chart, rulers: &[Ruler; 2]) {
    let Rect { left, top, right, bottom } = sheet.scene.clip;
    for (index, axis) in [&chart.x, &chart.y].into_iter().enumerate() {
        for &(position, _) in
            rulers[index].0.iter().filter(|(_, label)| !label.is_empty() && axis.categories.is_empty())
        {
            let ends = match index {
                0 => [top, bottom].map(|y| [sharp(position, [left, right]), y]),
                _ => [left, right].map(|x| [x, sharp(position, [top, bottom])]),
            };
            sheet.scene.line(&ends, sheet.theme.grid(), 1.0);
        }
    }
}
