//! A figure laid out in CSS pixels, ready for a backend.
//!
//! Plotters has no clipping and no transparent images, so a scene is a stack of layers: the backend's owner clips and
//! blits, and plotters paints the rest.

mod bitmap;
mod shapes;

pub use bitmap::Bitmap;
pub use shapes::{Align, Label, SUBPIXELS, Shapes, text_width};

use crate::colour::Colour;
use serde::Serialize;
use shapes::Shape;

pub type Pixel = [f64; 2];

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Rect {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Rect {
    pub fn width(&self) -> f64 {
        self.right - self.left
    }

    pub fn height(&self) -> f64 {
        self.bottom - self.top
    }

    pub(crate) fn contains(&self, [x, y]: Pixel) -> bool {
        x >= self.left && x <= self.right && y >= self.top && y <= self.bottom
    }

    pub(crate) fn padded(&self, by: f64) -> Self {
        Self { left: self.left - by, top: self.top - by, right: self.right + by, bottom: self.bottom + by }
    }

    pub(crate) fn corners(&self) -> [Pixel; 4] {
        [[self.left, self.top], [self.right, self.top], [self.right, self.bottom], [self.left, self.bottom]]
    }

    /// The part of a segment that lies inside (Liang and Barsky's method).
    fn cut(&self, from: Pixel, to: Pixel) -> Option<[Pixel; 2]> {
        if self.contains(from) && self.contains(to) {
            return Some([from, to]);
        }
        let (mut enter, mut leave) = (0f64, 1f64);
        for (axis, edges) in [[self.left, self.right], [self.top, self.bottom]].into_iter().enumerate() {
            let [first, second] = edges.map(|edge| (edge - from[axis]) / (to[axis] - from[axis]));
            (enter, leave) = (enter.max(first.min(second)), leave.min(first.max(second)));
        }
        let finite = from.iter().chain(&to).all(|value| value.is_finite());
        (finite && enter <= leave).then(|| [between(from, to, enter), between(from, to, leave)])
    }
}

pub fn between(from: Pixel, to: Pixel, fraction: f64) -> Pixel {
    if fraction == 1.0 { to } else { [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * fraction) }
}

pub fn distance(from: Pixel, to: Pixel) -> f64 {
    (to[0] - from[0]).hypot(to[1] - from[1])
}

pub enum Layer {
    Bitmap(Bitmap),
    Shapes(Shapes),
}

pub struct Scene {
    /// From the bottom up.
    pub layers: Vec<Layer>,
    pub(crate) whole: Rect,
    /// Applies to all that is added from now on.
    pub(crate) clip: Rect,
    pixel_ratio: f64,
    /// More dots than this become a bitmap.
    most_vector_dots: usize,
}

impl Scene {
    pub(crate) fn new(whole: Rect, pixel_ratio: f64, most_vector_dots: usize) -> Self {
        Self { layers: Vec::new(), whole, clip: whole, pixel_ratio, most_vector_dots }
    }

    fn add(&mut self, shape: Shape) {
        match self.layers.last_mut() {
            Some(Layer::Shapes(shapes)) if shapes.clip == self.clip => shapes.list.push(shape),
            _ => self.layers.push(Layer::Shapes(Shapes { clip: self.clip, list: vec![shape] })),
        }
    }

    /// Draws into a bitmap that fills the clip.
    pub(crate) fn bitmap(&mut self, draw: impl FnOnce(&mut Bitmap)) {
        if !matches!(self.layers.last(), Some(Layer::Bitmap(bitmap)) if bitmap.covers == self.clip) {
            self.layers.push(Layer::Bitmap(Bitmap::new(self.clip, self.pixel_ratio)));
        }
        if let Some(Layer::Bitmap(bitmap)) = self.layers.last_mut() {
            draw(bitmap);
        }
    }

    /// The unbroken runs of a line that can be seen.
    fn visible_runs(&self, points: &[Pixel]) -> Vec<Vec<Pixel>> {
        let mut runs: Vec<Vec<Pixel>> = Vec::new();
        let window = self.clip.padded(4.0);
        for [from, to] in points.windows(2).filter_map(|ends| window.cut(ends[0], ends[1])) {
            match runs.last_mut() {
                Some(run) if run.last() == Some(&from) => run.push(to),
                _ => runs.push(vec![from, to]),
            }
        }
        runs
    }

    pub(crate) fn line(&mut self, points: &[Pixel], colour: Colour, width: f64) {
        for points in self.visible_runs(points) {
            self.add(Shape::Line { points, colour, width });
        }
    }

    pub(crate) fn dashed_line(&mut self, points: &[Pixel], colour: Colour, width: f64) {
        const DASH: f64 = 5.0;
        const PERIOD: f64 = 9.0;
        for run in self.visible_runs(points) {
            let mut dashes = Vec::new();
            let mut travelled = 0.0;
            for ends in run.windows(2) {
                let length = distance(ends[0], ends[1]);
                for index in (travelled / PERIOD) as usize..=((travelled + length) / PERIOD) as usize {
                    let start = index as f64 * PERIOD - travelled;
                    let reach = [start.max(0.0), (start + DASH).min(length)];
                    if reach[0] < reach[1] {
                        dashes.push(reach.map(|along| between(ends[0], ends[1], along / length)));
                    }
                }
                travelled += length;
            }
            dashes.iter().for_each(|dash| self.line(dash, colour, width));
        }
    }

    pub(crate) fn polygon(&mut self, mut points: Vec<Pixel>, colour: Colour) {
        points.retain(|point| point.iter().all(|value| value.is_finite()));
        if points.len() > 2 {
            self.add(Shape::Polygon { points, colour });
        }
    }

    pub(crate) fn fill(&mut self, rect: Rect, colour: Colour) {
        self.polygon(rect.corners().into(), colour);
    }

    /// A line of one pixel just outside `rect`.
    pub(crate) fn outline(&mut self, rect: Rect, colour: Colour) {
        let [a, b, c, d] = rect.padded(0.5).corners();
        self.line(&[a, b, c, d, a], colour, 1.0);
    }

    pub(crate) fn ring(&mut self, centre: Pixel, radius: f64, colour: Colour, width: f64) {
        if self.clip.padded(radius).contains(centre) {
            self.add(Shape::Circle { centre, radius, colour, outline: Some(width) });
        }
    }

    /// Filled circles, each with a thin `rim` if one is given.
    pub(crate) fn dots(&mut self, dots: impl Iterator<Item = (Pixel, Colour)>, radius: f64, rim: Option<Colour>) {
        let window = self.clip.padded(radius);
        let dots: Vec<_> = dots.filter(|&(centre, _)| window.contains(centre)).collect();
        let discs = dots.iter().flat_map(|&(centre, colour)| {
            rim.map(|rim| (centre, radius + 0.7, rim)).into_iter().chain([(centre, radius, colour)])
        });
        if dots.len() > self.most_vector_dots {
            self.bitmap(|bitmap| discs.for_each(|(centre, radius, colour)| bitmap.disc(centre, radius, colour)));
        } else {
            discs
                .for_each(|(centre, radius, colour)| self.add(Shape::Circle { centre, radius, colour, outline: None }));
        }
    }

    pub(crate) fn text(&mut self, label: Label) {
        if !label.text.is_empty() {
            self.add(Shape::Text(label));
        }
    }
}
