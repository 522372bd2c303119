//! Which spline suits the times and the amplitudes, and how much they need smoothing.

use super::Site;
use super::gather::Gather;
use super::local_surface::Smoother;
use crate::interpolate::{Kernel, Neighbourhood, best_damping, gap_error};
use crate::survey::{Point, Stations};
use rayon::prelude::*;

const SAMPLE_POINTS: usize = 64;
/// Bridging a gap tests one place in a sample and leaving out single points tests dozens, so that takes fewer.
const SAMPLES: usize = 96;
const SMOOTHING_SAMPLES: usize = 24;
/// The smoothing wavelengths tried run from half the station spacing in this many steps of sqrt(2).
const STEPS: i32 = 12;
/// The radius of the gap cut to compare splines, in typical gaps.
const TEST_GAP: f64 = 0.75;
/// The third-order spline overshoots at kinks and edges, so its error must be under this share of the thin plate's.
const CLEAR_WIN: f64 = 0.8;
/// In station spacings. Wider gaps, as between cables, are unlike any that can be cut from the data to test with.
const WIDEST_EVEN_GAP: f64 = 1.8;

type Residuals<'a> = dyn Fn((Point, &Gather)) -> Vec<f64> + Sync + 'a;

/// Small neighbourhoods from all over the gathers, on which to try splines.
pub(super) struct Trials<'a> {
    site: &'a Site,
    samples: Vec<Neighbourhood>,
}

impl<'a> Trials<'a> {
    /// `residuals` gives one value for each kept arrival of a source's gather, NaN where there is none.
    pub fn new(stations: &Stations, site: &'a Site, sources: &[(Point, &Gather)], residuals: &Residuals) -> Self {
        let sample = |index: usize| {
            let source @ (_, gather) = *sources.get(index % sources.len().max(1))?;
            let positions = gather.kept().map(|arrival| stations.position(arrival.receiver()));
            let mut values: Vec<(Point, f64)> =
                positions.zip(residuals(source)).filter(|(_, value)| value.is_finite()).collect();
            values.sort_by(|a, b| a.0.x.total_cmp(&b.0.x).then(a.0.y.total_cmp(&b.0.y)));
            // Multiples of the golden ratio move the sample about the gathers without repeating.
            let centre = values.get((((index + 1) as f64 * 0.618_034).fract() * values.len() as f64) as usize)?.0;
            values.sort_by(|a, b| (a.0 - centre).dot(a.0 - centre).total_cmp(&(b.0 - centre).dot(b.0 - centre)));
            let (points, values) = values.into_iter().take(SAMPLE_POINTS).unzip();
            Some(Neighbourhood { points, values })
        };
        Self { site, samples: (0..SAMPLES).into_par_iter().filter_map(sample).collect() }
    }

    /// The smoothing that best predicts left-out values, and its mean absolute error; none if the gathers are too
    /// small to tell.
    pub fn smoother(&self, kernel: Kernel) -> (Smoother, f64) {
        let steps = (0..STEPS).map(|step| self.site.spacing / 2.0 * std::f64::consts::SQRT_2.powi(step));
        let wavelengths: Vec<f64> = std::iter::once(0.0).chain(steps).collect();
        let dampings: Vec<f64> =
            wavelengths.iter().map(|&wavelength| kernel.damping(wavelength, self.site.density())).collect();
        let samples = &self.samples[..self.samples.len().min(SMOOTHING_SAMPLES)];
        let (best, error) = best_damping(samples, kernel, &dampings).unwrap_or((0, f64::NAN));
        (Smoother { kernel, wavelength: wavelengths[best] }, error)
    }

    /// The thin plate, unless the array is even and the values so smooth that the third-order spline bridges
    /// gaps clearly better.
    pub fn best_smoother(&self) -> (Smoother, f64) {
        let bridging = |Smoother { kernel, wavelength }| {
            gap_error(&self.samples, kernel, kernel.damping(wavelength, self.site.density()), TEST_GAP * self.site.gap)
        };
        let plate = self.smoother(Kernel::ThinPlate);
        let is_even = self.site.gap <= WIDEST_EVEN_GAP * self.site.spacing;
        if is_even && bridging(Smoother { kernel: Kernel::ThirdOrder, ..plate.0 }) < CLEAR_WIN * bridging(plate.0) {
            return self.smoother(Kernel::ThirdOrder);
        }
        plate
    }
}
