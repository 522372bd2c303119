//! Nearest neighbours among points.

use crate::survey::Point;
use rayon::prelude::*;

/// For each point, the indices of the `count` others nearest to it, nearest first. Ties go by position.
pub fn nearest_neighbours(points: &[Point], count: usize) -> Vec<Vec<usize>> {
    let mut by_x: Vec<usize> = (0..points.len()).collect();
    by_x.sort_by(|&a, &b| points[a].x.total_cmp(&points[b].x).then(points[a].y.total_cmp(&points[b].y)));
    let mut rank_of = vec![0; points.len()];
    by_x.iter().enumerate().for_each(|(rank, &index)| rank_of[index] = rank);
    let around = |(&point, &rank): (&Point, &usize)| {
        let mut best: Vec<(f64, usize)> = Vec::with_capacity(count + 1);
        // Outwards along x on both sides, until x alone is further than the worst of the best.
        for step in 1..points.len() {
            let worst = best.get(count - 1).map_or(f64::INFINITY, |entry| entry.0);
            let ranks = [rank.checked_sub(step), Some(rank + step).filter(|&rank| rank < points.len())];
            let mut close =
                ranks.into_iter().flatten().filter(|&rank| (points[by_x[rank]].x - point.x).abs() <= worst).peekable();
            if close.peek().is_none() {
                break;
            }
            for other in close {
                let entry = (points[by_x[other]].distance(point), other);
                if entry.0 <= worst {
                    best.insert(best.partition_point(|&earlier| earlier < entry), entry);
                    best.truncate(count);
                }
            }
        }
        best.into_iter().map(|(_, rank)| by_x[rank]).collect()
    };
    points.par_iter().zip(&rank_of).map(around).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn agrees_with_a_full_sort() {
        let mut random = Random::new(1, 0);
        let points: Vec<Point> = (0..200).map(|_| Point::new(random.uniform(), random.uniform())).collect();
        for (index, found) in nearest_neighbours(&points, 7).iter().enumerate() {
            let mut all: Vec<usize> = (0..points.len()).collect();
            all.sort_by(|&a, &b| points[a].distance(points[index]).total_cmp(&points[b].distance(points[index])));
            assert_eq!(found, &all[1..8]);
        }
    }
}
