//! Which part of the plane a set of points surrounds.

use crate::survey::{Bounds, Grid, Point};

/// The Delaunay triangles of a set of points. There are none if the points lie on a line.
pub struct Triangles(Vec<[Point; 3]>);

fn longest_side([a, b, c]: &[Point; 3]) -> f64 {
    a.distance(*b).max(b.distance(*c)).max(c.distance(*a))
}

impl Triangles {
    pub fn of(points: &[Point]) -> Self {
        let vertices: Vec<_> = points.iter().map(|point| delaunator::Point { x: point.x, y: point.y }).collect();
        let corners = delaunator::triangulate(&vertices).triangles;
        Self(corners.as_chunks::<3>().0.iter().map(|triangle| triangle.map(|corner| points[corner])).collect())
    }

    /// The longest side (m) and the area (m^2) of each triangle.
    pub fn sizes(&self) -> impl Iterator<Item = (f64, f64)> {
        self.0.iter().map(|triangle @ &[a, b, c]| (longest_side(triangle), (b - a).cross(c - a).abs() / 2.0))
    }

    /// Calls `visit` with each cell whose centre lies in a triangle with no side over `max_side` (m). A centre on a
    /// side counts, so it may come twice.
    pub fn visit_cells(&self, grid: &Grid, max_side: f64, mut visit: impl FnMut(usize)) {
        const MARGIN: f64 = 1e-7;
        for triangle in self.0.iter().filter(|triangle| longest_side(triangle) <= max_side) {
            let corners = triangle.map(|corner| (corner - grid.origin) * (1.0 / grid.step));
            let bounds = Bounds::around(&corners);
            let span = |low: f64, high: f64, count: usize| {
                (low - MARGIN).ceil() as usize..((high + MARGIN + 1.0) as usize).min(count)
            };
            for row in span(bounds.min.y, bounds.max.y, grid.rows) {
                let y = (row as f64).max(bounds.min.y).min(bounds.max.y);
                let (mut west, mut east) = (f64::INFINITY, f64::NEG_INFINITY);
                for (from, to) in [(0, 1), (1, 2), (2, 0)].map(|(from, to)| (corners[from], corners[to])) {
                    if (from.y - y) * (to.y - y) <= 0.0 && from.y != to.y {
                        let x = from.x + (to.x - from.x) * (y - from.y) / (to.y - from.y);
                        (west, east) = (west.min(x), east.max(x));
                    }
                }
                span(west, east, grid.columns).for_each(|column| visit(row * grid.columns + column));
            }
        }
    }
}
