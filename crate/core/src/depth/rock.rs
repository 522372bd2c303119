//! P velocity and density from shear velocity, since surface waves say little about either.

use super::Layer;

/// Brocher's polynomials hold up to these shear and P velocities (km/s).
const BROCHER_LIMITS: [f64; 2] = [4.5, 8.5];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rock {
    /// Castagna et al. (1985), with Gardner's density.
    Mudrock,
    /// Brocher (2005), eq. 9 and the Nafe-Drake curve.
    Crust,
    /// This Vp/Vs, with Gardner's density.
    Ratio(f64),
}

fn polynomial(coefficients: &[f64], argument: f64) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, coefficient| sum * argument + coefficient)
}

impl Rock {
    pub fn layer(self, thickness: f64, vs: f64) -> Layer {
        // The relations are in km/s and g/cm³.
        let shear = vs / 1e3;
        let vp = match self {
            Self::Mudrock => 1.16 * shear + 1.36,
            Self::Ratio(ratio) => ratio * shear,
            Self::Crust => {
                let within = shear.min(BROCHER_LIMITS[0]);
                polynomial(&[0.9409, 2.0947, -0.8206, 0.2683, -0.0251], within) * shear / within
            }
        };
        let density = match self {
            Self::Crust => polynomial(&[0.0, 1.6612, -0.4721, 0.0671, -0.0043, 0.000106], vp.min(BROCHER_LIMITS[1])),
            _ => 1.74 * vp.sqrt().sqrt(),
        };
        Layer { thickness, vp: 1e3 * vp, vsv: vs, vsh: vs, density: 1e3 * density }
    }

    pub fn describe(self) -> String {
        match self {
            Self::Mudrock => "Vp from Castagna's mudrock line".into(),
            Self::Crust => "Vp from Brocher's crustal relation".into(),
            Self::Ratio(ratio) => format!("Vp/Vs fixed at {ratio}"),
        }
    }
}

/// Vs over its value at the sea floor (Tomar et al. 2017, eq. 2). The equation's unit of length is the metre.
pub fn power_law(depth: f64, water_depth: f64, exponent: f64) -> f64 {
    libm::pow(depth + 1.0, exponent) - libm::pow(water_depth + 1.0, exponent) + 1.0
}

/// A Gaussian bell of height 1, at `distance` standard deviations from its middle.
pub fn bell(distance: f64) -> f64 {
    libm::exp(-0.5 * distance * distance)
}
