//! Meridians, parallels and the scale bar of a geographic map.

use super::axes::Ruler;
use super::{Sheet, TICK_TEXT};
use crate::colour::faded;
use crate::number::{degrees, significant};
use crate::scale::{multiples, round_step};
use crate::scene::{Align, Label, Pixel, between, text_width};
use crate::{Layout, Rect};
use phasefront_core::survey::{Bounds, LonLat, Point, Projection};

const METRES_PER_DEGREE: f64 = 111_000.0;
const SAMPLES: usize = 32;

/// The room for latitudes, with a digit to spare for zooming.
pub fn label_room(bounds: Bounds) -> f64 {
    let resolution = bounds.size().length() / METRES_PER_DEGREE / 20.0;
    text_width(&degrees(88.888_888, resolution, ["N", "S"]), TICK_TEXT).ceil() + 6.0
}

/// Draws the lines, and returns where meridians meet the bottom edge and parallels the left.
pub fn draw(sheet: &mut Sheet, projection: &Projection, layout: &Layout) -> [Ruler; 2] {
    let mut ranges = [[f64::INFINITY, f64::NEG_INFINITY]; 2];
    for index in 0..81 {
        let (across, up) = ((index % 9) as f64 / 8.0, (index / 9) as f64 / 8.0);
        let place = projection.inverse(Point::new(layout.x.at_fraction(across), layout.y.at_fraction(up)));
        for (range, angle) in ranges.iter_mut().zip([place.lon, place.lat]) {
            *range = [range[0].min(angle), range[1].max(angle)];
        }
    }
    let area = layout.area;
    [0, 1].map(|axis| {
        let (length, spacing, hemispheres) =
            if axis == 0 { (area.width(), 64.0, ["E", "W"]) } else { (area.height(), 44.0, ["N", "S"]) };
        let step = round_step((ranges[axis][1] - ranges[axis][0]) / (length / spacing).max(2.5));
        let [start, end] = ranges[1 - axis];
        let mut ticks = Vec::new();
        for angle in multiples(ranges[axis], step) {
            let pixel = |sample: usize| {
                // A little beyond the range, to be sure of crossing the frame.
                let along = start + (end - start) * (1.1 * sample as f64 / SAMPLES as f64 - 0.05);
                let (lon, lat) = if axis == 0 { (angle, along.clamp(-89.9, 89.9)) } else { (along, angle) };
                let point = projection.forward(LonLat { lon, lat });
                layout.pixel([point.x, point.y])
            };
            let line: Vec<Pixel> = (0..=SAMPLES).map(pixel).collect();
            sheet.scene.line(&line, faded(sheet.theme.frame(), 0.45), 0.6);
            let edge = if axis == 0 { area.bottom } else { area.left };
            let crossing = line.windows(2).find_map(|ends| {
                let fraction = (edge - ends[0][1 - axis]) / (ends[1][1 - axis] - ends[0][1 - axis]);
                let point = between(ends[0], ends[1], fraction);
                ((0.0..=1.0).contains(&fraction) && area.padded(0.01).contains(point)).then_some(point[axis])
            });
            ticks.extend(crossing.map(|position| (position, degrees(angle, step, hemispheres))));
        }
        Ruler(ticks)
    })
}

/// True at the centre of the projection.
pub fn scale_bar(sheet: &mut Sheet, layout: &Layout) {
    let span = layout.x.range[1] - layout.x.range[0];
    let metres = round_step(span / 9.0);
    let text = if metres < 1000.0 { significant(metres) + " m" } else { significant(metres / 1000.0) + " km" };
    let length = layout.area.width() * metres / span;
    let (left, bottom) = (layout.area.left + 4.0, layout.area.bottom - 4.0);
    let patch = Rect { left, top: bottom - 22.0, right: left + length.max(text_width(&text, 10.0)) + 8.0, bottom };
    let (middle, ink) = ((patch.left + patch.right) / 2.0, sheet.theme.text());
    sheet.scene.fill(patch, faded(sheet.theme.paper(), 0.8));
    let bar =
        Rect { left: middle - length / 2.0, top: bottom - 6.0, right: middle + length / 2.0, bottom: bottom - 4.0 };
    sheet.scene.fill(bar, ink);
    sheet.scene.text(Label::new(&text, [middle, bottom - 14.0], 10.0, ink, Align::Center));
}
