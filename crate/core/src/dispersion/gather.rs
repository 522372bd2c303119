//! The average virtual gather: correlations stacked in narrow bins of distance (Tomar et al. 2017, section 3.1).

use super::STEP;
use super::folding::{Folder, Folding};
use crate::survey::{Correlation, Point, Stations};
use crate::{Error, Result};
use std::collections::BTreeMap;

/// The array is also divided by the pairs' midpoints, to tell a change of place from a change of mode.
pub(super) const QUARTERS: usize = 4;
/// Pairs shorter than this share of the array's size are one site.
const SHORTEST: f64 = 2e-4;
/// With fewer different distances, a wave cannot be told from chance.
const MIN_ROWS: usize = 8;

/// A circle on the map (m) that holds both stations of each pair.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Patch {
    pub centre: Point,
    pub radius: f64,
}

impl Patch {
    pub fn holds(&self, point: Point) -> bool {
        point.distance(self.centre) <= self.radius
    }
}

/// The pairs of one bin of distance in one quarter of the array.
pub(super) struct Row {
    pub bin: i32,
    pub quarter: usize,
    pub pairs: u32,
    /// Their mean (m).
    pub distance: f64,
    /// The mean of their traces, each scaled to unit energy.
    pub samples: Vec<f32>,
}

pub struct Gather {
    pub(super) folding: Folding,
    /// By bin, and then by quarter.
    pub(super) rows: Vec<Row>,
}

impl Gather {
    pub fn pairs(&self) -> u32 {
        self.rows.iter().map(|row| row.pairs).sum()
    }

    /// Metres.
    pub fn longest_distance(&self) -> f64 {
        self.rows.iter().map(|row| row.distance).fold(0.0, f64::max)
    }
}

/// Takes the correlations a batch at a time; its memory does not grow with their number.
pub struct Binner<'a> {
    stations: &'a Stations,
    folding: Folding,
    patch: Option<Patch>,
    centre: Point,
    shortest: f64,
    folder: Folder,
    /// Sums, until they are finished.
    rows: BTreeMap<(i32, usize), Row>,
}

impl<'a> Binner<'a> {
    pub fn new(stations: &'a Stations, folding: Folding, patch: Option<Patch>) -> Self {
        let inside = || stations.positions().iter().filter(|&&point| patch.is_none_or(|patch| patch.holds(point)));
        let centre = inside().fold(Point::default(), |sum, &point| sum + point) * (1.0 / inside().count() as f64);
        let shortest = SHORTEST * stations.bounds().size().length();
        Self { stations, folding, patch, centre, shortest, folder: Folder::default(), rows: BTreeMap::new() }
    }

    pub fn add(&mut self, &Correlation { source, receiver, ref waveform }: &Correlation) {
        let ends = [source, receiver].map(|station| self.stations.position(station));
        if self.patch.is_some_and(|patch| !ends.iter().all(|&end| patch.holds(end))) {
            return;
        }
        let distance = self.stations.distance(source, receiver);
        self.folder.fold(waveform, &self.folding);
        let size = self.folder.samples.iter().map(|sample| sample * sample).sum::<f32>().sqrt();
        if distance <= self.shortest || !size.is_normal() {
            return;
        }
        let middle = (ends[0] + ends[1]) * 0.5 - self.centre;
        let quarter = usize::from(middle.x > 0.0) + 2 * usize::from(middle.y > 0.0);
        let bin = (libm::log(distance) / STEP).round() as i32;
        let empty = || Row { bin, quarter, pairs: 0, distance: 0.0, samples: vec![0.0; self.folding.count] };
        let row = self.rows.entry((bin, quarter)).or_insert_with(empty);
        row.pairs += 1;
        row.distance += distance;
        row.samples.iter_mut().zip(&self.folder.samples).for_each(|(sum, sample)| *sum += sample / size);
    }

    pub fn finish(self) -> Result<Gather> {
        let mut rows: Vec<Row> = self.rows.into_values().collect();
        for row in &mut rows {
            row.distance /= f64::from(row.pairs);
            row.samples.iter_mut().for_each(|sum| *sum /= row.pairs as f32);
        }
        let distances = rows.chunk_by(|a, b| a.bin == b.bin).count();
        if distances < MIN_ROWS {
            let fix = if self.patch.is_some() { "Set a larger `patch_radius`" } else { "Add more pairs of the array" };
            return Err(Error::invalid(format!(
                "A dispersion image needs pairs at {MIN_ROWS} or more different distances, and there are {distances}. {fix}."
            )));
        }
        Ok(Gather { folding: self.folding, rows })
    }
}
