//! From a figure to a scene.

mod axes;
mod chart;
mod colour_bar;
mod contour;
mod graticule;
mod legend;
mod map;
mod marks;
mod overlays;
mod ticks;

pub use chart::cell_of;
pub use map::unit_of;

use crate::colour::{Colour, faded};
use crate::scene::{Align, Label, Pixel, text_width};
use crate::{Figure, Layout, Rect, Scene, Theme, View};
use serde::Deserialize;

const TICK_TEXT: f64 = 11.0;
const TITLE_TEXT: f64 = 12.0;

/// A canvas paints dots one call at a time; beyond this many, a bitmap is quicker.
const MOST_VECTOR_DOTS: usize = 400;

#[derive(Clone, Debug, PartialEq, Deserialize)]
pub struct Options {
    /// In CSS pixels.
    pub width: u32,
    pub height: u32,
    /// Device pixels per CSS pixel.
    pub pixel_ratio: f64,
    pub theme: Theme,
    /// `None` shows everything.
    pub view: Option<View>,
    /// A heading, for a figure that stands alone.
    pub title: Option<String>,
}

impl Options {
    /// For print: light, unzoomed, with rasters at twice the resolution.
    pub fn new(width: u32, height: u32) -> Self {
        Self { width, height, pixel_ratio: 2.0, theme: Theme::Light, view: None, title: None }
    }
}

/// A scene in the making.
struct Sheet {
    scene: Scene,
    theme: Theme,
}

impl Figure {
    pub fn draw(&self, options: &Options) -> (Scene, Layout) {
        self.draw_with(options, MOST_VECTOR_DOTS)
    }

    pub(crate) fn draw_with(&self, options: &Options, most_vector_dots: usize) -> (Scene, Layout) {
        let whole = Rect { left: 0.0, top: 0.0, right: options.width as f64, bottom: options.height as f64 };
        let theme = options.theme;
        let mut sheet = Sheet { scene: Scene::new(whole, options.pixel_ratio, most_vector_dots), theme };
        sheet.scene.fill(whole, theme.paper());
        let mut room = whole.padded(-6.0);
        if let Some(title) = &options.title {
            let at = [whole.right / 2.0, room.top + 10.0];
            sheet.scene.text(Label::new(title, at, 14.0, theme.text(), Align::Center).within(room.width()));
            room.top += 24.0;
        }
        let usable = |[low, high]: [f64; 2]| low < high && (high - low).is_finite();
        let view = options.view.filter(|view| usable(view.x) && usable(view.y));
        let layout = match self {
            Self::Map(map) => map::draw(&mut sheet, map, room, view),
            Self::Chart(chart) => chart::draw(&mut sheet, chart, room, view),
        };
        (sheet.scene, layout)
    }
}

impl Sheet {
    fn clipped(&mut self, area: Rect, draw: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.scene.clip, area);
        draw(self);
        self.scene.clip = outer;
    }

    /// Fills the clip with hatching, which no colour of any scale can be mistaken for.
    fn hatch(&mut self) {
        let area = self.scene.clip;
        for offset in (0..(area.width() + area.height()) as usize).step_by(8).map(|offset| offset as f64) {
            let ends = [[area.left + offset, area.top], [area.left + offset - area.height(), area.bottom]];
            self.scene.line(&ends, self.theme.grid(), 1.0);
        }
    }

    /// Text beside a point, on a patch of paper, on whichever side has room.
    fn tag(&mut self, text: &str, point: Pixel, colour: Colour) {
        let area = self.scene.clip;
        if text.is_empty() || !area.contains(point) {
            return;
        }
        let width = text_width(text, TICK_TEXT).min(area.width() - 8.0) + 6.0;
        let left = if point[0] + 9.0 + width < area.right { point[0] + 9.0 } else { point[0] - 9.0 - width };
        let left = left.max(area.left + 1.0);
        let top = if point[1] - 22.0 > area.top { point[1] - 22.0 } else { point[1] + 6.0 };
        self.scene.fill(Rect { left, top, right: left + width, bottom: top + 16.0 }, faded(self.theme.paper(), 0.85));
        let label = Label::new(text, [left + width / 2.0, top + 8.5], TICK_TEXT, colour, Align::Center);
        self.scene.text(label.within(width));
    }
}

/// The plot area within `room`, on whole pixels and never empty.
fn settled(room: Rect) -> Rect {
    let (left, top) = (room.left.round(), room.top.round());
    Rect { left, top, right: left + room.width().round().max(8.0), bottom: top + room.height().round().max(8.0) }
}
