//! The change between two sets of maps, and whether it is more than their scatter (de Ridder 2014, chapter 5).

use crate::statistics::mean;
use crate::survey::{Frame, Grid, Point};

/// Two grids whose centres are all this near, in cells, are the same.
const ON_CENTRE: f64 = 0.01;

/// Cells that either set leaves unresolved hold NaN.
#[derive(Clone, Debug)]
pub struct Change {
    /// The mean of the earlier set (m/s).
    pub before: Vec<f32>,
    /// After minus before, averaged over every pair of maps (m/s; eq. 5.1).
    pub change: Vec<f32>,
    /// The standard deviation of those differences (m/s; eq. 5.2).
    pub sigma: Vec<f32>,
    /// Of Welch's two-sided test (eq. 5.4); NaN unless each set has two maps of the cell.
    pub p_value: Vec<f64>,
    /// The RMS difference of two maps (m/s), averaged over the pairs within each set, and between the sets (eq. 5.3).
    pub rms_within: [f64; 2],
    pub rms_between: f64,
}

impl Change {
    /// Each map has a velocity (m/s) or NaN for every cell of one grid, and each set has a map.
    pub fn between(before: &[Vec<f32>], after: &[Vec<f32>]) -> Self {
        let cells: Vec<[Sample; 2]> =
            (0..before[0].len()).map(|cell| [before, after].map(|set| Sample::of(set, cell))).collect();
        let is_compared: Vec<bool> = cells.iter().map(|[a, b]| a.count * b.count > 0.0).collect();
        let field = |value: fn(&Sample, &Sample) -> f64| {
            cells.iter().map(|[a, b]| if a.count * b.count > 0.0 { value(a, b) as f32 } else { f32::NAN }).collect()
        };
        let rms = |(first, second): (&Vec<f32>, &Vec<f32>)| {
            let compared = first.iter().zip(second).zip(&is_compared).filter(|&(_, &is_compared)| is_compared);
            let squares = compared.map(|((a, b), _)| f64::from(a - b).powi(2)).filter(|square| square.is_finite());
            Some(mean(&squares.collect::<Vec<_>>()).sqrt()).filter(|rms| rms.is_finite())
        };
        let within = |set: &[Vec<f32>]| {
            let pairs = set.iter().enumerate().flat_map(|(index, a)| set[..index].iter().map(move |b| (a, b)));
            mean(&pairs.filter_map(rms).collect::<Vec<_>>())
        };
        let across = before.iter().flat_map(|a| after.iter().map(move |b| (a, b)));
        Self {
            before: field(|a, _| a.mean),
            change: field(|a, b| b.mean - a.mean),
            sigma: field(|a, b| ((b.count * a.squares + a.count * b.squares) / (a.count * b.count - 1.0)).sqrt()),
            p_value: cells.iter().map(|[a, b]| welch(a, b)).collect(),
            rms_within: [before, after].map(within),
            rms_between: mean(&across.filter_map(rms).collect::<Vec<_>>()),
        }
    }

    /// The share of the tested cells that `is_counted` whose p-value is under `level`.
    pub fn share_below(&self, level: f64, is_counted: &dyn Fn(usize) -> bool) -> f64 {
        let tested = self.p_value.iter().enumerate().filter(|&(cell, p)| !p.is_nan() && is_counted(cell));
        mean(&tested.map(|(_, &p)| f64::from(u8::from(p < level))).collect::<Vec<_>>())
    }
}

/// One set's velocities at one cell.
struct Sample {
    count: f64,
    mean: f64,
    /// Of the departures from the mean.
    squares: f64,
}

impl Sample {
    fn of(set: &[Vec<f32>], cell: usize) -> Self {
        let known = || set.iter().map(|map| f64::from(map[cell])).filter(|value| value.is_finite());
        let count = known().count() as f64;
        let mean = known().sum::<f64>() / count;
        Self { count, mean, squares: known().map(|value| (value - mean).powi(2)).sum() }
    }
}

fn welch(first: &Sample, second: &Sample) -> f64 {
    let [a, b] = [first, second].map(|set| set.squares / (set.count * (set.count - 1.0)));
    // Copies of one map have no scatter to test against.
    if first.count < 2.0 || second.count < 2.0 || a + b == 0.0 {
        return f64::NAN;
    }
    let freedom = (a + b).powi(2) / (a * a / (first.count - 1.0) + b * b / (second.count - 1.0));
    let t_squared = (second.mean - first.mean).powi(2) / (a + b);
    // Each form of the incomplete beta function converges on its own side.
    if t_squared > 1.0 {
        puruspe::betai(0.5 * freedom, 0.5, freedom / (freedom + t_squared))
    } else {
        1.0 - puruspe::betai(0.5, 0.5 * freedom, t_squared / (freedom + t_squared))
    }
}

/// `values` at the cells of another grid, and whether they had to be interpolated.
///
/// That is done bilinearly, and gives NaN unless all the centres around a cell have a value.
pub fn regridded(values: &[f32], from: (&Grid, &Frame), to: (&Grid, &Frame)) -> (Vec<f32>, bool) {
    let grid = from.0;
    let offset = |centre: Point| Some((to.1.point_in(from.1, centre)? - grid.origin) * (1.0 / grid.step));
    let offsets: Vec<Option<Point>> = to.0.centres().map(offset).collect();
    let nearest = |offset: Point| Point::new(offset.x.round(), offset.y.round());
    let is_aligned = offsets.iter().flatten().all(|&offset| offset.distance(nearest(offset)) < ON_CENTRE);
    let sides = |position: f64| {
        let (below, share) = (position.floor(), position - position.floor());
        [(below, 1.0 - share), (below + 1.0, share)].into_iter().filter(|&(_, share)| share != 0.0)
    };
    let corner = |((column, east), (row, north)): ((f64, f64), (f64, f64))| {
        let is_inside = (0.0..grid.columns as f64).contains(&column) && (0.0..grid.rows as f64).contains(&row);
        if is_inside {
            east * north * f64::from(values[row as usize * grid.columns + column as usize])
        } else {
            f64::NAN
        }
    };
    let value = |offset: Point| {
        let Point { x, y } = if is_aligned { nearest(offset) } else { offset };
        sides(x).flat_map(|column| sides(y).map(move |row| (column, row))).map(corner).sum::<f64>() as f32
    };
    (offsets.iter().map(|offset| offset.map_or(f32::NAN, value)).collect(), !is_aligned)
}
