//! Contour lines by marching squares.

use crate::Field;
use crate::scale::{multiples, round_step};
use phasefront_core::survey::Point;
use std::collections::{BTreeMap, BTreeSet};

/// The side of a square, as the two cells that it joins, the lesser first.
type Side = (usize, usize);

/// Unbroken lines at every multiple of `interval`, or of a round number that gives about a dozen levels.
pub fn contours(field: &Field, interval: Option<f64>) -> Vec<Vec<Point>> {
    let finite = field.values.iter().filter(|value| value.is_finite()).map(|&value| value as f64);
    let range = finite.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| [low.min(value), high.max(value)]);
    if range[0] >= range[1] || field.values.len() != field.grid.cell_count() {
        return Vec::new();
    }
    let span = range[1] - range[0];
    // Thinning by a whole factor keeps the levels on multiples of the interval.
    let interval = interval.map_or(round_step(span / 16.0), |interval| interval * (span / interval / 150.0).ceil());
    multiples(range, interval).flat_map(|level| lines_at(field, level)).collect()
}

fn lines_at(Field { grid, values }: &Field, level: f64) -> Vec<Vec<Point>> {
    // Every piece has the higher ground on its left, so pieces join head to tail.
    let mut next: BTreeMap<Side, Side> = BTreeMap::new();
    for cell in (0..values.len() - grid.columns).filter(|cell| (cell + 1) % grid.columns != 0) {
        let corners = [cell, cell + 1, cell + 1 + grid.columns, cell + grid.columns];
        let above = corners.map(|corner| values[corner] as f64 > level);
        if above == [above[0]; 4] || corners.iter().any(|&corner| !values[corner].is_finite()) {
            continue;
        }
        let side = |index: usize| {
            let (from, to) = (corners[index % 4], corners[(index + 1) % 4]);
            (from.min(to), from.max(to))
        };
        for falling in (0..4).filter(|&index| above[index] && !above[(index + 1) % 4]) {
            let rising = (falling + 1..falling + 4).find(|index| above[(index + 1) % 4]);
            next.extend(rising.map(|rising| (side(falling), side(rising))));
        }
    }
    let crossing = |(from, to): Side| {
        let fraction = (level - values[from] as f64) / (values[to] as f64 - values[from] as f64);
        grid.centre(from) + (grid.centre(to) - grid.centre(from)) * fraction
    };
    let heads: BTreeSet<Side> = next.values().copied().collect();
    let (open, closed): (Vec<Side>, Vec<Side>) = next.keys().partition(|side| !heads.contains(side));
    let follow = |start| std::iter::successors(Some(start), |side| next.remove(side)).map(crossing).collect::<Vec<_>>();
    open.into_iter().chain(closed).map(follow).filter(|line| line.len() > 1).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use phasefront_core::survey::Grid;

    #[test]
    fn the_contour_of_a_cone_is_one_closed_circle() {
        let grid = Grid { origin: Point::new(-20.0, -20.0), step: 1.0, columns: 41, rows: 41 };
        let field = Field { grid, values: grid.centres().map(|centre| centre.length() as f32).collect() };
        let lines = lines_at(&field, 12.5);
        assert_eq!(lines.len(), 1);
        assert_eq!(lines[0].first(), lines[0].last());
        // Linear interpolation errs by up to step² / (8 radius).
        assert!(lines[0].iter().all(|point| (point.length() - 12.5).abs() < 0.011));
    }
}
