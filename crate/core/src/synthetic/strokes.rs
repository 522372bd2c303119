//! The brush strokes of a painted model.

use super::within;
use crate::survey::{Bounds, Point};
use crate::{Error, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Limits that keep a painting short enough for a link.
pub const MAX_STROKES: usize = 60;
pub const MAX_STROKE_POINTS: usize = 600;
/// Beyond this many widths from its path a brush's weight is below 1e-7.
const BRUSH_REACH: f64 = 2.5;

/// A soft brush drawn along a path. Later strokes cover earlier ones.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Stroke {
    /// The x and y of each corner of the path (m); a single point makes a dab.
    pub path: Vec<[f64; 2]>,
    /// Full width at half strength (m).
    pub width: f64,
    /// Velocity on the path, in percent above the background.
    pub change: f64,
}

/// A Gaussian of `offset` that is 1 at zero and 1/2 at half of `width`.
pub(super) fn bell(offset: f64, width: f64) -> f64 {
    libm::exp2(-(2.0 * offset / width).powi(2))
}

/// Strokes that have been checked, each with the rectangle that it affects.
#[derive(Clone, Debug)]
pub(super) struct Painting(Vec<(Stroke, Bounds)>);

impl Painting {
    pub fn new(strokes: &[Stroke]) -> Result<Self> {
        let points: usize = strokes.iter().map(|stroke| stroke.path.len()).sum();
        if strokes.len() > MAX_STROKES || points > MAX_STROKE_POINTS {
            return Err(Error::invalid(format!(
                "The painting has {} strokes with {points} points, and the limits are {MAX_STROKES} and \
                 {MAX_STROKE_POINTS}. Undo some strokes.",
                strokes.len()
            )));
        }
        let checked = |stroke: &Stroke| {
            within("brush width", stroke.width, 0.01, 1e7, "m")?;
            within("velocity change of a stroke", stroke.change, -50.0, 50.0, "%")?;
            for &coordinate in stroke.path.as_flattened() {
                within("coordinate of a stroke", coordinate, -1e9, 1e9, "m")?;
            }
            let corners: Vec<Point> = stroke.path.iter().map(|&[x, y]| Point::new(x, y)).collect();
            Ok((stroke.clone(), Bounds::around(&corners).padded(BRUSH_REACH * stroke.width)))
        };
        strokes.iter().map(checked).collect::<Result<_>>().map(Self)
    }

    /// The fraction by which the velocity exceeds the background.
    pub fn change(&self, point: Point) -> f64 {
        let near = self.0.iter().filter(|(_, bounds)| bounds.distance_to(point) == 0.0);
        near.fold(0.0, |under, (stroke, _)| {
            under + (stroke.change / 100.0 - under) * bell(distance_to_path(&stroke.path, point), stroke.width)
        })
    }

    /// The least and the greatest that [`Painting::change`] can be.
    pub fn extremes(&self) -> (f64, f64) {
        let changes = self.0.iter().map(|(stroke, _)| stroke.change / 100.0);
        (changes.clone().fold(0.0, f64::min), changes.fold(0.0, f64::max))
    }

    /// Infinite for a blank painting.
    pub fn narrowest(&self) -> f64 {
        self.0.iter().map(|(stroke, _)| stroke.width).fold(f64::INFINITY, f64::min)
    }
}

fn distance_to_path(path: &[[f64; 2]], point: Point) -> f64 {
    let offset = |&[x, y]: &[f64; 2]| Point::new(x, y) - point;
    // The first segment has no length, which serves a dab.
    let segments = path.iter().take(1).chain(path).map(offset).zip(path.iter().map(offset));
    let squared = segments.map(|(start, end)| {
        let along = end - start;
        let nearest = start + along * (-start.dot(along) / along.dot(along).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        nearest.dot(nearest)
    });
    squared.fold(f64::INFINITY, f64::min).sqrt()
}
