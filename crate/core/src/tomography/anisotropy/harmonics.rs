//! One cell's slowness as a few harmonics of the azimuth (Smith and Dahlen 1973; de Ridder 2014, eq. 7.9).
//!
//! The azimuth is that of the travel time's gradient, the wavefront's normal, to which a phase velocity belongs. Here
//! it is counted from the map's y axis.

use super::Estimate;
use crate::statistics::{SIGMA_PER_MAD, median, median_and_spread};
use crate::survey::Point;
use crate::tomography::stack::Sample;
use crate::vectors::dot;
use std::f64::consts::TAU;

/// Waves from one sector of 20 degrees have crossed the same ground and the same gaps, and so share their errors.
pub(super) const SECTORS: usize = 18;
/// The correlation between those errors that the weights assume. The uncertainty assumes none in particular.
const SHARED: f64 = 0.2;
/// The sector of an outlier.
const REJECTED: u8 = u8::MAX;
/// No sample this near to the cell's median, relatively, is doubted before there is a fit to judge it by.
const PLAUSIBLE: f64 = 0.25;
const SCREENINGS: usize = 3;
/// The 1-psi term needs waves from all round: the widest gap between them, in degrees.
const MAX_ONE_PSI_GAP: usize = 100;
/// The mean, the 2-psi and 4-psi terms, and the 1-psi terms.
const MOST_TERMS: usize = 7;

type Terms = [f64; MOST_TERMS];

/// The cosine and sine of twice the azimuth of `direction`.
pub(super) fn doubled(direction: Point) -> [f64; 2] {
    let Point { x, y } = direction;
    [y * y - x * x, 2.0 * x * y].map(|part| part / (x * x + y * y))
}

/// Which samples of a cell are used, and how much each counts.
#[derive(Default)]
pub(super) struct Screened {
    /// For each sample.
    sectors: Vec<u8>,
    /// For a sample of each sector; zero for an empty one.
    weights: [f32; SECTORS],
}

impl Screened {
    pub fn is_kept(&self, sample: usize) -> bool {
        self.sectors[sample] != REJECTED
    }

    /// Each with its sector and weight.
    pub fn kept<'a>(&'a self, samples: &'a [Sample]) -> impl Iterator<Item = (&'a Sample, usize, f64)> {
        let kept = samples.iter().zip(&self.sectors).filter(|&(_, &sector)| sector != REJECTED);
        kept.map(|(sample, &sector)| (sample, usize::from(sector), f64::from(self.weights[usize::from(sector)])))
    }

    pub fn occupied(&self) -> usize {
        self.weights.iter().filter(|&&weight| weight > 0.0).count()
    }

    fn keep(&mut self, degrees: &[u16], is_kept: &dyn Fn(usize) -> bool) {
        let mut counts = [0.0; SECTORS];
        self.sectors.clear();
        for (sample, &azimuth) in degrees.iter().enumerate() {
            let (sector, is_kept) = (usize::from(azimuth) * SECTORS / 360, is_kept(sample));
            counts[sector] += f64::from(is_kept);
            self.sectors.push(if is_kept { sector as u8 } else { REJECTED });
        }
        self.weights =
            counts.map(|count| if count > 0.0 { (1.0 + (count - 1.0) * SHARED).recip() as f32 } else { 0.0 });
    }
}

/// Normal equations: the lower triangle, and the right side.
#[derive(Clone, Copy, Default)]
struct Normal([Terms; MOST_TERMS], Terms);

impl Normal {
    fn add(&mut self, basis: &[f64], value: f64, weight: f64) {
        for (row, &term) in basis.iter().enumerate() {
            self.0[row].iter_mut().zip(&basis[..=row]).for_each(|(sum, other)| *sum += weight * term * other);
            self.1[row] += weight * term * value;
        }
    }

    fn plus(mut self, other: &Self, sign: f64) -> Self {
        let sums = self.0.as_flattened_mut().iter_mut().chain(&mut self.1);
        sums.zip(other.0.as_flattened().iter().chain(&other.1)).for_each(|(sum, term)| *sum += sign * term);
        self
    }

    /// For the first `size` terms, by Cholesky's method. `None` if the directions cannot tell them apart.
    fn solve(self, size: usize) -> Option<Terms> {
        let Self(mut factor, mut values) = self;
        let least = 1e-6 * factor[0][0];
        for row in 0..size {
            for column in 0..=row {
                let left = factor[row][column] - dot(&factor[row][..column], &factor[column]);
                factor[row][column] =
                    if column < row { left / factor[column][column] } else { (left > least).then(|| left.sqrt())? };
            }
            values[row] = (values[row] - dot(&factor[row][..row], &values)) / factor[row][row];
        }
        values[size..].fill(0.0);
        for row in (0..size).rev() {
            let later: f64 = (row + 1..size).map(|other| factor[other][row] * values[other]).sum();
            values[row] = (values[row] - later) / factor[row][row];
        }
        Some(values)
    }
}

/// What the harmonics say of one cell.
pub(super) struct CellFit {
    pub screened: Screened,
    pub count: u32,
    /// The widest range of azimuths (degrees) that has no wave in either direction.
    pub gap: f64,
    /// The median size of the relative residuals.
    pub scatter: f64,
    /// `None` if too few directions are seen.
    pub estimate: Option<Estimate>,
    /// The velocity's relative cosine and sine terms; NaN where they are unknown.
    pub one_psi: [f64; 2],
    pub four_psi: [f64; 2],
}

/// The fit's settings, and one thread's buffers.
pub(super) struct Fitter {
    /// 3, or 5 with the 4-psi terms.
    terms: usize,
    sigmas: f64,
    bases: Vec<Terms>,
    degrees: Vec<u16>,
    scratch: Vec<f64>,
}

impl Fitter {
    pub fn new(four_psi: bool, sigmas: f64) -> Self {
        Self {
            terms: if four_psi { 5 } else { 3 },
            sigmas,
            bases: Vec::new(),
            degrees: Vec::new(),
            scratch: Vec::new(),
        }
    }

    pub fn fit(&mut self, samples: &[Sample]) -> CellFit {
        self.load(samples);
        let (screened, scatter) = self.screen(samples);
        let (mut by_sector, mut seen, mut count) = ([Normal::default(); SECTORS], [false; 360], 0);
        for index in (0..samples.len()).filter(|&index| screened.is_kept(index)) {
            let (sector, basis) = (usize::from(screened.sectors[index]), &self.bases[index][..self.terms + 2]);
            by_sector[sector].add(basis, samples[index].slowness.into(), screened.weights[sector].into());
            seen[usize::from(self.degrees[index])] = true;
            count += 1;
        }
        let whole = by_sector.iter().fold(Normal::default(), |sum, sector| sum.plus(sector, 1.0));
        let terms = whole.solve(self.terms).filter(|_| screened.occupied() >= self.terms + 2);
        let is_surrounded = widest_gap(&seen) <= MAX_ONE_PSI_GAP && screened.occupied() >= self.terms + 5;
        let with_one_psi = whole.solve(self.terms + 2).filter(|_| is_surrounded);
        let either_way: [bool; 180] = std::array::from_fn(|azimuth| seen[azimuth] || seen[azimuth + 180]);
        CellFit {
            count,
            gap: widest_gap(&either_way) as f64,
            scatter,
            estimate: terms.and_then(|terms| self.jackknife(&terms, whole, &by_sector)),
            one_psi: with_one_psi.map_or([f64::NAN; 2], |all| [0, 1].map(|part| -all[self.terms + part] / all[0])),
            four_psi: terms.map_or([f64::NAN; 2], |terms| [-terms[3] / terms[0], -terms[4] / terms[0]]),
            screened,
        }
    }

    fn load(&mut self, samples: &[Sample]) {
        self.bases.clear();
        self.degrees.clear();
        for direction in samples.iter().map(Sample::direction) {
            let ([cos, sin], unit) = (doubled(direction), direction * direction.length().recip());
            let mut basis = [1.0, cos, sin, cos * cos - sin * sin, 2.0 * sin * cos, 0.0, 0.0];
            (basis[self.terms], basis[self.terms + 1]) = (unit.y, unit.x);
            self.bases.push(basis);
            let turns = f64::from(libm::atan2f(unit.x as f32, unit.y as f32)) / TAU;
            // Half a degree keeps waves along the axes off the sectors' edges.
            self.degrees.push((360.0 * turns + 360.5) as u16 % 360);
        }
    }

    /// Judges the samples by their distance from the fit. Judged by the median, as an isotropic stack does, those from
    /// a rare direction would be outliers just for being anisotropic.
    fn screen(&mut self, samples: &[Sample]) -> (Screened, f64) {
        let slowness = |index: usize| f64::from(samples[index].slowness);
        let (mut screened, mut scatter) = (Screened::default(), f64::NAN);
        self.scratch.clear();
        self.scratch.extend((0..samples.len()).map(slowness));
        let (centre, spread) = median_and_spread(&mut self.scratch);
        let limit = (self.sigmas * spread).max(PLAUSIBLE * centre);
        screened.keep(&self.degrees, &|index| (slowness(index) - centre).abs() <= limit);
        for _ in 0..SCREENINGS {
            let mut normal = Normal::default();
            for index in (0..samples.len()).filter(|&index| screened.is_kept(index)) {
                let weight = screened.weights[usize::from(screened.sectors[index])];
                normal.add(&self.bases[index][..self.terms], slowness(index), weight.into());
            }
            let Some(terms) = normal.solve(self.terms).filter(|_| samples.len() > self.terms) else { break };
            let misfit = |index: usize| (slowness(index) - dot(&self.bases[index], &terms)).abs() / centre;
            self.scratch.clear();
            self.scratch.extend((0..samples.len()).map(misfit));
            // The fit takes up some of the scatter.
            scatter = median(&mut self.scratch) * samples.len() as f64 / (samples.len() - self.terms) as f64;
            let limit = self.sigmas * (SIGMA_PER_MAD * scatter).max(1e-3);
            if (0..samples.len()).all(|index| screened.is_kept(index) == (misfit(index) <= limit)) {
                break;
            }
            screened.keep(&self.degrees, &|index| misfit(index) <= limit);
        }
        (screened, scatter)
    }

    /// The uncertainty is the scatter of the fits that each lack one sector.
    fn jackknife(&self, terms: &Terms, whole: Normal, by_sector: &[Normal; SECTORS]) -> Option<Estimate> {
        let (slowness, swing) = (terms[0], terms[1].hypot(terms[2]));
        let axis = [-terms[1] / slowness, -terms[2] / slowness];
        let mut estimate = Estimate::new([slowness - swing, slowness + swing].map(f64::recip), axis)?;
        let occupied = || by_sector.iter().filter(|sector| sector.0[0][0] > 0.0);
        let scale = (1.0 - 1.0 / occupied().count() as f64).sqrt() / slowness;
        for sector in occupied() {
            let without = whole.plus(sector, -1.0).solve(self.terms)?;
            estimate.add_error(std::array::from_fn(|term| (without[term] - terms[term]) * scale));
        }
        Some(estimate)
    }
}

/// The most places from one that is seen to the next, round the circle.
fn widest_gap(seen: &[bool]) -> usize {
    let twice_round = seen.iter().chain(seen).scan(0, |run, &seen| {
        *run = if seen { 0 } else { *run + 1 };
        Some(*run + 1)
    });
    twice_round.max().unwrap_or(0).min(seen.len())
}
