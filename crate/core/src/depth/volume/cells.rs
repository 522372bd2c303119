//! Each cell on its own: the best of a table of models that all cells share, and a descent from there.

use super::LocalCurves;
use crate::depth::inverse::{Data, Misfit, descend};
use crate::depth::{DepthSettings, Fit, Parametrisation, for_each_index};
use crate::job::Share;
use crate::random::Random;
use crate::survey::CurvePoint;
use crate::{Monitor, Result};

/// The table has one model for each cell, within these limits.
const TABLE_MODELS: [usize; 2] = [300, 3000];
/// A descent that ends this many times above the number of data may be in the wrong basin.
const DOUBTFUL_COST: f64 = 2.0;

/// The cells that have enough data, and what they share.
pub struct Region<'a> {
    pub curves: &'a LocalCurves,
    pub settings: &'a DepthSettings,
    pub cells: Vec<usize>,
}

pub struct CellFit {
    pub position: Vec<f64>,
    pub fit: Fit,
}

/// A position, and then its velocity in each map.
fn shared_table(
    region: &Region,
    shape: &Parametrisation,
    centre: &[f64],
    monitor: &dyn Monitor,
) -> Result<Vec<Vec<f64>>> {
    let typical = region.curves.average(&region.cells)[0].velocity;
    let kinds = region.curves.kinds.iter();
    let points = kinds.map(|&(branch, period)| CurvePoint { branch, period, velocity: typical, sigma: None }).collect();
    let data = Data::new(points, region.settings);
    let count = region.cells.len().clamp(TABLE_MODELS[0], TABLE_MODELS[1]);
    for_each_index(monitor, "Tabulating models", count, 100, &|index| {
        let mut random = Random::new(region.settings.seed.into(), index as u64);
        // From the whole of the bounds down to the neighbourhood of the regional model.
        let spread = libm::pow(0.03, index as f64 / count as f64);
        let mut entry: Vec<f64> = centre.iter().map(|centre| centre + spread * (random.uniform() - centre)).collect();
        let mut misfit = Misfit::new(shape, &data);
        misfit.cost(&entry);
        entry.extend(misfit.velocities());
        entry
    })
}

fn nearest<'a>(table: &'a [Vec<f64>], row: &[[f32; 2]]) -> &'a [f64] {
    let size = table[0].len() - row.len();
    let (mut best, mut least) = (&table[table.len() - 1], f64::INFINITY);
    for entry in table.iter().rev() {
        let mut sum = 0.0;
        let mut known = entry[size..].iter().zip(row).filter(|(_, [velocity, _])| velocity.is_finite());
        let is_better = known.all(|(predicted, &[velocity, _])| {
            sum += (predicted / f64::from(velocity) - 1.0).powi(2);
            sum < least
        });
        if is_better {
            (best, least) = (entry, sum);
        }
    }
    &best[..size]
}

impl Region<'_> {
    pub fn data(&self, cells: &[usize]) -> Data {
        Data::new(self.curves.average(cells), self.settings)
    }

    /// `start` gives a position for each cell's index, to try beside the table's. The table gathers round `centre`.
    pub fn invert(
        &self,
        shape: &Parametrisation,
        centre: &[f64],
        start: &(dyn Fn(usize) -> Vec<f64> + Sync),
        monitor: &dyn Monitor,
    ) -> Result<Vec<CellFit>> {
        let table = shared_table(self, shape, centre, &Share::new(monitor, 0.0, 0.02))?;
        for_each_index(&Share::new(monitor, 0.02, 1.0), "Inverting cells", self.cells.len(), 64, &|index| {
            let (data, given) = (self.data(&self.cells[index..=index]), start(index));
            let mut misfit = Misfit::new(shape, &data);
            let mut starts = [&given[..], nearest(&table, self.curves.row(self.cells[index]))];
            if misfit.cost(starts[1]) < misfit.cost(starts[0]) {
                starts.reverse();
            }
            let mut best = descend(&mut misfit, starts[0], None, 2e-3);
            if best.cost > DOUBTFUL_COST * data.count() as f64 {
                let other = descend(&mut misfit, starts[1], None, 2e-3);
                best = if other.cost < best.cost { other } else { best };
            }
            CellFit { fit: Fit::of(&shape.model(&best.position), &data), position: best.position }
        })
    }
}
