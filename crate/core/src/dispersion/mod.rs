//! Dispersion curves of an array, and the filters that isolate one mode. docs/dispersion.md describes the methods.
//!
//! A [`Binner`] stacks correlations by distance. [`Dispersion::of`] images that gather and numbers its ridges, and an
//! [`Isolator`] takes the other modes out of each virtual source's correlations.

mod component;
mod corrections;
mod curve;
mod folding;
mod gather;
mod image;
mod isolate;
mod numbering;
mod picture;
mod pursuit;
mod separation;
mod settings;
mod spectra;

pub use component::Component;
pub use corrections::{Correction, Tool};
pub use curve::{Curve, CurvePick};
pub use folding::Folding;
pub use gather::{Binner, Gather, Patch};
pub use isolate::{BandTrace, Isolator};
pub use picture::Picture;
pub use settings::{DispersionSettings, Guide, ModeSettings};

use crate::job::Share;
use crate::{Monitor, Result};
use image::Image;
use spectra::Spectra;

/// Distances and wavenumbers lie on one logarithmic lattice with this step, so that the slant stack's kernel, a
/// function of their product, is a single table.
const STEP: f64 = std::f64::consts::LN_2 / 128.0;
/// Lattice steps from one frequency to the next: 16 to the octave.
const STEPS_PER_FREQUENCY: i32 = 8;
const FREQUENCY_STEP: f64 = STEP * STEPS_PER_FREQUENCY as f64;
/// The highest mode number that can be asked for.
pub const MAX_MODE: u32 = 9;

/// A gather's image and what was picked on it.
pub struct Dispersion {
    spectra: Spectra,
    image: Image,
    /// By ascending mode.
    pub curves: Vec<Curve>,
    /// Ridges that got no mode number.
    pub set_aside: Vec<Vec<CurvePick>>,
    /// Why they got none, and what else the user should know.
    pub warnings: Vec<String>,
}

impl Dispersion {
    /// `vertical` holds the curves of the same array's vertical component, if known, to number the modes by.
    pub fn of(
        gather: &Gather,
        component: Component,
        settings: &DispersionSettings,
        vertical: &[Curve],
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let velocities = settings.velocities()?;
        let search = |known: &[Vec<CurvePick>], most: usize, monitor: &dyn Monitor| {
            let spectra = Spectra::of(gather, component, settings.reach, known, &Share::new(monitor, 0.0, 0.3))?;
            let image = Image::of(&spectra, &Share::new(monitor, 0.3, 0.6))?;
            let ridges = pursuit::ridges(&spectra, &image, most, &Share::new(monitor, 0.6, 1.0))?;
            Ok((spectra, image, ridges))
        };
        // The strongest ridges tell when the waves have passed, and so which lags hold only noise.
        let (spectra, _, ridges) = search(&[], 3, &Share::new(monitor, 0.0, 0.4))?;
        let strongest: Vec<_> = ridges.iter().map(|ridge| numbering::picks(ridge, &spectra)).collect();
        let (spectra, image, ridges) = search(&strongest, usize::MAX, &Share::new(monitor, 0.4, 1.0))?;
        let numbering::Numbered { curves, set_aside, warnings } =
            numbering::number(ridges, &spectra, &velocities, settings.lowest_mode, vertical);
        Ok(Self { spectra, image, curves, set_aside, warnings })
    }
}
