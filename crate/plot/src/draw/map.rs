//! Lays out a map with equal aspect, and draws its field and axes.

use super::axes::{Ruler, TICK_ROOM, TITLE_ROOM};
use super::{Sheet, colour_bar, graticule, overlays, settled};
use crate::colour::Colours;
use crate::scale::Scale;
use crate::{Field, Layout, Map, Overlay, Rect, View, length_unit};
use phasefront_core::survey::{Bounds, Point, Projection};

/// The unit for a map's lengths, and its size in metres.
pub fn unit_of(whole: View) -> (&'static str, f64) {
    length_unit((whole.x[1] - whole.x[0]).max(whole.y[1] - whole.y[0]))
}

fn extent(map: &Map) -> Bounds {
    let edges = |field: &Field| {
        let last = Point::new(field.grid.columns as f64 - 1.0, field.grid.rows as f64 - 1.0) * field.grid.step;
        let bounds = Bounds { min: field.grid.origin, max: field.grid.origin + last }.padded(field.grid.step / 2.0);
        [bounds.min, bounds.max]
    };
    let mut corners: Vec<Point> = map.field.iter().flat_map(edges).collect();
    for overlay in &map.overlays {
        let points = match overlay {
            Overlay::Stations { positions, .. } | Overlay::Values { positions, .. } => positions.as_slice(),
            Overlay::Marker { position, .. } => std::slice::from_ref(position),
            Overlay::Contours { field, .. } if map.field.is_none() => &edges(field),
            _ => &[],
        };
        let points: Vec<Point> = points.iter().copied().filter(|point| point.length().is_finite()).collect();
        if !points.is_empty() {
            let bounds = Bounds::around(&points);
            // A field should reach the frame; dots alone need room round them.
            let bounds = bounds.padded(if map.field.is_some() { 0.0 } else { 0.025 * bounds.size().length() });
            corners.extend([bounds.min, bounds.max]);
        }
    }
    let bounds = map.bounds.unwrap_or_else(|| Bounds::around(&corners));
    if bounds.size().length().is_normal() { bounds } else { Bounds::around(&[bounds.min]).padded(1.0) }
}

/// The largest area centred in `room` with the shape of `size`; a line of stations still gets some breadth.
fn fitted(size: Point, room: Rect) -> Rect {
    let size = Point::new(size.x.max(size.y / 4.0), size.y.max(size.x / 4.0));
    let half = size * (0.5 * (room.width() / size.x).min(room.height() / size.y));
    let (x, y) = ((room.left + room.right) / 2.0, (room.top + room.bottom) / 2.0);
    settled(Rect { left: x - half.x, top: y - half.y, right: x + half.x, bottom: y + half.y })
}

/// The least widening of `view` that has the shape of `area`.
fn with_equal_aspect(view: View, area: Rect) -> View {
    let per_pixel = ((view.x[1] - view.x[0]) / area.width()).max((view.y[1] - view.y[0]) / area.height());
    let about =
        |[low, high]: [f64; 2], pixels: f64| [-0.5, 0.5].map(|side| (low + high) / 2.0 + side * pixels * per_pixel);
    View { x: about(view.x, area.width()), y: about(view.y, area.height()) }
}

fn in_unit(scale: Scale, unit: f64) -> Scale {
    Scale { range: scale.range.map(|metres| metres / unit), ..scale }
}

pub fn draw(sheet: &mut Sheet, map: &Map, room: Rect, view: Option<View>) -> Layout {
    let mut values: Vec<&[f32]> = map.field.iter().map(|field| field.values.as_slice()).collect();
    values.extend(map.overlays.iter().filter_map(|overlay| match overlay {
        Overlay::Values { values, .. } => Some(values.as_slice()),
        _ => None,
    }));
    let colours = map.scale.as_ref().map(|scale| Colours::new(scale, &values));
    let bounds = extent(map);
    let whole = View { x: [bounds.min.x, bounds.max.x], y: [bounds.min.y, bounds.max.y] };
    let (unit_name, unit) = unit_of(whole);
    let projection = map.projection_centre.map(Projection::centred_on);

    // The margins do not depend on the zoom, or the map would slide under the pointer.
    let (left, below) = match projection {
        Some(_) => (graticule::label_room(bounds), TICK_ROOM),
        None => {
            let ruler = Ruler::vertical(&in_unit(Scale::linear(whole.y, [room.height(), 0.0]), unit));
            (ruler.breadth() + 6.0 + TITLE_ROOM, TICK_ROOM + TITLE_ROOM)
        }
    };
    let room = Rect { left: room.left + left, top: room.top + 2.0, right: room.right, bottom: room.bottom - below };
    let bar_room = colours.as_ref().map_or(6.0, colour_bar::room_beside);
    let bar_beside = fitted(bounds.size(), Rect { right: room.right - bar_room, ..room });
    let bar_below = Rect { right: room.right - 6.0, bottom: room.bottom - colour_bar::ROOM_BELOW, ..room };
    let bar_below = fitted(bounds.size(), bar_below);
    let area = if bar_below.width() > bar_beside.width() { bar_below } else { bar_beside };

    let whole = with_equal_aspect(whole, area);
    let view = view.map_or(whole, |view| with_equal_aspect(view, area));
    let (x, y) = (Scale::linear(view.x, [area.left, area.right]), Scale::linear(view.y, [area.bottom, area.top]));
    let layout = Layout { area, x, y, whole };

    let mut rulers = [Ruler::horizontal(&in_unit(x, unit)), Ruler::vertical(&in_unit(y, unit))];
    sheet.clipped(area, |sheet| {
        if let Some((field, colours)) = map.field.as_ref().zip(colours.as_ref()) {
            draw_field(sheet, field, colours, &layout);
        }
        if let Some(projection) = &projection {
            rulers = graticule::draw(sheet, projection, &layout);
        }
        map.overlays.iter().for_each(|overlay| overlays::draw(sheet, overlay, map, colours.as_ref(), &layout));
        if projection.is_some() {
            graticule::scale_bar(sheet, &layout);
        }
    });
    sheet.scene.outline(area, sheet.theme.frame());
    sheet.ruler_below(area, &rulers[0], f64::INFINITY);
    sheet.ruler_beside(area, &rulers[1], -1.0, f64::INFINITY);
    if projection.is_none() {
        sheet.title_below(area, &format!("East ({unit_name})"));
        let x = area.left - (rulers[1].breadth() + 10.0).max(left - 8.0);
        sheet.title_beside(area, x, &format!("North ({unit_name})"));
    }
    match &colours {
        Some(colours) if area == bar_beside => sheet.colour_bar_beside(colours, area),
        Some(colours) => sheet.colour_bar_below(colours, area, area.bottom + below),
        None => {}
    }
    layout
}

fn draw_field(sheet: &mut Sheet, Field { grid, values }: &Field, colours: &Colours, layout: &Layout) {
    let index = |metres: f64, count: usize| {
        let index = (metres / grid.step).round();
        (0.0..count as f64).contains(&index).then_some(index as usize)
    };
    sheet.hatch();
    sheet.scene.bitmap(|bitmap| {
        bitmap.cells(
            |x| index(layout.x.value(x) - grid.origin.x, grid.columns),
            |y| index(layout.y.value(y) - grid.origin.y, grid.rows),
            |column, row| colours.of(*values.get(row * grid.columns + column)?),
        );
    });
}
