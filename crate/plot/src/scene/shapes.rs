//! Lines, areas and text, painted by any plotters backend.

use super::{Pixel, Rect};
use crate::colour::Colour;
use plotters::prelude::{Color, DrawingBackend, FontDesc, FontFamily, FontStyle, FontTransform};
use plotters::style::text_anchor::{Pos, VPos};

pub use plotters::style::text_anchor::HPos as Align;

/// Plotters takes whole numbers, so shapes reach it in units this many times finer than a CSS pixel.
pub const SUBPIXELS: f64 = 10.0;

const FONT: &str = "system-ui, Helvetica, Arial, sans-serif";

/// An estimate (px) that errs on the wide side, so that the layout needs no font and is the same everywhere.
pub fn text_width(text: &str, size: f64) -> f64 {
    let em = |letter: char| match letter {
        ' ' | '.' | ',' | ':' | '(' | ')' | '/' | 'i' | 'j' | 'l' | 't' | 'f' | 'r' => 0.36,
        'm' | 'w' | 'M' | 'W' | '%' => 0.95,
        'A'..='Z' | '−' => 0.74,
        '\u{2e80}'.. => 1.0,
        _ => 0.63,
    };
    size * text.chars().map(em).sum::<f64>()
}

/// One line of text, centred vertically on `at`.
pub struct Label {
    pub(super) text: String,
    at: Pixel,
    size: f64,
    colour: Colour,
    align: Align,
    upwards: bool,
}

impl Label {
    pub fn new(text: &str, at: Pixel, size: f64, colour: Colour, align: Align) -> Self {
        // XML has no way to write most control characters.
        let text = text.replace(|letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}'), " ");
        Self { text, at, size, colour, align, upwards: false }
    }

    pub fn upwards(self) -> Self {
        Self { upwards: true, ..self }
    }

    /// Made a little smaller, and then cut short, to fit in `width`.
    pub fn within(mut self, width: f64) -> Self {
        self.size *= (width / text_width(&self.text, self.size)).clamp(0.85, 1.0);
        if text_width(&self.text, self.size) > width + 0.5 {
            let mut room = width - self.size;
            let fits = |letter: &char| {
                room -= text_width(letter.encode_utf8(&mut [0; 4]), self.size);
                room >= 0.0
            };
            self.text = self.text.chars().take_while(fits).chain(['…']).collect();
        }
        self
    }
}

pub(super) enum Shape {
    Line { points: Vec<Pixel>, colour: Colour, width: f64 },
    Polygon { points: Vec<Pixel>, colour: Colour },
    Circle { centre: Pixel, radius: f64, colour: Colour, outline: Option<f64> },
    Text(Label),
}

pub struct Shapes {
    /// In CSS pixels.
    pub clip: Rect,
    pub(super) list: Vec<Shape>,
}

impl Shapes {
    /// Paints in [`SUBPIXELS`]. Backends disagree on the size of text; `font_scale` makes up for that.
    pub fn paint<Backend: DrawingBackend>(&self, backend: &mut Backend, font_scale: f64) -> Result<(), String> {
        let fine = |length: f64| (length * SUBPIXELS).round().clamp(-1e8, 1e8) as i32;
        let place = |&[x, y]: &Pixel| (fine(x), fine(y));
        for shape in &self.list {
            match shape {
                Shape::Line { points, colour, width } => {
                    backend.draw_path(points.iter().map(place), &colour.stroke_width(fine(*width) as u32))
                }
                Shape::Polygon { points, colour } => backend.fill_polygon(points.iter().map(place), &colour.filled()),
                Shape::Circle { centre, radius, colour, outline } => {
                    let style = colour.stroke_width(fine(outline.unwrap_or(0.0)) as u32);
                    backend.draw_circle(place(centre), fine(*radius) as u32, &style, outline.is_none())
                }
                Shape::Text(label) => {
                    let size = fine(label.size) as f64 * font_scale;
                    let turn = if label.upwards { FontTransform::Rotate270 } else { FontTransform::None };
                    let font = FontDesc::new(FontFamily::Name(FONT), size, FontStyle::Normal).transform(turn);
                    let style = font.color(&label.colour).pos(Pos::new(label.align, VPos::Center));
                    backend.draw_text(&label.text, &style, place(&label.at))
                }
            }
            .map_err(|error| error.to_string())?;
        }
        Ok(())
    }
}
