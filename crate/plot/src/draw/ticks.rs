//! Fast directions as ticks. They keep their size on the screen, so zooming in shows more of them.

use super::Sheet;
use crate::colour::faded;
use crate::number::significant;
use crate::scene::{Align, Label, Pixel, text_width};
use crate::{Field, Layout, Map, Rect, Theme, Ticks};
use phasefront_core::survey::{Frame, Point, Projection};

/// The least distance between ticks, and the length of the key's (px).
const SPACING: f64 = 15.0;
/// In keys. Longer ticks would hide their neighbours.
const LONGEST: f64 = 2.5;

pub fn draw(sheet: &mut Sheet, ticks: &Ticks, map: &Map, layout: &Layout) {
    let Field { grid, values } = &ticks.strength;
    let frame = map.projection_centre.map_or(Frame::Local, |centre| Frame::Geographic(Projection::centred_on(centre)));
    let cell_pixels = layout.area.width() * grid.step / (layout.x.range[1] - layout.x.range[0]);
    let stride = ((SPACING / cell_pixels).ceil() as usize).max(1);
    // A field's colours are the same in both themes.
    let (ink, halo) = (Theme::Light.text(), Theme::Light.paper());
    for (cell, ((&strength, &azimuth), &is_significant)) in
        values.iter().zip(&ticks.azimuth).zip(&ticks.is_significant).enumerate()
    {
        let is_shown = [cell % grid.columns, cell / grid.columns].iter().all(|index| index % stride == stride / 2);
        let centre = grid.centre(cell);
        let [x, y] = layout.pixel([centre.x, centre.y]);
        if !(is_shown && (strength + azimuth).is_finite() && layout.area.padded(SPACING).contains([x, y])) {
            continue;
        }
        let length = SPACING * (f64::from(strength) / ticks.key).min(LONGEST);
        let half: Point = frame.direction(centre, azimuth.into()) * (length / 2.0);
        let ends: [Pixel; 2] = [[x - half.x, y + half.y], [x + half.x, y - half.y]];
        if is_significant {
            sheet.scene.line(&ends, faded(halo, 0.6), 3.0);
        }
        sheet.scene.line(&ends, faded(ink, if is_significant { 1.0 } else { 0.35 }), 1.4);
    }

    let (text, colour) = (format!("{}%", significant(ticks.key)), sheet.theme.text());
    let (right, top, width) = (layout.area.right - 3.0, layout.area.top + 3.0, text_width(&text, 10.0));
    let left = right - width - SPACING - 14.0;
    sheet.scene.fill(Rect { left, top, right, bottom: top + 16.0 }, faded(sheet.theme.paper(), 0.9));
    sheet.scene.line(&[[left + 5.0, top + 8.0], [left + 5.0 + SPACING, top + 8.0]], colour, 1.4);
    sheet.scene.text(Label::new(&text, [right - 4.0 - width / 2.0, top + 8.5], 10.0, colour, Align::Center));
}
