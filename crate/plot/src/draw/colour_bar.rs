//! The colour bar, beside or below a plot.

use super::axes::{Ruler, TICK_ROOM, TITLE_ROOM};
use super::{Sheet, settled};
use crate::Rect;
use crate::colour::Colours;
use crate::scale::Scale;

const THICKNESS: f64 = 10.0;
const GAP: f64 = 10.0;
/// The length of a pointed end.
const POINT: f64 = 8.0;
const LONGEST: f64 = 340.0;

pub const ROOM_BELOW: f64 = GAP + THICKNESS + TICK_ROOM + TITLE_ROOM;

/// At least four digits' worth, so that maps side by side, and the frames of a running job, come out the same size.
pub fn room_beside(colours: &Colours) -> f64 {
    GAP + THICKNESS + Ruler::vertical(&Scale::linear(colours.range, [LONGEST, 0.0])).breadth().max(38.0) + TITLE_ROOM
}

/// The ends of a bar centred between `start` and `end`, with room for its points.
fn reach(start: f64, end: f64, shortest: f64) -> [f64; 2] {
    let half = (end - start).max(shortest).min(LONGEST) / 2.0 - POINT;
    [(start + end) / 2.0 - half, (start + end) / 2.0 + half]
}

impl Sheet {
    pub(super) fn colour_bar_beside(&mut self, colours: &Colours, area: Rect) {
        let [top, bottom] = reach(area.top, area.bottom, 80.0);
        let bar = settled(Rect { left: area.right + GAP, top, right: area.right + GAP + THICKNESS, bottom });
        let scale = Scale::linear(colours.range, [bar.bottom, bar.top]);
        self.ramp(colours, bar, &scale, true);
        let ruler = Ruler::vertical(&scale);
        self.ruler_beside(bar, &ruler, 1.0, f64::INFINITY);
        self.title_beside(bar, bar.right + ruler.breadth() + 10.0, &colours.scale.quantity.title());
    }

    /// `top` is where the plot's own labels end.
    pub(super) fn colour_bar_below(&mut self, colours: &Colours, area: Rect, top: f64) {
        let [left, right] = reach(area.left, area.right, 150.0);
        let bar = settled(Rect { left, top: top + GAP, right, bottom: top + GAP + THICKNESS });
        let scale = Scale::linear(colours.range, [bar.left, bar.right]);
        self.ramp(colours, bar, &scale, false);
        self.ruler_below(bar, &Ruler::horizontal(&scale), f64::INFINITY);
        self.title_below(bar, &colours.scale.quantity.title());
    }

    fn ramp(&mut self, colours: &Colours, bar: Rect, scale: &Scale, upright: bool) {
        let shade = |pixel: f64| Some((scale.fraction(scale.value(pixel)) * 256.0) as usize);
        let (column_at, row_at) =
            (|x| if upright { Some(0) } else { shade(x) }, |y| if upright { shade(y) } else { Some(0) });
        let colour_of = |column: usize, row: usize| Some(colours.at((column + row) as f64 / 255.5));
        self.clipped(bar, |sheet| sheet.scene.bitmap(|bitmap| bitmap.cells(column_at, row_at, colour_of)));

        let [near, far] = if upright { [bar.left, bar.right] } else { [bar.top, bar.bottom] };
        let place = |along: f64, across: f64| if upright { [across, along] } else { [along, across] };
        let mut outline = Vec::new();
        for (end, sides) in [[near - 0.5, far + 0.5], [far + 0.5, near - 0.5]].into_iter().enumerate() {
            let base = scale.pixels[end];
            let outwards = (base - scale.pixels[1 - end]).signum();
            let tip = base + outwards * if colours.exceeded[end] { POINT } else { 0.0 };
            let cap = [place(base, sides[0]), place(tip, (near + far) / 2.0), place(base, sides[1])];
            if colours.exceeded[end] {
                self.scene.polygon(cap.into(), colours.at(end as f64));
            }
            outline.extend(cap);
        }
        outline.push(outline[0]);
        self.scene.line(&outline, self.theme.frame(), 1.0);
    }
}
