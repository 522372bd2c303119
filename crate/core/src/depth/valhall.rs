//! The examples: Valhall's published average curves, and an invented field like it.

use super::rock::{Rock, bell, power_law};
use super::{Layer, LayeredModel, Waveguide, for_each_index};
use crate::random::Random;
use crate::statistics::mean;
use crate::survey::{Branch, CurvePoint, Grid, Point, VelocityMap, Volume, Wave};
use crate::{Monitor, Result};

/// Metres below sea level.
const WATER_DEPTH: f64 = 70.0;
const ANISOTROPY_DEPTH: f64 = 220.0;
const BASE_DEPTH: f64 = 600.0;

/// Phase velocities picked by S. de Ridder (2014, PhD thesis, Stanford University, table 3.1), every 0.1 Hz to 1.6 Hz.
pub fn valhall_curves() -> Vec<CurvePoint> {
    const SCHOLTE: &[f64] =
        &[641.0, 581.4, 536.5, 502.0, 478.9, 459.6, 444.8, 431.1, 419.5, 408.5, 399.4, 390.6, 383.4];
    const OVERTONE: &[f64] = &[838.9, 766.9, 726.7, 698.3, 668.4, 641.0, 615.8, 592.4, 578.7, 563.1, 555.6];
    const LOVE: &[f64] = &[586.9, 558.0, 534.2, 518.7, 502.0, 486.4, 473.5, 466.4, 459.6, 456.2, 451.3, 443.3, 440.1];
    let curve = |(wave, mode, velocities): (Wave, u32, &'static [f64])| {
        velocities.iter().rev().zip(0..).map(move |(&velocity, step)| CurvePoint {
            branch: Branch::phase(wave, mode),
            period: 10.0 / f64::from(16 - step),
            velocity,
            sigma: None,
        })
    };
    [(Wave::Rayleigh, 0, SCHOLTE), (Wave::Rayleigh, 1, OVERTONE), (Wave::Love, 0, LOVE)]
        .into_iter()
        .flat_map(curve)
        .collect()
}

/// A few round layers, a little faster than Valhall's, to start fitting its curves from.
pub fn valhall_model() -> LayeredModel {
    let sediment = [(50.0, 380.0), (80.0, 470.0), (120.0, 550.0), (130.0, 610.0), (150.0, 690.0), (0.0, 860.0)];
    let rounded = |(thickness, vs)| {
        let layer = Rock::Mudrock.layer(thickness, vs);
        Layer { vp: layer.vp.round(), density: layer.density.round(), ..layer }
    };
    let layers = [Layer::water(WATER_DEPTH)].into_iter().chain(sediment.map(rounded)).collect();
    LayeredModel { layers, spherical: false }
}

/// An invented field of 7.5 by 4.85 km with a subsidence bowl, a winding shallow channel and a large buried one.
pub struct ValhallLike {
    pub grid: Grid,
}

impl ValhallLike {
    /// With 150 columns it has the 14,550 cells of Tomar et al. (2017).
    pub fn new(columns: usize) -> Self {
        let rows = (columns as f64 * 97.0 / 150.0).round() as usize;
        Self { grid: Grid { origin: Point::default(), step: 7500.0 / columns as f64, columns, rows } }
    }

    /// The sediment at `depth`, as a layer of `thickness`.
    fn layer(&self, cell: usize, depth: f64, thickness: f64) -> Layer {
        let Point { x, y } = self.grid.centre(cell);
        let bowl = bell((x - 3000.0) / 1100.0) * bell((y - 2700.0) / 800.0);
        if depth >= BASE_DEPTH {
            return Rock::Mudrock.layer(thickness, 850.0 - 50.0 * bowl);
        }
        let stream = bell((y - 3600.0 - 450.0 * libm::sin(x / 650.0)) / 170.0);
        let channel = 0.5 + 0.5 * libm::tanh((550.0 - (0.8 * y - 0.6 * x + 2500.0).abs()) / 60.0);
        let (top, exponent) = (350.0 * (1.0 + 0.07 * bowl + 0.06 * stream), 0.156 - 0.014 * bowl - 0.006 * stream);
        let vs = top * power_law(depth, WATER_DEPTH, exponent) + 110.0 * channel * bell((depth - 185.0) / 45.0);
        let anisotropy = if depth < ANISOTROPY_DEPTH { -3.0 - 7.0 * bowl } else { 7.0 + 8.0 * x / 7500.0 };
        Rock::Mudrock.layer(thickness, vs).with_anisotropy(anisotropy)
    }

    pub fn vs(&self, cell: usize, depth: f64) -> f64 {
        self.layer(cell, depth, 0.0).vs()
    }

    /// Its layers are not those of the inversion, which therefore cannot fit it exactly.
    fn model(&self, cell: usize) -> LayeredModel {
        let mut layers = vec![Layer::water(WATER_DEPTH)];
        for (top, bottom) in [(WATER_DEPTH, ANISOTROPY_DEPTH), (ANISOTROPY_DEPTH, BASE_DEPTH)] {
            let thickness = (bottom - top) / 10.0;
            layers.extend((0..10).map(|index| self.layer(cell, top + (f64::from(index) + 0.5) * thickness, thickness)));
        }
        layers.push(self.layer(cell, BASE_DEPTH, 0.0));
        LayeredModel { layers, spherical: false }
    }

    /// The root mean square (m/s) of a whole volume's Vs less this model's.
    pub fn rms_error(&self, volume: &Volume) -> f64 {
        let mut squares = Vec::new();
        for (level, &depth) in volume.levels.iter().enumerate() {
            let errors = volume.slice(level).iter().enumerate().map(|(cell, &vs)| f64::from(vs) - self.vs(cell, depth));
            squares.extend(errors.map(|error| error * error));
        }
        mean(&squares).sqrt()
    }

    /// The paper's 18 maps, Scholte from 0.7 to 1.6 s and Love from 0.8 to 1.5 s, with `noise` per cent in each cell.
    pub fn maps(&self, noise: f64, seed: u32, monitor: &dyn Monitor) -> Result<Vec<VelocityMap>> {
        let empty = |wave, tenths: u32| VelocityMap {
            branch: Branch::phase(wave, 0),
            ..VelocityMap::unresolved(f64::from(tenths) / 10.0, self.grid)
        };
        let scholte = (7..=16).map(|tenths| empty(Wave::Rayleigh, tenths));
        let mut maps: Vec<VelocityMap> = scholte.chain((8..=15).map(|tenths| empty(Wave::Love, tenths))).collect();
        let curves = for_each_index(monitor, "Simulating maps", self.grid.cell_count(), 256, &|cell| {
            let model = self.model(cell);
            let guides = [Wave::Rayleigh, Wave::Love].map(|wave| Waveguide::new(&model, wave));
            let velocity = |map: &VelocityMap| guides[map.branch.wave as usize].phase_velocity(map.period, 0);
            maps.iter().map(|map| velocity(map).unwrap_or(f64::NAN)).collect::<Vec<f64>>()
        })?;
        let mut random = Random::new(seed.into(), 0);
        for (cell, curve) in curves.iter().enumerate() {
            for (map, velocity) in maps.iter_mut().zip(curve) {
                let sigma = velocity * noise / 100.0;
                map.velocity[cell] = (velocity + sigma * random.normal()) as f32;
                (map.sigma[cell], map.count[cell]) = (sigma as f32, 1);
            }
        }
        Ok(maps)
    }
}
