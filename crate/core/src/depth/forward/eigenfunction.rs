//! How a mode moves with depth, and which depths decide its velocity.

use super::stiffness::Slab;
use super::waveguide::Waveguide;
use crate::depth::{Layer, LayeredModel};
use crate::survey::Wave;
use std::f64::consts::TAU;

/// The displacement of a mode at the top of each solid layer, on an arbitrary scale.
pub(super) struct Shape<'a> {
    guide: &'a Waveguide,
    angular_frequency: f64,
    velocity: f64,
    pub motion: Vec<[f64; 2]>,
}

fn mirrored([horizontal, vertical]: [f64; 2]) -> [f64; 2] {
    [horizontal, -vertical]
}

fn difference(first: [f64; 2], second: [f64; 2]) -> [f64; 2] {
    [first[0] - second[0], first[1] - second[1]]
}

impl<'a> Shape<'a> {
    /// By inverse iteration: at a root, any load excites the mode alone.
    pub fn of(guide: &'a Waveguide, period: f64, velocity: f64) -> Self {
        let (angular_frequency, mut steps) = (TAU / period, Vec::with_capacity(guide.solids.len()));
        let (_, surface) =
            guide.eliminate(angular_frequency, velocity, |inverse, across| steps.push((inverse, across)));
        steps.reverse();
        let mut motion = vec![[1.0, if guide.wave == Wave::Love { 0.0 } else { 0.7 }]; guide.solids.len()];
        for _ in 0..3 {
            for (index, (inverse, across)) in steps.iter().enumerate().rev() {
                motion[index] = difference(motion[index], mirrored(across.times(inverse.times(motion[index + 1]))));
            }
            motion[0] = surface.inverse().times(motion[0]);
            for (index, (inverse, across)) in steps.iter().enumerate() {
                motion[index + 1] = inverse.times(difference(motion[index + 1], across.times(mirrored(motion[index]))));
            }
            let largest = motion.as_flattened().iter().fold(0.0, |largest: f64, value| largest.max(value.abs()));
            motion.as_flattened_mut().iter_mut().for_each(|value| *value /= largest);
        }
        Self { guide, angular_frequency, velocity, motion }
    }

    /// Strain energy less kinetic energy in one layer, were it `slab` and the wave this fast. All sum to zero at a root.
    fn action(&self, index: usize, slab: &Slab, velocity: f64) -> f64 {
        let (wavenumber, top) = (self.angular_frequency / velocity, self.motion[index]);
        let Some(&bottom) = self.motion.get(index + 1) else {
            return wavenumber * slab.half_space(self.guide.wave == Wave::Love, velocity * velocity).form(top, top);
        };
        let (element, top) = (self.guide.element(slab, wavenumber, velocity * velocity), mirrored(top));
        wavenumber
            * (element.own.form(top, top) + element.own.form(bottom, bottom) + 2.0 * element.across.form(top, bottom))
    }

    /// The derivative of the whole action by the logarithm of the phase velocity, at a fixed frequency.
    pub fn action_slope(&self) -> f64 {
        let total = |velocity: f64| {
            let wavenumber = self.angular_frequency / velocity;
            let load = |water: Slab| {
                wavenumber * water.fluid(wavenumber, velocity * velocity).own.zz * self.motion[0][1].powi(2)
            };
            let solids = self.guide.solids.iter().enumerate().map(|(index, slab)| self.action(index, slab, velocity));
            solids.sum::<f64>() + self.guide.water.map_or(0.0, load)
        };
        let step = self.guide.derivative_step(self.velocity);
        (total(self.velocity * (1.0 + step)) - total(self.velocity * (1.0 - step))) / (2.0 * step)
    }

    /// Rayleigh's principle: the action stays zero, and the change of shape does not count.
    fn sensitivity(&self) -> Vec<f64> {
        let (slope, step) = (self.action_slope(), self.guide.derivative_step(self.velocity));
        let of_layer = |(index, slab): (usize, &Slab)| {
            let [stiffer, softer] = [1.0 + step, 1.0 - step].map(|factor: f64| {
                let (rigidity, s_slowness_squared) =
                    (slab.rigidity * factor.powi(2), slab.s_slowness_squared / factor.powi(2));
                self.action(index, &Slab { rigidity, s_slowness_squared, ..*slab }, self.velocity)
            });
            (softer - stiffer) / (2.0 * step * slope)
        };
        self.guide.solids.iter().enumerate().map(of_layer).collect()
    }
}

/// A mode on the slices of the solid. The last slice is the rest of the half-space.
pub struct Eigenfunction {
    /// The top of each slice (m).
    pub depths: Vec<f64>,
    /// Radial, or transverse for a Love wave. The largest displacement of either kind is 1.
    pub horizontal: Vec<f64>,
    /// Not negative at the top.
    pub vertical: Vec<f64>,
    /// The relative change of phase velocity for a relative change of each slice's shear velocity.
    pub sensitivity: Vec<f64>,
}

/// A model cut into thin slices, so that its eigenfunctions can be read at their faces.
pub struct SlicedModel {
    guide: Waveguide,
    depths: Vec<f64>,
}

impl SlicedModel {
    /// Cuts at every interface, and at `slices` even steps from the top of the solid down to `depth`.
    pub fn new(model: &LayeredModel, wave: Wave, depth: f64, slices: usize) -> Self {
        let floor = model.water_depth();
        let step = (depth - floor) / slices as f64;
        let (mut layers, mut depths) = (Vec::new(), Vec::new());
        // A sphere is flattened first, since thinner shells would flatten to a slightly different model.
        for (([top, bottom], _), flat) in model.spans().zip(model.flat_layers(wave)) {
            if flat.is_water() {
                layers.push(flat);
                continue;
            }
            let stretch = if bottom.is_finite() { flat.thickness / (bottom - top) } else { 1.0 };
            let cuts = (1..=slices).map(|cut| floor + cut as f64 * step);
            let mut above = top;
            for cut in cuts.filter(|&cut| cut > top + 0.1 * step && cut < bottom - 0.1 * step).chain([bottom]) {
                layers.push(Layer { thickness: stretch * (cut - above), ..flat });
                depths.push(std::mem::replace(&mut above, cut));
            }
        }
        Self { guide: Waveguide::new(&LayeredModel { layers, spherical: false }, wave), depths }
    }

    /// `phase_velocity` is a root of the unsliced model at `period`.
    pub fn eigenfunction(&self, period: f64, phase_velocity: f64) -> Eigenfunction {
        let shape = Shape::of(&self.guide, period, phase_velocity);
        let sign = shape.motion[0][usize::from(self.guide.wave == Wave::Rayleigh)].signum();
        let [horizontal, vertical] = [0, 1].map(|part| shape.motion.iter().map(|motion| sign * motion[part]).collect());
        Eigenfunction { depths: self.depths.clone(), horizontal, vertical, sensitivity: shape.sensitivity() }
    }
}

impl Waveguide {
    /// Radial over vertical displacement at the top of the solid: positive for retrograde motion.
    pub fn ellipticity(&self, period: f64, phase_velocity: f64) -> f64 {
        let [horizontal, vertical] = Shape::of(self, period, phase_velocity).motion[0];
        horizontal / vertical
    }
}
