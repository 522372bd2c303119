//! The dispersion curves of each cell of a set of maps.

use crate::statistics::{mean, quantile};
use crate::survey::{Bounds, Branch, CurvePoint, Frame, Grid, Point, VelocityMap};
use crate::{Error, Result};

const MOST_CELLS: f64 = 500_000.0;
const MOST_MAPS: usize = 200;

pub struct LocalCurves {
    pub frame: Frame,
    pub grid: Grid,
    /// What each map holds, sorted. The second is the period (s).
    pub(super) kinds: Vec<(Branch, f64)>,
    /// For each cell, `[velocity, sigma]` from each map (m/s); NaN where it has none.
    values: Vec<[f32; 2]>,
}

impl LocalCurves {
    /// Each map comes with its frame. All are read at the cells of the finest.
    pub fn new(mut maps: Vec<(&Frame, &VelocityMap)>) -> Result<Self> {
        maps.sort_by(|(_, a), (_, b)| a.branch.cmp(&b.branch).then(a.period.total_cmp(&b.period)));
        let kinds: Vec<(Branch, f64)> = maps.iter().map(|(_, map)| (map.branch, map.period)).collect();
        if let Some([(branch, period), _]) = kinds.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(Error::invalid(format!(
                "There are two maps of the {branch} at {period} s. Remove one, or give its wave, mode or velocity_type."
            )));
        }
        if !(3..=MOST_MAPS).contains(&maps.len()) {
            let count = maps.len();
            return Err(Error::invalid(format!(
                "An inversion needs from 3 to {MOST_MAPS} maps, and there are {count}. Give maps at several periods."
            )));
        }
        // A lone cell has no size of its own.
        let fineness = |map: &VelocityMap| if map.grid.cell_count() > 1 { map.grid.step } else { f64::INFINITY };
        let (frame, finest) =
            maps.iter().copied().min_by(|a, b| fineness(a.1).total_cmp(&fineness(b.1))).expect("there are maps");
        let mut corners: Vec<Point> = Vec::new();
        for (own, map) in &maps {
            for corner in [map.grid.origin, map.grid.bounds().max] {
                corners.push(own.point_in(frame, corner).ok_or_else(|| {
                    Error::invalid("Some maps have longitudes and others have none. Give maps of one survey.")
                })?);
            }
        }
        let bounds = Bounds::around(&corners);
        if Grid::cells_to_cover(bounds, finest.grid.step) > MOST_CELLS {
            return Err(Error::invalid(format!(
                "The maps span over {MOST_CELLS} cells. Check that they show one place, or map it with a coarser `grid`."
            )));
        }
        let grid = finest.grid.extended_to(bounds);
        let read = |centre: Point, (own, map): &(&Frame, &VelocityMap)| {
            let cell = map.grid.cell_at(frame.point_in(own, centre)?).filter(|&cell| map.count[cell] > 0)?;
            Some([map.velocity[cell], map.sigma[cell]])
        };
        let values =
            grid.centres().flat_map(|centre| maps.iter().map(move |map| read(centre, map).unwrap_or([f32::NAN; 2])));
        Ok(Self { frame: *frame, grid, kinds, values: values.collect() })
    }

    pub(super) fn row(&self, cell: usize) -> &[[f32; 2]] {
        &self.values[cell * self.kinds.len()..][..self.kinds.len()]
    }

    pub fn points(&self, cell: usize) -> Vec<CurvePoint> {
        self.average(&[cell])
    }

    /// The mean curves of `cells`, with the uncertainty of a typical one.
    pub fn average(&self, cells: &[usize]) -> Vec<CurvePoint> {
        let mut known = Vec::with_capacity(cells.len());
        let mut mean_of = |map: usize, part: usize| {
            known.clear();
            known.extend(cells.iter().map(|&cell| f64::from(self.row(cell)[map][part])).filter(|value| *value > 0.0));
            (!known.is_empty()).then(|| mean(&known))
        };
        let point = |(map, &(branch, period))| {
            Some(CurvePoint { branch, period, velocity: mean_of(map, 0)?, sigma: mean_of(map, 1) })
        };
        self.kinds.iter().enumerate().filter_map(point).collect()
    }

    /// The slowest and the fastest velocity (m/s) of `cells`, but for a few outliers.
    pub(super) fn range(&self, cells: &[usize]) -> [f64; 2] {
        let all = cells.iter().flat_map(|&cell| self.row(cell)).map(|[velocity, _]| f64::from(*velocity));
        let mut known: Vec<f64> = all.filter(|velocity| velocity.is_finite()).collect();
        [0.002, 0.998].map(|fraction| quantile(&mut known, fraction))
    }
}
