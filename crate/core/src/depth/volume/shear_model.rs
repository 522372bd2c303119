//! A shear-velocity model in three dimensions, as a layered model under each cell.

use crate::depth::{Fit, Layer, LayeredModel};
use crate::statistics::round_number;
use crate::survey::{Grid, Volume};

const TIME_LEVELS: f64 = 60.0;

pub struct Column {
    pub model: LayeredModel,
    pub fit: Fit,
    /// One standard deviation of Vs at each depth (m/s).
    pub sigma: Vec<f32>,
}

pub struct ShearModel {
    pub grid: Grid,
    /// Metres from the surface, evenly spaced from just below the top of the solid.
    pub depths: Vec<f64>,
    /// For each cell of the grid.
    pub columns: Vec<Option<Column>>,
}

impl ShearModel {
    fn stacked(&self, levels: Vec<f64>, fill: &dyn Fn(&Column, &mut Vec<f32>)) -> Volume {
        let cells = self.grid.cell_count();
        let (mut values, mut own) = (vec![f32::NAN; cells * levels.len()], Vec::new());
        for (cell, column) in self.columns.iter().enumerate() {
            own.clear();
            column.iter().for_each(|column| fill(column, &mut own));
            values[cell..].iter_mut().step_by(cells).zip(&own).for_each(|(value, own)| *value = *own);
        }
        Volume { grid: self.grid, levels, values }
    }

    pub fn volume(&self, quantity: fn(&Layer) -> f64) -> Volume {
        let fill = |column: &Column, own: &mut Vec<f32>| {
            own.extend(column.model.at(&self.depths).map(|layer| quantity(layer) as f32))
        };
        self.stacked(self.depths.clone(), &fill)
    }

    /// Vs less its mean at the same depth, in per cent.
    pub fn anomaly(&self) -> Volume {
        let (mut volume, count) = (self.volume(Layer::vs), self.columns.iter().flatten().count() as f64);
        for slice in volume.values.chunks_exact_mut(self.grid.cell_count()) {
            let mean =
                slice.iter().filter(|value| value.is_finite()).map(|&value| f64::from(value)).sum::<f64>() / count;
            slice.iter_mut().for_each(|value| *value = 100.0 * (*value / mean as f32 - 1.0));
        }
        volume
    }

    pub fn uncertainty(&self) -> Volume {
        self.stacked(self.depths.clone(), &|column, own| own.extend(&column.sigma))
    }

    pub fn map(&self, quantity: fn(&Fit) -> f64) -> Vec<f32> {
        self.columns
            .iter()
            .map(|column| column.as_ref().map_or(f32::NAN, |column| quantity(&column.fit) as f32))
            .collect()
    }

    /// `ratio` times Vs, against the two-way time (s) of such a P wave from the surface (Bardainne et al.).
    /// Water keeps its own velocity, and times beyond the deepest level are empty.
    pub fn pseudo_p(&self, ratio: f64) -> Volume {
        let bottom = self.depths.last().copied().unwrap_or_default();
        // Each layer as the time of its base and its velocity.
        let timed = |column: &Column| -> Vec<[f64; 2]> {
            let spans = column.model.spans().take_while(|([top, _], _)| *top < bottom);
            let times = spans.scan(0.0, |time, ([top, base], layer)| {
                let velocity = if layer.is_water() { layer.vp } else { ratio * layer.vs() };
                *time += 2.0 * (base.min(bottom) - top) / velocity;
                Some([*time, velocity])
            });
            times.collect()
        };
        let longest =
            self.columns.iter().flatten().filter_map(|column| Some(timed(column).pop()?[0])).fold(0.0, f64::max);
        let step = round_number(longest / TIME_LEVELS);
        let times: Vec<f64> = (0..(longest / step) as u32).map(|level| (f64::from(level) + 0.5) * step).collect();
        self.stacked(times.clone(), &|column, own| {
            let layers = timed(column);
            own.extend(times.iter().map_while(|time| Some(layers.iter().find(|[base, _]| base > time)?[1] as f32)));
        })
    }
}
