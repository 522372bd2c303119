//! A model prepared for one wave, and the count of its modes (Wittrick and Williams 1971).

use super::stiffness::{Block, Element, Slab};
use crate::depth::{Layer, LayeredModel};
use crate::survey::Wave;

/// Secular functions are kept within the range of a float by taking out powers of this.
const RESCALE: f64 = 1e100;

pub struct Waveguide {
    pub(super) wave: Wave,
    pub(super) water: Option<Slab>,
    /// From the top down, and the half-space last.
    pub(super) solids: Vec<Slab>,
    /// The slowest body wave (m/s).
    pub(super) slowest: f64,
    /// The half-space's shear velocity (m/s). Faster waves leak, and are not modes.
    pub(super) cut_off: f64,
}

/// What one trial phase velocity shows.
#[derive(Clone, Copy)]
pub(super) struct Trial {
    pub velocity: f64,
    /// The modes at this wavenumber that have a lower frequency.
    pub count: u32,
    /// The size of the secular function, which is smooth and vanishes at every mode.
    size: f64,
    rescalings: i32,
}

impl Trial {
    /// The secular function, on the scale of another trial's.
    pub fn value_beside(&self, other: &Self) -> f64 {
        let size = if self.count.is_multiple_of(2) { self.size } else { -self.size };
        if self.rescalings == other.rescalings { size } else { size * RESCALE.powi(self.rescalings - other.rescalings) }
    }

    #[inline(always)]
    fn take(&mut self, count: u32, factor: f64) {
        self.count = self.count.saturating_add(count);
        self.size *= factor.abs();
        if self.size > RESCALE {
            (self.size, self.rescalings) = (self.size / RESCALE, self.rescalings + 1);
        } else if self.size < 1.0 / RESCALE {
            (self.size, self.rescalings) = (self.size * RESCALE, self.rescalings - 1);
        }
    }
}

impl Waveguide {
    /// `model` must pass [`LayeredModel::check`].
    pub fn new(model: &LayeredModel, wave: Wave) -> Self {
        let mut guide = Self::empty(wave);
        guide.load(model);
        guide
    }

    pub(crate) fn empty(wave: Wave) -> Self {
        Self { wave, water: None, solids: Vec::new(), slowest: 0.0, cut_off: 0.0 }
    }

    /// Takes another model without allocating.
    pub(crate) fn load(&mut self, model: &LayeredModel) {
        self.solids.clear();
        (self.water, self.slowest) = (None, f64::INFINITY);
        for layer in model.flat_layers(self.wave) {
            let (Layer { thickness, vp, density, .. }, shear) = (layer, layer.shear_velocity(self.wave));
            let (p_slowness_squared, s_slowness_squared) = (vp.powi(-2), shear.powi(-2));
            let slab =
                Slab { thickness, p_slowness_squared, s_slowness_squared, density, rigidity: density * shear * shear };
            if !layer.is_water() {
                self.solids.push(slab);
                // Just below it, so that rounding cannot make a mode of the half-space's own shear wave.
                (self.slowest, self.cut_off) = (self.slowest.min(shear), shear * (1.0 - 1e-11));
            } else if self.wave == Wave::Rayleigh {
                (self.water, self.slowest) = (Some(slab), vp);
            }
        }
    }

    pub(crate) fn cut_off(&self) -> f64 {
        self.cut_off
    }

    #[inline(always)]
    pub(super) fn element(&self, slab: &Slab, wavenumber: f64, velocity_squared: f64) -> Element {
        match self.wave {
            Wave::Love => slab.out_of_plane(wavenumber, velocity_squared),
            Wave::Rayleigh => slab.in_plane(wavenumber, velocity_squared),
        }
    }

    /// Eliminates the interfaces from the bottom up. The modes below this frequency number the negative eigenvalues
    /// of the pivots plus each layer's clamped modes, however close together they lie.
    pub(super) fn trial(&self, angular_frequency: f64, velocity: f64) -> Trial {
        self.eliminate(angular_frequency, velocity, |_, _| {}).0
    }

    /// Shows `visit` each layer's inverse pivot and coupling, from the bottom up, and also gives the surface's pivot.
    #[inline(always)]
    pub(super) fn eliminate(
        &self,
        angular_frequency: f64,
        velocity: f64,
        mut visit: impl FnMut(Block, Block),
    ) -> (Trial, Block) {
        let (wavenumber, velocity_squared) = (angular_frequency / velocity, velocity * velocity);
        let (half_space, layers) = self.solids.split_last().expect("a checked model has a half-space");
        let mut trial = Trial { velocity, count: 0, size: 1.0, rescalings: 0 };
        let mut below = half_space.half_space(self.wave == Wave::Love, velocity_squared);
        for slab in layers.iter().rev() {
            let Element { own, across, clamped_modes, scale } = self.element(slab, wavenumber, velocity_squared);
            let pivot = own + below;
            trial.take(clamped_modes.saturating_add(pivot.negative_eigenvalues()), pivot.determinant() * scale);
            let inverse = pivot.inverse();
            visit(inverse, across);
            below = (own - inverse.between(across)).mirrored();
        }
        if let Some(water) = self.water.map(|water| water.fluid(wavenumber, velocity_squared)) {
            below = below + water.own;
            trial.take(water.clamped_modes, water.scale);
        }
        trial.take(below.negative_eigenvalues(), below.determinant());
        (trial, below)
    }
}
