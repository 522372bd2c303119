//! Flat layers over a half-space, with or without water on top.

use crate::survey::Wave;
use crate::{Error, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub const MAX_LAYERS: usize = 2000;
/// Metres, as in Computer Programs in Seismology.
const EARTH_RADIUS: f64 = 6_370_000.0;
/// Below the root of 4/3 the bulk modulus is negative.
const LEAST_VP_VS: f64 = 1.155;

/// In m, m/s and kg/m³. Water has no shear velocity.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Layer {
    pub thickness: f64,
    pub vp: f64,
    /// The shear velocity that Rayleigh and Scholte waves see.
    pub vsv: f64,
    /// The shear velocity that Love waves see.
    pub vsh: f64,
    pub density: f64,
}

impl Layer {
    pub fn water(depth: f64) -> Self {
        Self { thickness: depth, vp: 1500.0, vsv: 0.0, vsh: 0.0, density: 1025.0 }
    }

    pub fn is_water(&self) -> bool {
        self.vsv == 0.0
    }

    pub fn shear_velocity(&self, wave: Wave) -> f64 {
        if wave == Wave::Love { self.vsh } else { self.vsv }
    }

    /// The Voigt average (Tomar et al. 2017, eq. 4).
    pub fn vs(&self) -> f64 {
        ((2.0 * self.vsv * self.vsv + self.vsh * self.vsh) / 3.0).sqrt()
    }

    /// Radial anisotropy in per cent (eq. 3).
    pub fn anisotropy(&self) -> f64 {
        100.0 * (self.vsh - self.vsv) / self.vs()
    }

    /// The inverse of [`Layer::anisotropy`]: sets `vsh` and leaves `vsv`.
    pub fn with_anisotropy(self, percent: f64) -> Self {
        let (fraction, third) = (percent / 100.0, (percent / 100.0).powi(2) / 3.0);
        Self { vsh: self.vsv * (1.0 + fraction * (1.0 - 2.0 * third / 3.0).sqrt()) / (1.0 - third), ..self }
    }

    fn problem(&self, is_first: bool, is_last: bool) -> Option<String> {
        let Self { thickness, vp, vsv, vsh, density } = *self;
        let is_speed = |speed: f64| (1.0..=20_000.0).contains(&speed);
        Some(if !is_last && !(1e-6..=1e7).contains(&thickness) {
            format!("a thickness of {thickness} m. Give every layer above the half-space a positive thickness")
        } else if !is_speed(vp) {
            format!("a P velocity of {vp} m/s. Give one from 1 to 20000 m/s, and check the unit")
        } else if !(100.0..=25_000.0).contains(&density) {
            format!("a density of {density} kg/m³. Give one from 100 to 25000 kg/m³, and check the unit")
        } else if vsv == 0.0 && vsh == 0.0 {
            (!is_first || is_last)
                .then_some("no shear velocity. Only the first layer may be water, over a solid")?
                .into()
        } else if let Some(speed) = [vsv, vsh].into_iter().find(|&speed| !is_speed(speed)) {
            format!("a shear velocity of {speed} m/s. Give one from 1 to 20000 m/s, or 0 twice for water")
        } else if vp < LEAST_VP_VS * vsv {
            format!("Vp {vp} m/s and Vs {vsv} m/s. Make Vp at least {LEAST_VP_VS} times Vs, as it is in any solid")
        } else {
            return None;
        })
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct LayeredModel {
    /// From the top down. The last is the half-space, whose thickness means nothing.
    pub layers: Vec<Layer>,
    /// Whether the layers are shells of the Earth.
    pub spherical: bool,
}

impl LayeredModel {
    /// Refuses what no solver could use.
    pub fn check(&self) -> Result<()> {
        let count = self.layers.len();
        if !(1..=MAX_LAYERS).contains(&count) {
            return Err(Error::invalid(format!("The model has {count} layers. Give it from 1 to {MAX_LAYERS}.")));
        }
        for (index, layer) in self.layers.iter().enumerate() {
            if let Some(problem) = layer.problem(index == 0, index + 1 == count) {
                return Err(Error::invalid(format!("Layer {} has {problem}.", index + 1)));
            }
        }
        if self.spherical && self.half_space_depth() > 0.9 * EARTH_RADIUS {
            return Err(Error::invalid("The spherical model reaches the Earth's centre. Remove its deepest layers."));
        }
        Ok(())
    }

    pub fn water_depth(&self) -> f64 {
        self.layers.first().filter(|layer| layer.is_water()).map_or(0.0, |layer| layer.thickness)
    }

    pub fn half_space_depth(&self) -> f64 {
        self.spans().last().map_or(0.0, |([top, _], _)| top)
    }

    /// Each layer with the depths of its top and bottom, which is infinite for the half-space.
    pub fn spans(&self) -> impl Iterator<Item = ([f64; 2], &Layer)> {
        self.layers.iter().enumerate().scan(0.0, |depth, (index, layer)| {
            let top = *depth;
            *depth += if index + 1 == self.layers.len() { f64::INFINITY } else { layer.thickness };
            Some(([top, *depth], layer))
        })
    }

    /// The layer at each of the increasing `depths`; the lower one at an interface.
    pub fn at<'a>(&'a self, depths: &'a [f64]) -> impl Iterator<Item = &'a Layer> {
        let mut spans = self.spans().peekable();
        depths.iter().map_while(move |&depth| {
            // Sums of thicknesses miss a round depth by a rounding error.
            while spans.next_if(|([_, bottom], _)| *bottom <= depth * (1.0 + 1e-9)).is_some() {}
            spans.peek().map(|(_, layer)| *layer)
        })
    }

    /// The flat layers in which `wave` travels as it does along the surface of this model.
    ///
    /// For a sphere this is Biswas's transformation, with the density exponents of Herrmann's surf96.
    pub(super) fn flat_layers(&self, wave: Wave) -> impl Iterator<Item = Layer> {
        let exponent = if wave == Wave::Love { -5.0 } else { -2.275 };
        self.spans().map(move |([top, bottom], layer)| {
            if !self.spherical {
                return *layer;
            }
            let [outer, inner] = [top, if bottom.is_finite() { bottom } else { top }].map(|depth| EARTH_RADIUS - depth);
            let factor = 2.0 * EARTH_RADIUS / (outer + inner);
            Layer {
                thickness: EARTH_RADIUS * libm::log(outer / inner),
                vp: layer.vp * factor,
                vsv: layer.vsv * factor,
                vsh: layer.vsh * factor,
                density: layer.density * libm::pow(factor, exponent),
            }
        })
    }
}
