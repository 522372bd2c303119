//! How much the times and amplitudes need smoothing.

use super::Site;
use super::gather::Gather;
use super::local_surface::Smoother;
use crate::interpolate::{Kernel, Neighbourhood, best_damping};
use crate::survey::{Point, Stations};

const SAMPLES: usize = 32;
const SAMPLE_POINTS: usize = 64;
/// The smoothing wavelengths tried run from half the station spacing in this many steps of sqrt(2).
const STEPS: i32 = 12;

/// The smoother that best predicts left-out values, and its mean absolute error; no smoothing if the gathers are too
/// small to tell. `residuals` gives one value for each kept arrival of a gather, NaN where there is none.
pub(super) fn cross_validate(
    stations: &Stations,
    site: &Site,
    gathers: &[&Gather],
    kernel: Kernel,
    residuals: impl Fn(&Gather) -> Vec<f64>,
) -> (Smoother, f64) {
    let sample = |(index, gather): (usize, &&Gather)| {
        let positions = gather.kept().map(|arrival| stations.position(arrival.receiver()));
        let mut values: Vec<(Point, f64)> =
            positions.zip(residuals(gather)).filter(|(_, value)| value.is_finite()).collect();
        values.sort_by(|a, b| a.0.x.total_cmp(&b.0.x).then(a.0.y.total_cmp(&b.0.y)));
        // Multiples of the golden ratio move the sample about the gathers without repeating.
        let centre = values.get((((index + 1) as f64 * 0.618_034).fract() * values.len() as f64) as usize)?.0;
        values.sort_by(|a, b| a.0.distance(centre).total_cmp(&b.0.distance(centre)));
        let (points, values) = values.into_iter().take(SAMPLE_POINTS).unzip();
        Some(Neighbourhood { points, values })
    };
    let samples: Vec<Neighbourhood> = gathers.iter().cycle().take(SAMPLES).enumerate().filter_map(sample).collect();
    let steps = (0..STEPS).map(|step| site.spacing / 2.0 * std::f64::consts::SQRT_2.powi(step));
    let wavelengths: Vec<f64> = std::iter::once(0.0).chain(steps).collect();
    let dampings: Vec<f64> = wavelengths.iter().map(|&wavelength| kernel.damping(wavelength, site.density())).collect();
    let (best, error) = best_damping(&samples, kernel, &dampings).unwrap_or((0, f64::NAN));
    (Smoother { kernel, wavelength: wavelengths[best] }, error)
}
