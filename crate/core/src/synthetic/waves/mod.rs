//! The wavefield of a point source: (laplacian + w^2 / c^2) u = -delta, with time going as exp(-i w t).
//!
//! Each source is solved on a window that holds its receivers. Beyond them the model fades into the background, and
//! the background's exact Green's function carries the waves away, so no edge needs to absorb them.

mod green;
mod scattering;
mod sinc;

pub(super) use scattering::Scattering;

use super::{Arrival, Model};
use crate::survey::{Bounds, Frame, Grid, Point};
use crate::{Error, Result};
use green::{Green, outgoing_wave};
use scattering::double;
use sinc::{HALF_WIDTH, PASSBAND, Stencil};
use std::f64::consts::{FRAC_PI_4, PI, TAU};

const NODES_PER_WAVELENGTH: f64 = 4.0;
/// In wavelengths: how far the model continues beyond the receivers, and over what distance it then fades.
const MARGIN: f64 = 0.75;
const FADE: f64 = 1.75;
/// The largest window: about 20 MB for each thread.
const MAX_NODES: f64 = 2.5e5;
const MAX_NODES_ACROSS: f64 = 769.0;
/// The most points that one source may transform, over all its convolutions: several seconds' work.
const MAX_SOURCE_WORK: usize = 150_000_000;

/// What the sources of one model and period share.
pub(super) struct Waves {
    model: Model,
    frame: Frame,
    period: f64,
    /// In the background (m).
    wavelength: f64,
    /// The width of the window's rim, across which the model fades (m).
    fade: f64,
    /// The window when it is centred on the origin.
    window: Grid,
    /// Where its centre may lie.
    centres: Bounds,
    green: Green,
}

/// The solution for one source.
pub(super) struct Wave<'a> {
    waves: &'a Waves,
    source: Point,
    grid: Grid,
    scattering: &'a Scattering,
    /// At each node, the phase (radians) by which the wave lags the background's, less any whole cycles.
    lag: Vec<f32>,
    /// Points transformed.
    pub work: usize,
}

impl Waves {
    /// Prepares for sources and receivers that lie within `bounds`, and within `reach` of each other on the map.
    pub fn new(model: &Model, bounds: Bounds, frame: Frame, period: f64, reach: f64) -> Result<Self> {
        let [shortest, wavelength, longest] = model.velocities().map(|velocity| velocity * period);
        let fade = FADE * longest;
        // Scattering adds the model's wavenumbers to the wave's, and the amplitude term lives in those sidebands.
        let sidebands = PASSBAND / 2.0 / (shortest.recip() + model.finest_wavelength().recip());
        let step = sidebands.min(shortest / NODES_PER_WAVELENGTH);
        let border = (MARGIN * wavelength + fade).max((HALF_WIDTH + 2) as f64 * step);
        let inner = Point::new(bounds.size().x.min(2.0 * reach), bounds.size().y.min(2.0 * reach));
        let [columns, rows] = [inner.x, inner.y].map(|side| ((side + 2.0 * border) / step).ceil() + 1.0);
        if columns * rows > MAX_NODES || columns.max(rows) > MAX_NODES_ACROSS {
            let advice = if model.finest_wavelength() < shortest {
                "The model's detail is much finer than the waves: make it larger, shorten the period, or use rays."
            } else {
                "Lengthen the period, raise the velocity, shorten the longest distance, or use rays."
            };
            return Err(Error::invalid(format!(
                "Waves of {period} s, {wavelength:.0} m long, need a grid of {columns} by {rows} nodes for each \
                 source, which is too large to solve. {advice}"
            )));
        }
        let origin = Point::new(1.0 - columns, 1.0 - rows) * (step / 2.0);
        let window = Grid { origin, step, columns: columns as usize, rows: rows as usize };
        let centres = Bounds { min: bounds.min + inner * 0.5, max: bounds.max - inner * 0.5 };
        let green = Green::new(window.columns, window.rows, TAU * step / wavelength);
        Ok(Self { model: model.clone(), frame, period, wavelength, fade, window, centres, green })
    }

    pub fn solve<'a>(&'a self, source: Point, scattering: &'a mut Scattering) -> Result<Wave<'a>> {
        // Rounding may leave the least centre a hair above the greatest, which `clamp` would not allow.
        let Bounds { min, max } = self.centres;
        let centre = Point::new(source.x.max(min.x).min(max.x), source.y.max(min.y).min(max.y));
        let grid = Grid { origin: self.window.origin + centre, ..self.window };
        self.sample_potential(&grid, &mut scattering.potential);
        scattering.source.clear();
        scattering.source.resize(grid.cell_count(), 0.0);
        Stencil::at(&grid, source).spread(&mut scattering.source);
        let limit = (MAX_SOURCE_WORK / self.green.points()).min(3000);
        let convolutions = scattering.solve(&self.green, limit).ok_or_else(|| {
            Error::invalid(format!(
                "Waves of {} s scatter too strongly in this model to be solved in {limit} iterations. \
                 Lower the contrast, lengthen the period, shorten the longest distance, or use rays.",
                self.period
            ))
        })?;
        let ratios = scattering.incident.iter().zip(&scattering.scattered).map(|(u0, rest)| (u0 + rest) * u0.conj());
        let lag = ratios.map(|ratio| libm::atan2f(ratio.im, ratio.re)).collect();
        Ok(Wave { waves: self, source, grid, scattering, lag, work: convolutions * self.green.points() })
    }

    fn sample_potential(&self, grid: &Grid, potential: &mut Vec<f32>) {
        let fade = |nodes: usize| -> Vec<f64> {
            let inward = |node: usize| node.min(nodes - 1 - node) as f64 * grid.step / self.fade;
            (0..nodes).map(|node| ramp(inward(node).min(1.0))).collect()
        };
        let (east, north) = (fade(grid.columns), fade(grid.rows));
        let squared_wavenumber = |wavelength: f64| (TAU * grid.step / wavelength).powi(2);
        potential.clear();
        potential.extend(grid.centres().enumerate().map(|(node, point)| {
            // The projection is conformal, so on the map only the wavelength changes.
            let wavelength = self.model.velocity(point) * self.period * self.frame.scale(point);
            let excess = squared_wavenumber(wavelength) - squared_wavenumber(self.wavelength);
            (excess * east[node % grid.columns] * north[node / grid.columns]) as f32
        }));
    }
}

impl Wave<'_> {
    /// The phase time and amplitude at a point in the bounds and within reach of the source along both axes.
    pub fn arrival(&self, receiver: Point) -> Arrival {
        let wavenumber = TAU / self.waves.wavelength;
        let radians = wavenumber * receiver.distance(self.source);
        // The direct wave is singular at the source, so it is never interpolated.
        let field =
            outgoing_wave(radians) + double(Stencil::at(&self.grid, receiver).sample(&self.scattering.scattered));
        // Far from the source, (i/4) H0(kr) is exp(i (kr + pi/4)) / sqrt(8 pi k r).
        let phase = nearest_turn(libm::atan2(field.im, field.re) - FRAC_PI_4, radians + self.unwrapped_lag(receiver));
        Arrival { time: phase / TAU * self.waves.period, amplitude: (field.norm_sqr() * 8.0 * PI * wavenumber).sqrt() }
    }

    /// Follows the lag from node to node along the straight line from the source, which counts its whole cycles.
    fn unwrapped_lag(&self, receiver: Point) -> f64 {
        let in_steps = |offset: Point| offset * self.grid.step.recip();
        let path = in_steps(receiver - self.source);
        let start = in_steps(self.source - self.grid.origin) + Point::new(0.5, 0.5);
        let steps = path.length() as u32 + 1;
        let stride = path * f64::from(steps).recip();
        (1..=steps).fold(0.0, |lag, step| {
            let point = start + stride * f64::from(step);
            nearest_turn(self.lag[point.y as usize * self.grid.columns + point.x as usize].into(), lag)
        })
    }
}

/// Rises from 0 to 1. It reflects as its slope's spectrum, so the slope is a Blackman-like window with low sidelobes.
fn ramp(fraction: f64) -> f64 {
    let angle = TAU * fraction;
    (0.44 * angle - 0.5 * libm::sin(angle) + 0.03 * libm::sin(2.0 * angle)) / (0.44 * TAU)
}

/// `phase` plus the whole turns that bring it nearest to `guide`.
fn nearest_turn(phase: f64, guide: f64) -> f64 {
    if (guide - phase).abs() < PI { phase } else { phase + TAU * ((guide - phase) / TAU).round() }
}
