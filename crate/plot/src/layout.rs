//! Where a drawn figure's data lie, for pointing, zooming and panning. Pixels are CSS pixels.

use crate::Rect;
use crate::scale::Scale;
use serde::{Deserialize, Serialize};

const GREATEST_ZOOM: f64 = 1000.0;

/// The part of the data to show, as increasing ranges.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct View {
    pub x: [f64; 2],
    pub y: [f64; 2],
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layout {
    pub area: Rect,
    pub(crate) x: Scale,
    pub(crate) y: Scale,
    /// What shows with no zoom.
    pub(crate) whole: View,
}

impl Layout {
    pub fn view(&self) -> View {
        View { x: self.x.range, y: self.y.range }
    }

    pub fn pixel(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        [self.x.pixel(x), self.y.pixel(y)]
    }

    pub fn data(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        [self.x.value(x), self.y.value(y)]
    }

    /// The view, magnified by `factor`, in which what lay at the pixel `from` lies at `to`, as far as the data reach.
    /// `None` once everything shows.
    pub fn moved(&self, from: [f64; 2], to: [f64; 2], factor: f64) -> Option<View> {
        let along = |scale: Scale, whole: [f64; 2], from: f64, to: f64| {
            let whole = Scale { range: whole, ..scale };
            let span = whole.fraction(scale.range[1]) - whole.fraction(scale.range[0]);
            let span = (span / factor).clamp(1.0 / GREATEST_ZOOM, 1.0);
            let start = whole.fraction(scale.value(from)) - span * scale.fraction(scale.value(to));
            let start = start.max(0.0).min(1.0 - span);
            ([start, start + span].map(|fraction| whole.at_fraction(fraction)), span < 1.0 - 1e-9)
        };
        let (x, x_zoomed) = along(self.x, self.whole.x, from[0], to[0]);
        let (y, y_zoomed) = along(self.y, self.whole.y, from[1], to[1]);
        (x_zoomed || y_zoomed).then_some(View { x, y })
    }
}
