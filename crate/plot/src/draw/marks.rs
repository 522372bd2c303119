//! The series of a chart.

use super::Sheet;
use crate::colour::{Colour, Colours, faded};
use crate::scale::Scale;
use crate::scene::{Pixel, between};
use crate::{Chart, Layout, Mark, Rect, Series, Theme, Trace};

/// The opacity of bands and spans.
pub const SHADING: f64 = 0.2;

/// From a bar's position and height to x and y.
fn bar_point(chart: &Chart, [position, height]: [f64; 2]) -> [f64; 2] {
    if chart.y.categories.is_empty() { [position, height] } else { [height, position] }
}

fn bar_half_width(bars: &[[f64; 2]]) -> f64 {
    let gaps = bars.windows(2).map(|pair| (pair[1][0] - pair[0][0]).abs()).filter(|&gap| gap > 0.0);
    0.42 * gaps.reduce(f64::min).unwrap_or(1.0)
}

fn swing(trace: &Trace, gain: f64) -> impl Iterator<Item = [f64; 2]> {
    let point =
        move |(index, &sample)| [trace.start + index as f64 * trace.step, trace.offset + gain * f64::from(sample)];
    trace.samples.iter().enumerate().map(point)
}

/// Visits the points that the axes must hold; NaN where a mark makes no demand.
pub fn reach(mark: &Mark, chart: &Chart, visit: &mut dyn FnMut([f64; 2])) {
    match mark {
        Mark::Line(points) | Mark::DashedLine(points) | Mark::Points(points) | Mark::ColouredPoints { points, .. } => {
            points.iter().copied().for_each(visit);
        }
        Mark::Area(outline) => outline.iter().copied().for_each(visit),
        Mark::ErrorBars(bars) | Mark::Band(bars) => {
            bars.iter().flat_map(|&[x, low, high]| [[x, low], [x, high]]).for_each(visit);
        }
        Mark::Bars(bars) => {
            let half = bar_half_width(bars);
            let corners =
                bars.iter().flat_map(|&[position, height]| [[position - half, 0.0], [position + half, height]]);
            corners.for_each(|corner| visit(bar_point(chart, corner)));
        }
        Mark::Marked { point, .. } => visit(*point),
        Mark::VerticalLine(x) => visit([*x, f64::NAN]),
        Mark::HorizontalLine(y) => visit([f64::NAN, *y]),
        Mark::SpanY(_) => {}
        Mark::Wiggles { traces, gain } => traces.iter().flat_map(|trace| swing(trace, *gain)).for_each(visit),
    }
}

pub fn draw(sheet: &mut Sheet, series: &Series, chart: &Chart, colours: Option<&Colours>, layout: &Layout) {
    let (colour, area) = (sheet.theme.ink(series.ink), layout.area);
    let pixels = |points: &[[f64; 2]]| points.iter().map(|&point| layout.pixel(point)).collect::<Vec<_>>();
    // Over a raster, a casing of paper keeps marks visible on every colour.
    let casing = chart.raster.is_some().then(|| faded(sheet.theme.paper(), 0.8));
    let stroke = |sheet: &mut Sheet, points: &[Pixel], width: f64, dashed: bool| {
        casing.into_iter().for_each(|casing| sheet.scene.line(points, casing, width + 1.8));
        if dashed { sheet.scene.dashed_line(points, colour, width) } else { sheet.scene.line(points, colour, width) }
    };
    // What lies off the axis, as zero does on a logarithmic one, stops just beyond the frame.
    let held = |[x, y]: [f64; 2]| {
        let hold = |value: f64, scale: &Scale| {
            let [low, high] = [-0.1, 1.1].map(|fraction| scale.at_fraction(fraction));
            if low < high { value.clamp(low, high) } else { value }
        };
        layout.pixel([hold(x, &layout.x), hold(y, &layout.y)])
    };
    let block = |from: [f64; 2], to: [f64; 2]| {
        let ([left, top], [right, bottom]) = (held(from), held(to));
        Rect { left, top, right, bottom }
    };
    let radius = |points: &[Pixel]| {
        let count = points.iter().filter(|&&point| area.contains(point)).count();
        (0.03 * area.width() * area.height() / count as f64).sqrt().clamp(0.9, 3.2)
    };
    match &series.mark {
        Mark::Line(points) => stroke(sheet, &pixels(points), if points.len() > 300 { 1.1 } else { 1.8 }, false),
        Mark::DashedLine(points) => stroke(sheet, &pixels(points), 1.4, true),
        Mark::Points(points) => {
            let points = pixels(points);
            let radius = radius(&points);
            let colour = faded(colour, (radius / 2.5).min(1.0));
            sheet.scene.dots(points.iter().map(|&point| (point, colour)), radius, casing.filter(|_| radius > 2.0));
        }
        Mark::ColouredPoints { points, values } => {
            let points = pixels(points);
            let radius = radius(&points) + 0.3;
            let dots = points.iter().zip(values).filter_map(|(&point, &value)| Some((point, colours?.of(value)?)));
            sheet.scene.dots(dots, radius, (radius > 2.5).then(|| faded(sheet.theme.text(), 0.5)));
        }
        Mark::ErrorBars(bars) => {
            for &[x, low, high] in bars.iter().filter(|bar| bar.iter().all(|value| value.is_finite())) {
                let ends = [held([x, low]), held([x, high])];
                sheet.scene.line(&ends, colour, 1.1);
                ends.iter().for_each(|&[x, y]| sheet.scene.line(&[[x - 2.5, y], [x + 2.5, y]], colour, 1.1));
            }
        }
        Mark::Area(outline) => {
            let known = outline.iter().filter(|point| point.iter().all(|value| value.is_finite()));
            sheet.scene.polygon(known.map(|&point| layout.pixel(point)).collect(), faded(colour, 1.5 * SHADING));
        }
        Mark::Band(band) => {
            for run in band.split(|slice| slice.iter().any(|value| !value.is_finite())) {
                let lower = run.iter().map(|&[x, low, _]| [x, low]);
                let outline = lower.chain(run.iter().rev().map(|&[x, _, high]| [x, high]));
                let floor = if layout.y.logarithmic { layout.whole.y[0] / 2.0 } else { f64::NEG_INFINITY };
                sheet
                    .scene
                    .polygon(outline.map(|[x, y]| layout.pixel([x, y.max(floor)])).collect(), faded(colour, SHADING));
            }
        }
        Mark::Bars(bars) => {
            let half = bar_half_width(bars);
            for &[position, height] in bars {
                let [from, to] = [[position - half, 0.0], [position + half, height]].map(|end| bar_point(chart, end));
                sheet.scene.fill(block(from, to), colour);
            }
        }
        Mark::Marked { point, label } => {
            sheet.scene.ring(layout.pixel(*point), 5.5, sheet.theme.paper(), 4.0);
            sheet.scene.ring(layout.pixel(*point), 5.5, colour, 2.0);
            sheet.tag(label, layout.pixel(*point), sheet.theme.text());
        }
        Mark::VerticalLine(x) => stroke(sheet, &[area.top, area.bottom].map(|y| [layout.x.pixel(*x), y]), 1.2, true),
        Mark::HorizontalLine(y) => stroke(sheet, &[area.left, area.right].map(|x| [x, layout.y.pixel(*y)]), 1.2, true),
        Mark::SpanY([from, to]) => sheet.scene.fill(block([f64::MIN, *from], [f64::MAX, *to]), faded(colour, SHADING)),
        Mark::Wiggles { traces, gain } => {
            let colour = if casing.is_some() { Theme::Light.ink(series.ink) } else { colour };
            traces.iter().for_each(|trace| wiggle(sheet, trace, *gain, colour, layout));
        }
    }
}

fn wiggle(sheet: &mut Sheet, trace: &Trace, gain: f64, colour: Colour, layout: &Layout) {
    let points: Vec<Pixel> = swing(trace, gain).map(|point| layout.pixel(point)).collect();
    // The extremes within each pixel column draw the same as all of its samples.
    let mut line: Vec<Pixel> = Vec::new();
    for column in points.chunk_by(|a, b| a[0].floor() == b[0].floor() && a[1].is_nan() == b[1].is_nan()) {
        let order = |a: &usize, b: &usize| column[*a][1].total_cmp(&column[*b][1]);
        let [top, bottom] =
            [(0..column.len()).min_by(order), (0..column.len()).max_by(order)].map(|index| index.unwrap_or(0));
        line.extend([column[top.min(bottom)], column[top.max(bottom)]]);
    }
    line.dedup();
    let level = layout.y.pixel(trace.offset);
    let upwards = (layout.y.pixel(trace.offset + gain) - level).signum();
    let positive = |point: Pixel| (point[1] - level) * upwards > 0.0;
    let mut lobes: Vec<Pixel> = line.first().map(|first| [first[0], level]).into_iter().collect();
    for ends in line.windows(2) {
        lobes.extend(positive(ends[0]).then_some(ends[0]));
        if positive(ends[0]) != positive(ends[1]) {
            lobes.push(between(ends[0], ends[1], (level - ends[0][1]) / (ends[1][1] - ends[0][1])));
        }
    }
    lobes.extend(line.last().map(|last| [last[0], level]));
    sheet.scene.polygon(lobes, faded(colour, 0.65));
    sheet.scene.line(&line, colour, 0.7);
}
