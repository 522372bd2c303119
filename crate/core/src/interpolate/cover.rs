//! Which part of the plane a set of points surrounds.

use crate::survey::{Grid, Point};

/// The Delaunay triangles of a set of points. There are none if the points lie on a line.
pub struct Triangles(Vec<[Point; 3]>);

// `f64::min` and `f64::max` are calls in WebAssembly, for the sake of NaN. These are single instructions.
fn lesser(a: f64, b: f64) -> f64 {
    if b < a { b } else { a }
}

fn greater(a: f64, b: f64) -> f64 {
    if a < b { b } else { a }
}

fn longest_side(&[a, b, c]: &[Point; 3]) -> f64 {
    let squared = |side: Point| side.dot(side);
    greater(greater(squared(a - b), squared(b - c)), squared(c - a)).sqrt()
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
        let span = |low: f64, high: f64, count: usize| {
            (low - MARGIN).ceil() as usize..((high + MARGIN + 1.0) as usize).min(count)
        };
        for triangle in self.0.iter().filter(|triangle| longest_side(triangle) <= max_side) {
            let mut corners = triangle.map(|corner| (corner - grid.origin) * (1.0 / grid.step));
            for (first, second) in [(0, 1), (1, 2), (0, 1)] {
                if corners[second].y < corners[first].y {
                    corners.swap(first, second);
                }
            }
            let [south, middle, north] = corners;
            let slope = |from: Point, to: Point| if to.y > from.y { (to.x - from.x) / (to.y - from.y) } else { 0.0 };
            let [long, lower, upper] = [slope(south, north), slope(south, middle), slope(middle, north)];
            for row in span(south.y, north.y, grid.rows) {
                let y = lesser(greater(row as f64, south.y), north.y);
                let across = south.x + long * (y - south.y);
                let other = middle.x + if y < middle.y { lower } else { upper } * (y - middle.y);
                let columns = span(lesser(across, other), greater(across, other), grid.columns);
                columns.for_each(|column| visit(row * grid.columns + column));
            }
        }
    }
}
