//! Averages the virtual sources' slownesses into velocity, uncertainty and count (Mordret et al. 2013, eq. 7 to 10).

use super::wavefront::WaveCell;
use super::{Method, paper};
use crate::statistics::{mean, mean_and_deviation, median, median_and_spread};
use crate::survey::{Frame, Grid, Point, VelocityMap};
use rayon::prelude::*;

/// One source's measurement at one cell.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    /// Seconds per metre.
    pub slowness: f32,
    source: u16,
    /// The direction of travel on the map, as a unit vector times 127.
    direction: [i8; 2],
}

impl Sample {
    pub fn source(&self) -> u32 {
        self.source.into()
    }

    /// Of the wavefront's normal on the map, and not of unit length.
    pub(super) fn direction(&self) -> Point {
        Point::new(self.direction[0].into(), self.direction[1].into())
    }
}

/// One source's samples, ready to add to a stack.
pub(super) struct Layer {
    source: u32,
    samples: Vec<(u32, Sample)>,
}

impl Layer {
    pub fn new(source: u32, wavefront: &[WaveCell], method: Method) -> Self {
        let sample = |wave: &WaveCell| {
            let unit = wave.gradient * (127.0 / wave.gradient.length());
            // Plain rounding is a call in WebAssembly.
            let direction = [unit.x.round_ties_even() as i8, unit.y.round_ties_even() as i8];
            Some((wave.cell, Sample { slowness: wave.slowness(method)? as f32, source: source as u16, direction }))
        };
        let mut samples = Vec::with_capacity(wavefront.len());
        samples.extend(wavefront.iter().filter_map(sample));
        Self { source, samples }
    }

    /// The mean and the standard deviation of its velocities (m/s).
    fn spread(&self) -> (f64, f64) {
        mean_and_deviation(&self.samples.iter().map(|(_, sample)| 1.0 / f64::from(sample.slowness)).collect::<Vec<_>>())
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Rejection {
    /// The paper's two steps: whole sources by their mean, then cells this many deviations from their source's mean.
    BySource(f64),
    /// Samples this many robust deviations from their cell's median. Unlike the paper's, it cannot clip a true anomaly.
    ByCell(f64),
}

/// A sample as the user sees it.
#[derive(Clone, Copy, Debug)]
pub struct Measurement {
    pub source: u32,
    /// Of the direction of travel.
    pub azimuth: f64,
    /// Metres per second.
    pub velocity: f64,
    pub kept: bool,
}

/// Every source's slowness at every cell, for one period and method.
pub struct Stack {
    pub method: Method,
    pub(super) period: f64,
    pub(super) grid: Grid,
    pub(super) samples: Vec<Vec<Sample>>,
    /// The sum of each cell's slownesses.
    sums: Vec<f64>,
    /// By station, for the paper's rejection: [`Layer::spread`] of it as a source; NaN if it is none.
    spreads: Vec<(f64, f64)>,
    /// By station: the first of the paper's steps rejects it.
    atypical: Vec<bool>,
    rejection: Rejection,
}

impl Stack {
    pub(super) fn new(method: Method, period: f64, grid: Grid, stations: usize, rejection: Rejection) -> Self {
        let (samples, sums) = (vec![Vec::new(); grid.cell_count()], vec![0.0; grid.cell_count()]);
        let (spreads, atypical) = (vec![(f64::NAN, f64::NAN); stations], vec![false; stations]);
        Self { method, period, grid, samples, sums, spreads, atypical, rejection }
    }

    pub(super) fn station_count(&self) -> usize {
        self.spreads.len()
    }

    /// Each thread takes a band of the cells, and adds every layer to it in order. With these, `done` is the share
    /// of the sources that is in.
    pub(super) fn add(&mut self, layers: &[&Layer], done: f64) {
        if let Rejection::BySource(_) = self.rejection {
            layers.iter().for_each(|layer| self.spreads[layer.source as usize] = layer.spread());
        }
        // Equal shares of the samples, since an array seldom fills its grid.
        let mut cells: Vec<u32> =
            layers.iter().flat_map(|layer| layer.samples.iter().step_by(64)).map(|one| one.0).collect();
        cells.sort_unstable();
        let threads = rayon::current_num_threads();
        let starts = (0..threads).rev().map(|band| {
            if band == 0 { 0 } else { cells.get(band * cells.len() / threads).map_or(0, |&cell| cell as usize) }
        });
        let (mut samples, mut sums) = (&mut self.samples[..], &mut self.sums[..]);
        let mut bands = Vec::new();
        for start in starts {
            let (band_samples, band_sums);
            (samples, band_samples) = samples.split_at_mut(start);
            (sums, band_sums) = sums.split_at_mut(start);
            bands.push((start, band_samples, band_sums));
        }
        bands.into_par_iter().for_each(|(start, samples, sums)| {
            for &(cell, sample) in layers.iter().flat_map(|layer| &layer.samples) {
                let index = (cell as usize).wrapping_sub(start);
                let Some(samples) = samples.get_mut(index) else { continue };
                if samples.len() == samples.capacity() {
                    // Doubling would waste hundreds of megabytes on a large survey. The sources come evenly spread,
                    // so those so far foretell the rest.
                    let foretold = (samples.len() as f64 * (done.recip() - 1.0)) as usize;
                    samples.reserve_exact(foretold.min(3 * samples.len()) + samples.len() / 16 + 16);
                }
                samples.push(sample);
                sums[index] += f64::from(sample.slowness);
            }
        });
    }

    /// The plain mean of the sources so far, with no uncertainty: cheap enough to show while the rest run.
    pub fn running_map(&self) -> VelocityMap {
        let mut map = VelocityMap::unresolved(self.period, self.grid);
        for (cell, samples) in self.samples.iter().enumerate().filter(|(_, samples)| !samples.is_empty()) {
            map.velocity[cell] = (samples.len() as f64 / self.sums[cell]) as f32;
            map.count[cell] = samples.len() as u32;
        }
        map
    }

    /// Call once every source is in. Returns how many sources the first of the paper's steps rejects.
    pub(super) fn close(&mut self) -> usize {
        if let Rejection::BySource(_) = self.rejection {
            let map = self.running_map();
            let overall = mean(&map.resolved_cells().map(|cell| f64::from(map.velocity[cell])).collect::<Vec<_>>());
            let squares: Vec<f64> = self
                .spreads
                .iter()
                .map(|spread| (spread.0 - overall).powi(2))
                .filter(|square| square.is_finite())
                .collect();
            let deviation = (squares.iter().sum::<f64>() / (squares.len() as f64 - 1.0)).sqrt();
            self.atypical = self
                .spreads
                .iter()
                .map(|spread| (spread.0 - overall).abs() > paper::SOURCE_SIGMAS * deviation)
                .collect();
        }
        self.atypical.iter().filter(|&&atypical| atypical).count()
    }

    /// Tells the cell's kept samples from its outliers.
    pub(super) fn keeps(&self, cell: usize, scratch: &mut Vec<f64>) -> impl Fn(&Sample) -> bool + use<'_> {
        scratch.clear();
        if let Rejection::ByCell(_) = self.rejection {
            scratch.extend(self.samples[cell].iter().map(|sample| f64::from(sample.slowness)));
        }
        let (centre, spread) = median_and_spread(scratch);
        move |sample| match self.rejection {
            // The floor keeps rounding from rejecting samples of a perfectly uniform medium.
            Rejection::ByCell(sigmas) => {
                (f64::from(sample.slowness) - centre).abs() <= sigmas * spread.max(1e-3 * centre)
            }
            Rejection::BySource(sigmas) => {
                let (mean, deviation) = self.spreads[sample.source as usize];
                !self.atypical[sample.source as usize]
                    && (1.0 / f64::from(sample.slowness) - mean).abs() <= sigmas * deviation
            }
        }
    }

    /// Velocity, uncertainty and count of every cell with a kept sample, before any limit on the last two.
    pub(super) fn unlimited_map(&self) -> VelocityMap {
        let average = |scratch: &mut Vec<f64>, cell: usize| {
            let keeps = self.keeps(cell, scratch);
            scratch.clear();
            scratch.extend(
                self.samples[cell].iter().filter(|sample| keeps(sample)).map(|sample| f64::from(sample.slowness)),
            );
            let (slowness, deviation) = mean_and_deviation(scratch);
            // The printed eq. 10 divides by the squared velocity; the units need it multiplied.
            let sigma = deviation / (scratch.len() as f64).sqrt() / (slowness * slowness);
            (slowness.recip() as f32, (sigma as f32, scratch.len() as u32))
        };
        let (velocity, (sigma, count)) = (0..self.samples.len()).into_par_iter().map_init(Vec::new, average).unzip();
        VelocityMap { velocity, sigma, count, ..VelocityMap::unresolved(self.period, self.grid) }
    }

    /// Every source's measurement at `cell`, outliers included.
    pub fn measurements(&self, cell: usize, frame: &Frame) -> Vec<Measurement> {
        let keeps = self.keeps(cell, &mut Vec::new());
        let measurement = |sample: &Sample| Measurement {
            source: sample.source(),
            azimuth: frame.azimuth(self.grid.centre(cell), sample.direction()),
            velocity: 1.0 / f64::from(sample.slowness),
            kept: keeps(sample),
        };
        self.samples[cell].iter().map(measurement).collect()
    }
}

/// The median count of the cells that have any.
pub(super) fn typical_count(map: &VelocityMap) -> f64 {
    median(&mut map.resolved_cells().map(|cell| f64::from(map.count[cell])).collect::<Vec<_>>())
}
