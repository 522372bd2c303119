//! Azimuthal anisotropy from a stack's samples, cell by cell or regularised (de Ridder 2014, chapter 7).

mod elliptical;
mod harmonics;

use super::selection::OUTLIER_SIGMAS;
use super::{Anisotropy, Counted, MapReport, MapSettings, Measurement, Problem, Stack, Stacked};
use crate::job::{Monitor, Result, Share};
use crate::statistics::{median, two_figures};
use crate::survey::{Attribute, Frame, Grid, Point, VelocityMap};
use harmonics::{CellFit, Fitter};
use rayon::prelude::*;

/// Cells fitted between two reports.
const BATCH: usize = 4096;
/// The standard deviation (degrees) of a direction about which nothing is known.
const UNKNOWN_DIRECTION: f64 = 52.0;
/// The last two come only with the 4-psi term.
const ATTRIBUTES: [Attribute; 7] = [
    Attribute::Anisotropy,
    Attribute::FastAzimuth,
    Attribute::AnisotropySigma,
    Attribute::FastAzimuthSigma,
    Attribute::OnePsi,
    Attribute::FourPsi,
    Attribute::FourPsiAzimuth,
];

/// A cell's velocity is about `velocity` x (1 + `axis` . (cos 2p, sin 2p)), for the azimuth p on the map.
#[derive(Clone, Copy)]
struct Estimate {
    /// The mean of the fast and the slow velocity (m/s).
    velocity: f64,
    /// Their difference over that.
    strength: f64,
    axis: [f64; 2],
    /// Relative: of the velocity, of `axis` along itself, and of `axis` across itself.
    variances: [f64; 3],
}

impl Estimate {
    /// `None` unless both velocities are positive.
    fn new([fast, slow]: [f64; 2], axis: [f64; 2]) -> Option<Self> {
        let velocity = (fast + slow) / 2.0;
        let estimate = Self { velocity, strength: (fast - slow) / velocity, axis, variances: [0.0; 3] };
        (slow > 0.0 && fast >= slow && fast.is_finite()).then_some(estimate)
    }

    /// Adds one independent relative error in the velocity and the two parts of the axis.
    fn add_error(&mut self, [mean, cos, sin]: [f64; 3]) {
        let (axis, error) = (Point::new(self.axis[0], self.axis[1]), Point::new(cos, sin));
        let unit = if axis.length() > 0.0 { axis * axis.length().recip() } else { Point::new(1.0, 0.0) };
        let parts = [mean, unit.dot(error), unit.cross(error)];
        self.variances.iter_mut().zip(parts).for_each(|(variance, part)| *variance += part * part);
    }
}

/// The azimuth from true north of the first peak of the harmonic of this `order` with these parts on the map.
fn peak_azimuth(frame: &Frame, at: Point, [cos, sin]: [f64; 2], order: f64) -> f64 {
    let on_map = Point::new(0.0, 1.0).rotated(libm::atan2(sin, cos).to_degrees() / order);
    // In single precision, an azimuth just short of the range's end would round up to it.
    f64::from(frame.azimuth(at, on_map) as f32) % (360.0 / order)
}

/// Averages the 1-psi term about as widely as `wavelength` (m) smooths the anisotropy, so that the two compare.
fn smooth_one_psi(grid: &Grid, fits: &mut [Option<CellFit>], wavelength: f64) {
    let is_known = |fit: &CellFit| fit.one_psi[0].is_finite();
    let sums = |value: &dyn Fn(&CellFit) -> f64| {
        let values: Vec<f64> =
            fits.iter().map(|fit| fit.as_ref().filter(|fit| is_known(fit)).map_or(0.0, value)).collect();
        grid.window_sums(&values, (0.3 * wavelength / grid.step).min(grid.cell_count() as f64) as usize)
    };
    let (cos, sin, count) = (sums(&|fit| fit.one_psi[0]), sums(&|fit| fit.one_psi[1]), sums(&|_| 1.0));
    for (cell, fit) in fits.iter_mut().enumerate() {
        if let Some(fit) = fit.as_mut().filter(|fit| is_known(fit)) {
            fit.one_psi = [cos[cell] / count[cell], sin[cell] / count[cell]];
        }
    }
}

fn fitter(settings: &MapSettings) -> Fitter {
    Fitter::new(settings.four_psi, settings.outlier_sigmas.unwrap_or(OUTLIER_SIGMAS))
}

impl Stack {
    /// As [`Stack::measurements`], but with the outliers that the anisotropy of `settings` finds, if it has any.
    pub fn fitted_measurements(&self, cell: usize, frame: &Frame, settings: &MapSettings) -> Vec<Measurement> {
        let mut measurements = self.measurements(cell, frame);
        if settings.anisotropy != Anisotropy::None {
            let screened = fitter(settings).fit(&self.samples[cell]).screened;
            measurements.iter_mut().enumerate().for_each(|(index, one)| one.kept = screened.is_kept(index));
        }
        measurements
    }
}

impl Stacked {
    /// The map with the anisotropy that `problem` asks for. Its velocity is the fit's, whichever azimuths are common.
    pub fn with_anisotropy(&self, problem: &Problem, monitor: &dyn Monitor) -> Result<(VelocityMap, MapReport)> {
        let (Problem { stations, site, settings, .. }, mut report) = (*problem, self.report.clone());
        if settings.anisotropy == Anisotropy::None {
            return Ok((self.map.clone(), report));
        }
        let is_elliptical = settings.anisotropy == Anisotropy::Elliptical;
        let local_share = if is_elliptical { 0.3 } else { 1.0 };
        let mut fits = self.fit_cells(settings, &mut report, &Share::new(monitor, 0.0, local_share))?;
        let velocity =
            median(&mut self.map.resolved_cells().map(|cell| self.map.velocity[cell].into()).collect::<Vec<_>>());
        if is_elliptical && velocity.is_finite() {
            let automatic = two_figures((1.5 * velocity * self.map.period).max(2.5 * site.gap));
            let reason = "1.5 wavelengths or 2.5 station gaps, whichever is longer";
            let length =
                report.choices.choose("anisotropy_smoothing", settings.anisotropy_smoothing, automatic, reason);
            elliptical::invert(&self.stack, &mut fits, velocity, length, &Share::new(monitor, local_share, 1.0))?;
            smooth_one_psi(&self.map.grid, &mut fits, length);
        }

        let mut map = VelocityMap::unresolved(self.map.period, self.map.grid);
        let wanted = &ATTRIBUTES[..if settings.four_psi { 7 } else { 5 }];
        map.attributes = wanted.iter().map(|&name| (name, map.velocity.clone())).collect();
        let max_sigma = report.choices.value("max_sigma").unwrap_or(f64::INFINITY);
        for (cell, fit) in fits.iter().enumerate().filter_map(|(cell, fit)| Some((cell, fit.as_ref()?))) {
            let sigma = |estimate: &Estimate| estimate.velocity * estimate.variances[0].sqrt();
            let Some(estimate) = fit.estimate.filter(|estimate| sigma(estimate) < max_sigma) else {
                report.lose(1, Counted::Cells, "too uncertain", Some("max_sigma"));
                continue;
            };
            (map.velocity[cell], map.sigma[cell]) = (estimate.velocity as f32, sigma(&estimate) as f32);
            map.count[cell] = fit.count;
            let azimuth = |parts, order| peak_azimuth(stations.frame(), self.map.grid.centre(cell), parts, order);
            let [_, along, across] = estimate.variances.map(f64::sqrt);
            let values = [
                100.0 * estimate.strength,
                azimuth(estimate.axis, 2.0),
                200.0 * along,
                (across / estimate.strength).to_degrees().min(UNKNOWN_DIRECTION),
                200.0 * fit.one_psi[0].hypot(fit.one_psi[1]),
                200.0 * fit.four_psi[0].hypot(fit.four_psi[1]),
                if settings.four_psi { azimuth(fit.four_psi, 4.0) } else { f64::NAN },
            ];
            map.attributes.iter_mut().zip(values).for_each(|((_, field), value)| field[cell] = value as f32);
        }
        Ok((map, report))
    }

    /// A fit with an estimate for each resolved cell that is seen from enough directions.
    fn fit_cells(
        &self,
        settings: &MapSettings,
        report: &mut MapReport,
        monitor: &dyn Monitor,
    ) -> Result<Vec<Option<CellFit>>> {
        let automatic = if settings.four_psi { 36.0 } else { 60.0 };
        let reason = "as many directions as the fit has terms";
        let max_gap = report.choices.choose("max_azimuth_gap", settings.max_azimuth_gap, automatic, reason);
        let (cells, mut fits) = (self.map.count.len(), Vec::new());
        for first in (0..cells).step_by(BATCH) {
            monitor.report("Fitting each cell's azimuths", first as f64 / cells as f64)?;
            let fit = |fitter: &mut Fitter, cell: usize| {
                let fit = (self.map.count[cell] > 0).then(|| fitter.fit(&self.stack.samples[cell]));
                fit.filter(|fit| fit.gap <= max_gap && fit.estimate.is_some())
            };
            fits.par_extend((first..cells.min(first + BATCH)).into_par_iter().map_init(|| fitter(settings), fit));
        }
        let lost = self.map.resolved_cells().count() - fits.iter().flatten().count();
        report.lose(lost, Counted::Cells, "seen from too few directions to fit anisotropy", Some("max_azimuth_gap"));
        Ok(fits)
    }
}
