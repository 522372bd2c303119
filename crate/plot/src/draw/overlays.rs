//! What lies over a map's field.

use super::Sheet;
use super::contour::contours;
use crate::colour::{Colour, Colours, faded};
use crate::scene::{Pixel, between, distance};
use crate::{Ink, Layout, Map, Overlay, Theme};
use phasefront_core::survey::Point;

pub fn draw(sheet: &mut Sheet, overlay: &Overlay, map: &Map, colours: Option<&Colours>, layout: &Layout) {
    let pixel = |point: &Point| layout.pixel([point.x, point.y]);
    // A field's colours are the same in both themes, and dark ink shows best on them.
    let theme = if map.field.is_some() { Theme::Light } else { sheet.theme };
    // The radius at which the dots in view would cover `share` of the plot.
    let radius = |positions: &[Point], share: f64| {
        let count = positions.iter().filter(|point| layout.area.contains(pixel(point))).count();
        (share * layout.area.width() * layout.area.height() / (std::f64::consts::PI * count as f64)).sqrt()
    };
    match overlay {
        Overlay::Stations { positions, .. } => {
            let radius = radius(positions, if map.field.is_some() { 0.012 } else { 0.03 }).clamp(0.55, 2.6);
            let roomy = radius > 1.3;
            let colour = faded(theme.text(), if roomy { 0.9 } else { 0.5 });
            let rim = roomy.then(|| faded(theme.paper(), 0.75));
            sheet.scene.dots(positions.iter().map(|point| (pixel(point), colour)), radius, rim);
        }
        Overlay::Values { positions, values } => {
            let radius = radius(positions, 0.16).clamp(1.2, 5.5);
            let dots = || {
                positions
                    .iter()
                    .zip(values)
                    .map(|(point, &value)| (pixel(point), colours.and_then(|all| all.of(value))))
            };
            let muted = sheet.theme.ink(Ink::Muted);
            let empty = dots().filter(|(_, colour)| colour.is_none());
            if radius > 2.5 {
                empty.for_each(|(centre, _)| sheet.scene.ring(centre, radius * 0.6, muted, 1.0));
            } else {
                sheet.scene.dots(empty.map(|(centre, _)| (centre, muted)), 0.6, None);
            }
            let rim = (radius > 2.5).then(|| faded(theme.text(), 0.7));
            sheet.scene.dots(dots().filter_map(|(centre, colour)| Some((centre, colour?))), radius, rim);
        }
        Overlay::Marker { position, label, ink } => {
            star(sheet, pixel(position), sheet.theme.ink(*ink));
            sheet.tag(label, pixel(position), sheet.theme.text());
        }
        Overlay::Contours { field, interval } => {
            for line in contours(field, *interval) {
                sheet.scene.line(&line.iter().map(pixel).collect::<Vec<_>>(), faded(theme.text(), 0.6), 0.8);
            }
        }
        Overlay::Arrows { arrows, ink } => {
            for &[tail, vector] in arrows {
                arrow(sheet, pixel(&tail), pixel(&(tail + vector)), theme.ink(*ink));
            }
        }
        Overlay::Circle { centre, radius, ink } => {
            let rim = |step: u32| pixel(&(*centre + Point::new(0.0, *radius).rotated(3.0 * step as f64)));
            let points: Vec<Pixel> = (0..=120).map(rim).collect();
            sheet.scene.line(&points, faded(theme.paper(), 0.6), 2.6);
            sheet.scene.dashed_line(&points, theme.ink(*ink), 1.2);
        }
        Overlay::Ticks(ticks) => super::ticks::draw(sheet, ticks, map, layout),
        Overlay::Segments { segments, ink } => {
            // Many long lines, such as ray paths, fade so that their density shows.
            let ends = || segments.iter().map(|ends| ends.each_ref().map(pixel));
            let length: f64 = ends().map(|[from, to]| distance(from, to)).filter(|length| length.is_finite()).sum();
            let zoom = (layout.whole.x[1] - layout.whole.x[0]) / (layout.x.range[1] - layout.x.range[0]);
            let cover = length / (layout.area.width() * layout.area.height() * zoom * zoom);
            let colour = faded(theme.ink(*ink), (0.25 / cover).clamp(0.04, 1.0));
            ends().for_each(|ends| sheet.scene.line(&ends, colour, if cover > 0.25 { 0.8 } else { 1.3 }));
        }
    }
}

fn star(sheet: &mut Sheet, centre: Pixel, colour: Colour) {
    let corner = |index: u32| {
        let offset = Point::new(0.0, if index.is_multiple_of(2) { 8.5 } else { 3.7 }).rotated(36.0 * index as f64);
        [centre[0] + offset.x, centre[1] - offset.y]
    };
    let outline: Vec<Pixel> = (0..=10).map(corner).collect();
    sheet.scene.line(&outline, sheet.theme.paper(), 2.5);
    sheet.scene.polygon(outline, colour);
}

fn arrow(sheet: &mut Sheet, tail: Pixel, tip: Pixel, colour: Colour) {
    let neck = between(tip, tail, (5.5 / distance(tail, tip)).min(0.45));
    let barb = |side: f64| [neck[0] + side * (tip[1] - neck[1]), neck[1] - side * (tip[0] - neck[0])];
    sheet.scene.line(&[tail, neck], colour, 1.0);
    if sheet.scene.clip.padded(6.0).contains(tip) {
        sheet.scene.polygon(vec![tip, barb(0.45), barb(-0.45)], colour);
    }
}
