//! Where an array lies and how large it is, so that models need no scale of their own.

use crate::statistics::two_figures;
use crate::survey::Point;

/// The checkerboard of Mordret et al. (2013) (m). Automatic sizes are this, halved or doubled as often as needed.
const PAPER_SIZE: f64 = 800.0;

/// Moments of the stations' positions, which do not change when the array is turned.
#[derive(Clone, Copy, Debug)]
pub(super) struct Footprint {
    pub centre: Point,
    /// Standard deviations along the long and the short axis (m).
    long: f64,
    short: f64,
    stations: f64,
}

impl Footprint {
    pub fn of(positions: &[Point]) -> Self {
        let stations = positions.len().max(1) as f64;
        let centre = positions.iter().fold(Point::default(), |sum, &point| sum + point) * (1.0 / stations);
        let moment =
            |product: fn(Point) -> f64| positions.iter().map(|&point| product(point - centre)).sum::<f64>() / stations;
        let (xx, yy, xy) = (moment(|p| p.x * p.x), moment(|p| p.y * p.y), moment(|p| p.x * p.y));
        let (mean, excess) = ((xx + yy) / 2.0, libm::hypot((xx - yy) / 2.0, xy));
        // The floors give a single site or a single line some area.
        let long = (mean + excess).sqrt().max(0.01);
        Self { centre, long, short: (mean - excess).max(0.0).sqrt().max(long / 10.0), stations }
    }

    /// The radius of a disc of stations with the same spread (m).
    pub fn radius(&self) -> f64 {
        2.0 * (self.long * self.short).sqrt()
    }

    /// A checkerboard wavelength (m) that fits about five times across the array and spans about four stations or more.
    pub fn feature_size(&self) -> f64 {
        // A uniform rectangle's side is sqrt(12) standard deviations.
        let width = 12f64.sqrt() * self.short;
        let spacing = (12.0 * self.long * self.short / self.stations).sqrt();
        let wanted = (width / 5.0).max(4.0 * spacing);
        two_figures(PAPER_SIZE * libm::exp2(libm::log2(wanted / PAPER_SIZE).round()))
    }
}
