//! The parameters of the map stage.

use crate::{Error, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Method {
    /// Slowness is the gradient of the travel time.
    #[default]
    #[schemars(title = "Eikonal")]
    Eikonal,
    /// The same, corrected by the curvature of the amplitude.
    #[schemars(title = "Helmholtz")]
    Helmholtz,
    /// One smooth model fits the times along straight paths. It needs no dense array, and takes group times too.
    #[schemars(title = "Straight rays")]
    Straight,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Anisotropy {
    /// The velocity is taken to be the same in every direction.
    #[default]
    #[schemars(title = "None")]
    None,
    /// A cosine of twice the azimuth is fitted to each cell by itself.
    #[serde(rename = "2psi")]
    #[schemars(title = "2-psi fit")]
    TwoPsi,
    /// Ellipses of velocity are fitted to all cells together, robustly and smoothly.
    #[schemars(title = "Elliptical")]
    Elliptical,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct MapSettings {
    /// Helmholtz also uses amplitudes, and needs a dense array; straight rays suit a sparse one.
    #[schemars(title = "Method")]
    pub method: Method,
    /// The side of a map cell.
    #[schemars(title = "Grid step", range(min = 0.001, max = 1e6), extend("unit" = "m"))]
    pub grid: Option<f64>,
    /// How many stations serve as virtual sources, spread evenly over the array.
    #[schemars(title = "Virtual sources", range(min = 1, max = 50_000))]
    pub sources: Option<u32>,
    /// Receivers closer than this to a source are left out.
    #[schemars(title = "Shortest distance", range(min = 0, max = 2e7), extend("unit" = "m"))]
    pub min_distance: Option<f64>,
    /// Receivers further than this from a source are left out.
    #[schemars(title = "Longest distance", range(min = 0.001, max = 2e7), extend("unit" = "m"))]
    pub max_distance: Option<f64>,
    /// A source with fewer receivers than this is left out.
    #[schemars(title = "Receivers per source", range(min = 4, max = 50_000))]
    pub min_receivers: Option<u32>,
    /// No surface is drawn between receivers further apart than this.
    #[schemars(title = "Widest gap", range(min = 0.001, max = 2e7), extend("unit" = "m"))]
    pub max_gap: Option<f64>,
    /// Pulls the travel-time surface from a stiff plate (near 0) towards a membrane (near 1).
    #[schemars(title = "Tension", range(min = 1e-6, max = 0.999))]
    pub tension: Option<f64>,
    /// The length that gives the tension its meaning.
    #[schemars(title = "Tension length", range(min = 0.001, max = 1e7), extend("unit" = "m"))]
    pub tension_length: Option<f64>,
    /// Without tension: 2 is the thin-plate spline, and 3 a stiffer one that suits smooth times on an even array.
    #[schemars(title = "Spline order", range(min = 2, max = 3))]
    pub spline_order: Option<u32>,
    /// Undulations of the travel time with this wavelength are halved; 0 passes through every time.
    #[schemars(title = "Time smoothing", range(min = 0, max = 1e7), extend("unit" = "m"))]
    pub smoothing: Option<f64>,
    /// Undulations of the amplitude with this wavelength are halved.
    #[schemars(title = "Amplitude smoothing", range(min = 0, max = 1e7), extend("unit" = "m"))]
    pub amplitude_smoothing: Option<f64>,
    /// Times and velocities further than this from their peers are left out.
    #[schemars(title = "Outlier limit", range(min = 0.5, max = 1000), extend("unit" = "σ"))]
    pub outlier_sigmas: Option<f64>,
    /// A cell seen by fewer virtual sources than this stays empty.
    #[schemars(title = "Sources per cell", range(min = 2, max = 50_000))]
    pub min_sources: Option<u32>,
    /// A cell less certain than this stays empty.
    #[schemars(title = "Largest uncertainty", range(min = 0, max = 1e5), extend("unit" = "m/s"))]
    pub max_sigma: Option<f64>,
    /// Uses stations that are flagged for a clock, polarity or cycle fault.
    #[schemars(title = "Keep flagged stations")]
    pub keep_faulty: bool,
    /// Uses each time only for the source that it is listed under, and screens none out.
    #[schemars(title = "Times as listed")]
    pub as_listed: bool,
    /// Also finds how the velocity depends on the direction of travel.
    #[schemars(title = "Anisotropy")]
    pub anisotropy: Anisotropy,
    /// Adds a cosine of four times the azimuth to the 2-psi fit.
    #[schemars(title = "4-psi term")]
    pub four_psi: bool,
    /// Undulations of elliptical anisotropy with this wavelength are halved.
    #[schemars(title = "Anisotropy smoothing", range(min = 0, max = 1e7), extend("unit" = "m"))]
    pub anisotropy_smoothing: Option<f64>,
    /// With anisotropy, a cell stays empty if no wave crosses it either way over this range of azimuths.
    #[schemars(title = "Widest azimuth gap", range(min = 5, max = 120), extend("unit" = "°"))]
    pub max_azimuth_gap: Option<f64>,
    /// Undulations of a straight-ray map with this wavelength are halved.
    #[schemars(title = "Ray smoothing", range(min = 0.001, max = 1e7), extend("unit" = "m"))]
    pub ray_smoothing: Option<f64>,
    /// This share of the rays, those that a first and stiff map fits worst, is left out.
    #[schemars(title = "Worst misfits", range(min = 0, max = 50), extend("unit" = "%"))]
    pub worst_misfits: Option<f64>,
    /// Only this many pairs become rays: those with the best signal-to-noise ratio.
    #[schemars(title = "Most pairs", range(min = 10, max = 20_000_000))]
    pub max_pairs: Option<u32>,
    /// A cell with fewer rays than this within a quarter of the ray smoothing stays empty.
    #[schemars(title = "Rays per cell", range(min = 1, max = 1_000_000))]
    pub min_rays: Option<u32>,
    /// The width of two squares of the checkerboard that tests a straight-ray map.
    #[schemars(title = "Checkerboard size", range(min = 0.001, max = 1e7), extend("unit" = "m"))]
    pub checkerboard_size: Option<f64>,
}

impl MapSettings {
    /// Refuses methods that do not go together.
    pub fn check_methods(&self) -> Result<()> {
        if self.method == Method::Straight && self.anisotropy != Anisotropy::None {
            return Err(Error::invalid(
                "Anisotropy is fitted to the wavefronts of phase times, and straight rays have none. \
                 Set `anisotropy` to none, or map phase velocity with the `method` eikonal.",
            ));
        }
        if self.four_psi && self.anisotropy != Anisotropy::TwoPsi {
            return Err(Error::invalid("`four_psi` adds to the 2-psi fit. Set `anisotropy` to 2psi, or turn it off."));
        }
        Ok(())
    }
}
