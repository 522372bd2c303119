//! The frame round a plot area, with its ticks and titles.

use super::{Sheet, TICK_TEXT, TITLE_TEXT};
use crate::Rect;
use crate::scale::{Scale, Tick};
use crate::scene::{Align, Label, text_width};

/// The room that a row of tick labels takes, with its ticks, and that an axis title takes.
pub const TICK_ROOM: f64 = 20.0;
pub const TITLE_ROOM: f64 = 17.0;

/// Ticks at their pixels along one edge.
pub struct Ruler(pub Vec<(f64, String)>);

impl Ruler {
    pub fn new(scale: &Scale, ticks: Vec<Tick>) -> Self {
        Self(ticks.into_iter().map(|tick| (scale.pixel(tick.value), tick.label)).collect())
    }

    pub fn vertical(scale: &Scale) -> Self {
        Self::new(scale, scale.ticks(36.0))
    }

    /// With as many ticks as their labels leave room for.
    pub fn horizontal(scale: &Scale) -> Self {
        let widest = Self::new(scale, scale.ticks(44.0)).widest();
        Self::new(scale, scale.ticks((widest + 18.0).max(44.0)))
    }

    pub fn widest(&self) -> f64 {
        self.0.iter().map(|(_, label)| text_width(label, TICK_TEXT)).fold(0.0, f64::max)
    }

    /// The room that it takes beside a vertical edge.
    pub fn breadth(&self) -> f64 {
        (self.widest() + 8.0).ceil()
    }
}

/// The middle of the pixel that holds `position`, where a thin line is sharp; the ends of `reach` go to the frame.
pub fn sharp(position: f64, reach: [f64; 2]) -> f64 {
    if position < reach[0] + 0.25 { reach[0] - 0.5 } else { (position + 0.25).floor().min(reach[1]) + 0.5 }
}

fn tick_length(label: &str) -> f64 {
    if label.is_empty() { 2.5 } else { 4.5 }
}

impl Sheet {
    /// A label that would touch the last is left out, and one wider than `widest` is cut short.
    pub(super) fn ruler_below(&mut self, area: Rect, ruler: &Ruler, widest: f64) {
        let mut last: Option<(f64, f64)> = None;
        for (position, label) in &ruler.0 {
            let x = sharp(*position, [area.left, area.right]);
            self.scene.line(&[[x, area.bottom + 0.5], [x, area.bottom + tick_length(label)]], self.theme.frame(), 1.0);
            let half = text_width(label, TICK_TEXT).min(widest) / 2.0;
            let x = x.min(self.scene.whole.right - half).max(half);
            if half > 0.0 && last.is_none_or(|(other, other_half)| (x - other).abs() >= half + other_half + 2.0) {
                let at = [x, area.bottom + 13.0];
                self.scene.text(Label::new(label, at, TICK_TEXT, self.theme.tick_text(), Align::Center).within(widest));
                last = Some((x, half));
            }
        }
    }

    /// On the left edge for a `side` of -1, and on the right for 1.
    pub(super) fn ruler_beside(&mut self, area: Rect, ruler: &Ruler, side: f64, widest: f64) {
        let (edge, align) = if side < 0.0 { (area.left, Align::Right) } else { (area.right, Align::Left) };
        let mut last = f64::INFINITY;
        for (position, label) in &ruler.0 {
            let y = sharp(*position, [area.top, area.bottom]);
            self.scene.line(&[[edge + side * 0.5, y], [edge + side * tick_length(label), y]], self.theme.frame(), 1.0);
            if !label.is_empty() && (y - last).abs() >= TICK_TEXT {
                let at = [edge + side * 7.0, y];
                self.scene.text(Label::new(label, at, TICK_TEXT, self.theme.tick_text(), align).within(widest));
                last = y;
            }
        }
    }

    pub(super) fn title_below(&mut self, area: Rect, title: &str) {
        let (x, whole) = ((area.left + area.right) / 2.0, self.scene.whole);
        let label = Label::new(title, [x, area.bottom + TICK_ROOM + 9.0], TITLE_TEXT, self.theme.text(), Align::Center);
        self.scene.text(label.within(2.0 * x.min(whole.right - x)));
    }

    /// Reading upwards, centred on `x`.
    pub(super) fn title_beside(&mut self, area: Rect, x: f64, title: &str) {
        let (y, whole) = ((area.top + area.bottom) / 2.0, self.scene.whole);
        let label = Label::new(title, [x, y], TITLE_TEXT, self.theme.text(), Align::Center);
        self.scene.text(label.upwards().within(2.0 * y.min(whole.bottom - y)));
    }
}
