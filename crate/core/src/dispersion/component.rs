//! How the phase of each component's correlation grows with distance (Aki 1957; Haney et al. 2012).

use crate::{Error, Result};
use phasefront_fft::num_complex::Complex32;
use std::f64::consts::{FRAC_PI_4, TAU};

/// Nearer than this (radians), the series for the near field diverge.
const NEAREST_PHASE: f64 = 1.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Component {
    /// ZZ, or pressure: Rayleigh waves as J0.
    Vertical,
    /// RR: Rayleigh waves as (J0 - J2) / 2, which is the derivative of J1.
    Radial,
    /// TT: Love waves in the same way.
    Transverse,
    /// ZR or RZ: Rayleigh waves as J1, with the sign of each mode's ellipticity.
    Crossed,
}

impl Component {
    /// From two letters, such as ZZ.
    pub fn named(name: &str) -> Result<Self> {
        let is_horizontal = |letter: char| "RTNEXY12".contains(letter);
        match (name, name.matches(is_horizontal).count()) {
            ("RR", _) => Ok(Self::Radial),
            ("TT", _) => Ok(Self::Transverse),
            (_, 0) => Ok(Self::Vertical),
            (_, 1) if name.contains('R') => Ok(Self::Crossed),
            _ => Err(Error::invalid(format!(
                "The component {name} holds no single kind of surface wave. Set `component` to ZZ, RR or TT, \
                 rotating the correlations first if need be."
            ))),
        }
    }

    /// The phase delay (radians) of the outgoing wave, by the series of DLMF 10.18.18 and 10.18.21.
    pub(super) fn delay(self, wavelengths: f64) -> f64 {
        let (start, first, third) = match self {
            Self::Vertical => (FRAC_PI_4, -1.0 / 8.0, 25.0 / 384.0),
            Self::Radial | Self::Transverse => (FRAC_PI_4, 7.0 / 8.0, 137.0 / 384.0),
            Self::Crossed => (3.0 * FRAC_PI_4, 3.0 / 8.0, -21.0 / 128.0),
        };
        let inverse = 1.0 / (TAU * wavelengths).max(NEAREST_PHASE);
        TAU * wavelengths - start + inverse * (first + third * inverse * inverse)
    }

    /// The spectrum of the positive lags, scaled to a modulus of one.
    pub(super) fn wave(self, wavelengths: f64) -> Complex32 {
        delayed(self.delay(wavelengths))
    }
}

/// exp(-i `radians`).
pub(super) fn delayed(radians: f64) -> Complex32 {
    let (sin, cos) = libm::sincosf(radians as f32);
    Complex32::new(cos, -sin)
}
