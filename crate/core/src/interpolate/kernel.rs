//! The radial Green's functions of the splines.

use crate::survey::Point;
use std::f64::consts::{PI, TAU};

const EULER_GAMMA: f64 = 0.577_215_664_901_532_9;

/// What to take of a surface at a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Derivative {
    Value,
    East,
    North,
    Laplacian,
}

/// Each is normalised as the Green's function of its roughness, so that damping has a physical meaning.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kernel {
    /// r^2 ln r: the least squared second derivatives. Its Laplacian is singular at the data.
    ThinPlate,
    /// r^4 ln r: the thin-plate spline of the least squared third derivatives. Its Laplacian is continuous.
    ThirdOrder,
    /// K0(pr) + ln(pr/2) + gamma (Wessel and Bercovici 1998), with this p in 1/m.
    Tension(f64),
}

impl Kernel {
    /// A `tension` between 0 and 1 means something only with its `length` (m): p = sqrt(t / (1 - t)) / L.
    pub fn in_tension(tension: f64, length: f64) -> Self {
        Self::Tension((tension / (1.0 - tension)).sqrt() / length)
    }

    /// How many of 1, x, y, x^2, xy, y^2 the spline fits freely.
    pub fn trend_terms(self) -> usize {
        if self == Self::ThirdOrder { 6 } else { 3 }
    }

    /// The damping that halves undulations of this `wavelength` (m), among `density` points per square metre.
    pub fn damping(self, wavelength: f64, density: f64) -> f64 {
        let length = wavelength / TAU;
        density
            * match self {
                Self::ThinPlate => length.powi(4),
                Self::ThirdOrder => length.powi(6),
                Self::Tension(p) => length.powi(4) / (1.0 + (p * length).powi(2)),
            }
    }

    /// The value, the radial slope divided by the distance, and the Laplacian, at a squared distance.
    ///
    /// `unit` is the squared length inside the logarithm. It adds only a polynomial; one near the size of the data
    /// keeps the most digits.
    #[inline(always)]
    fn radial(self, squared: f64, unit: f64) -> [f64; 3] {
        if squared == 0.0 {
            return [0.0; 3];
        }
        match self {
            Self::ThinPlate => {
                let log = libm::log(squared / unit);
                [squared * log, 2.0 * (log + 1.0), 4.0 * (log + 2.0)].map(|term| term / (16.0 * PI))
            }
            Self::ThirdOrder => {
                let log = libm::log(squared / unit);
                [squared * log, 4.0 * log + 2.0, 16.0 * (log + 1.0)].map(|term| -term * squared / (256.0 * PI))
            }
            Self::Tension(p) => {
                let [value, slope, laplacian] = tension_function(p * squared.sqrt());
                [value / (p * p), slope, laplacian].map(|term| -term / TAU)
            }
        }
    }

    pub(super) fn value(self, squared: f64, unit: f64) -> f64 {
        self.radial(squared, unit)[0]
    }

    /// Every [`Derivative`], in order, of the kernel at `offset` from its centre.
    #[inline]
    pub(super) fn derivatives(self, offset: Point, unit: f64) -> [f64; 4] {
        let [value, slope, laplacian] = self.radial(offset.dot(offset), unit);
        [value, slope * offset.x, slope * offset.y, laplacian]
    }
}

/// G(x) = K0(x) + ln(x/2) + gamma, G'(x) / x, and the Laplacian of G, which is K0(x).
fn tension_function(x: f64) -> [f64; 3] {
    let log = libm::log(x / 2.0) + EULER_GAMMA;
    if x > 1.0 {
        let k0 = puruspe::Kn(0, x);
        return [k0 + log, (1.0 / x - puruspe::Kn(1, x)) / x, k0];
    }
    // K0 and the logarithm cancel near zero, so sum what is left of K0's series (Abramowitz and Stegun 9.6.13).
    let (mut value, mut slope, mut term, mut harmonic) = (0.0, 0.0, 1.0, 0.0);
    for order in (1..=10).map(f64::from) {
        term *= x * x / (4.0 * order * order);
        harmonic += 1.0 / order;
        value += term * (harmonic - log);
        slope += term * (2.0 * order * (harmonic - log) - 1.0);
    }
    [value, slope / (x * x), value - log]
}

/// A kernel's value as cubic pieces in the squared distance, good to about one part in a billion.
///
/// The pieces are indexed by the leading bits of the floating-point number, so a look-up needs no root or logarithm.
pub struct KernelTable {
    pub(super) kernel: Kernel,
    /// The squared length inside the logarithm.
    pub(super) unit: f64,
    first_piece: u64,
    pieces: Vec<[f64; 4]>,
}

impl KernelTable {
    /// The bits of an `f64` below those that choose the piece: 64 pieces to each doubling.
    const FRACTION_BITS: u32 = 46;

    /// Covers distances up to `reach` (m).
    pub fn new(kernel: Kernel, reach: f64) -> Self {
        let unit = reach * reach;
        let piece_of = |squared: f64| squared.to_bits() >> Self::FRACTION_BITS;
        let first_piece = piece_of(unit * 1e-16);
        let pieces = (first_piece..=piece_of(unit))
            .map(|piece| {
                let [start, end] = [piece, piece + 1].map(|piece| f64::from_bits(piece << Self::FRACTION_BITS));
                let ([low, low_slope, _], [high, high_slope, _]) =
                    (kernel.radial(start, unit), kernel.radial(end, unit));
                let width = end - start;
                let (low_slope, high_slope, mean_slope) = (low_slope / 2.0, high_slope / 2.0, (high - low) / width);
                let cubic = (low_slope + high_slope - 2.0 * mean_slope) / (width * width);
                [low, low_slope, (3.0 * mean_slope - 2.0 * low_slope - high_slope) / width, cubic]
            })
            .collect();
        Self { kernel, unit, first_piece, pieces }
    }

    pub(super) fn value(&self, squared: f64) -> f64 {
        let piece = squared.to_bits() >> Self::FRACTION_BITS;
        let offset = squared - f64::from_bits(piece << Self::FRACTION_BITS);
        match self.pieces.get(piece.wrapping_sub(self.first_piece) as usize) {
            Some([a, b, c, d]) => a + offset * (b + offset * (c + offset * d)),
            None => self.kernel.value(squared, self.unit),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const KERNELS: [Kernel; 3] = [Kernel::ThinPlate, Kernel::ThirdOrder, Kernel::Tension(0.004)];

    #[test]
    fn the_tension_function_matches_tabulated_bessel_values() {
        // K0 from Abramowitz and Stegun, table 9.8.
        for (x, k0) in [(0.1, 2.427_069_024_7), (1.0, 0.421_024_438_24), (2.0, 0.113_893_872_75)] {
            assert!((tension_function(x)[0] - k0 - (x / 2.0_f64).ln() - EULER_GAMMA).abs() < 1e-9);
        }
    }

    #[test]
    fn derivatives_match_finite_differences() {
        for kernel in KERNELS {
            for at in [Point::new(30.0, -50.0), Point::new(700.0, 200.0)] {
                let value = |x, y| kernel.derivatives(at + Point::new(x, y), 4e6)[0];
                let [centre, east, north, laplacian] = kernel.derivatives(at, 4e6);
                let [right, left, up, down] = [value(0.1, 0.0), value(-0.1, 0.0), value(0.0, 0.1), value(0.0, -0.1)];
                assert!(((right - left) / 0.2 / east - 1.0).abs() < 1e-4, "{kernel:?}");
                assert!(((up - down) / 0.2 / north - 1.0).abs() < 1e-4, "{kernel:?}");
                assert!(
                    ((right + left + up + down - 4.0 * centre) / 0.01 / laplacian - 1.0).abs() < 1e-4,
                    "{kernel:?}"
                );
            }
        }
    }

    #[test]
    fn the_table_follows_the_kernel() {
        for kernel in KERNELS {
            let table = KernelTable::new(kernel, 10_000.0);
            for distance in [0.0, 0.3, 17.0, 333.3, 4321.0, 20_000.0] {
                let exact = kernel.value(distance * distance, table.unit);
                assert!(
                    (table.value(distance * distance) - exact).abs() <= 1e-8 * exact.abs(),
                    "{kernel:?} {distance}"
                );
            }
        }
    }
}
