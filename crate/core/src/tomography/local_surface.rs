//! The surfaces of the `auto` preset: local smoothing splines through what a uniform medium does not explain.
//!
//! The time is a cone plus a spline, and the amplitude is exp(spline) / sqrt(distance), so no spline has to follow
//! the point of the cone or the peak at the source.

use super::cone::Cone;
use super::gather::{Arrival, Gather};
use super::wavefront::{Surfaces, WaveCell};
use super::{Site, Wave};
use crate::interpolate::Derivative::{East, Laplacian, North};
use crate::interpolate::{Kernel, Patch, PatchScratch, Tile, Triangles, tiles};
use crate::job::{Monitor, Result, map_watched};
use crate::survey::{Point, Stations};

/// A patch takes points out to this many typical gaps from its tile.
const REACH_IN_GAPS: f64 = 3.0;

/// A spline's kernel and the wavelength (m) that it halves.
#[derive(Clone, Copy)]
pub(super) struct Smoother {
    pub kernel: Kernel,
    pub wavelength: f64,
}

/// The logarithm of the amplitude without its geometric spreading.
pub(super) fn amplitude_residual(arrival: &Arrival) -> f64 {
    libm::log(f64::from(arrival.amplitude) * f64::from(arrival.distance).sqrt())
}

struct TileSplines {
    /// Its points are stations.
    tile: Tile,
    time: Patch,
    amplitude: Option<Patch>,
}

pub(super) struct LocalSurfaces {
    tiles: Vec<TileSplines>,
    /// Every tile's cells in turn, each as its tile and its place in that tile.
    places: Vec<(u32, u32)>,
    /// For each cell of the grid, its index in `places`, or the length of that.
    ranks: Vec<u32>,
    max_gap: f64,
    with_amplitude: bool,
    /// Of every source's [`Cone`].
    stretch: Point,
}

impl LocalSurfaces {
    /// `receivers` lists the stations with arrivals, the best recorded first.
    pub fn new(
        stations: &Stations,
        site: &Site,
        receivers: &[u32],
        (max_gap, stretch): (f64, Point),
        (time, amplitude): (Smoother, Option<Smoother>),
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let points: Vec<Point> = receivers.iter().map(|&station| stations.position(station)).collect();
        let mut wanted = vec![false; site.grid.cell_count()];
        Triangles::of(&points).visit_cells(&site.grid, max_gap, |cell| wanted[cell] = true);
        let widest = amplitude.map_or(0.0, |smoother| smoother.wavelength).max(time.wavelength);
        let reach = (REACH_IN_GAPS * site.gap).max(max_gap).max(widest);
        let build = |tile: &Tile| {
            let points = || tile.points.iter().map(|&index| points[index as usize]).collect();
            let targets = || tile.cells.iter().map(|&cell| site.grid.centre(cell as usize));
            let damping = |smoother: Smoother| smoother.kernel.damping(smoother.wavelength, site.density());
            Some(TileSplines {
                time: Patch::new(time.kernel, damping(time), points(), targets(), [East, North])?,
                amplitude: amplitude.and_then(|smoother| {
                    Patch::new(smoother.kernel, damping(smoother), points(), targets(), [East, North, Laplacian])
                }),
                tile: Tile {
                    cells: tile.cells.clone(),
                    points: tile.points.iter().map(|&index| receivers[index as usize]).collect(),
                },
            })
        };
        let tiles =
            map_watched(monitor, "Preparing the splines", &tiles(&site.grid, &wanted, &points, reach), 16, build)?;
        let tiles: Vec<TileSplines> = tiles.into_iter().flatten().collect();
        let places_in = |(splines, index): (&TileSplines, u32)| {
            (0..splines.tile.cells.len() as u32).map(move |place| (index, place))
        };
        let places: Vec<(u32, u32)> = tiles.iter().zip(0..).flat_map(places_in).collect();
        let mut ranks = vec![places.len() as u32; wanted.len()];
        for (&cell, rank) in tiles.iter().flat_map(|splines| &splines.tile.cells).zip(0..) {
            ranks[cell as usize] = rank;
        }
        Ok(Self { tiles, places, ranks, max_gap, with_amplitude: amplitude.is_some(), stretch })
    }

    /// The (tile, place) of each cell that the receivers surround, sorted.
    fn surrounded<'a>(&self, wave: &Wave, arrivals: impl Iterator<Item = &'a Arrival> + Clone) -> Vec<(u32, u32)> {
        let points: Vec<Point> = arrivals.clone().map(|arrival| wave.stations.position(arrival.receiver())).collect();
        // Inside the nearest receiver's distance, nothing constrains how the wave left the source.
        let clear = points.iter().map(|point| point.distance(wave.origin)).fold(f64::INFINITY, f64::min);
        // A bit for each rank sorts the cells, and drops those that come twice.
        let mut marks = vec![0u64; self.places.len() / 64 + 1];
        let mut mark = |rank: u32| marks[rank as usize / 64] |= 1 << (rank % 64);
        Triangles::of(&points).visit_cells(wave.grid, self.max_gap, |cell| mark(self.ranks[cell]));
        let mut places = Vec::with_capacity(marks.iter().map(|word| word.count_ones() as usize).sum());
        for (first, mut word) in (0..).step_by(64).zip(marks) {
            while word != 0 {
                places.extend(self.places.get(first + word.trailing_zeros() as usize));
                word &= word - 1;
            }
        }
        places.retain(|&(tile, place): &(u32, u32)| {
            let cell = self.tiles[tile as usize].tile.cells[place as usize];
            wave.grid.centre(cell as usize).distance(wave.origin) >= clear
        });
        places
    }

    pub fn wavefront(&self, wave: &Wave, gather: &Gather, mut surfaces: Option<&mut Surfaces>) -> Vec<WaveCell> {
        let cone = Cone::fitted(wave.stations, (wave.origin, gather), self.stretch);
        let mut residuals = vec![[f64::NAN; 2]; wave.stations.len()];
        for arrival in gather.kept() {
            let amplitude = if self.with_amplitude { amplitude_residual(arrival) } else { f64::NAN };
            residuals[arrival.receiver() as usize] = [cone.residual(wave.stations, arrival), amplitude];
        }
        let places = self.surrounded(wave, gather.kept());
        let with_amplitudes = gather.kept().filter(|arrival| arrival.amplitude.is_finite());
        let amplitude_places = (self.with_amplitude && with_amplitudes.clone().count() < gather.kept().count())
            .then(|| self.surrounded(wave, with_amplitudes));

        let frame = wave.stations.frame();
        let (mut time_fit, mut amplitude_fit) = (PatchScratch::default(), PatchScratch::default());
        let mut cells = Vec::with_capacity(places.len());
        for places in places.chunk_by(|a, b| a.0 == b.0) {
            let TileSplines { tile, time, amplitude } = &self.tiles[places[0].0 as usize];
            let values = |column: usize| {
                tile.points.iter().map(|&station| &residuals[station as usize]).map(move |pair| pair[column])
            };
            if time.fit(values(0), &mut time_fit).is_none() {
                continue;
            }
            let amplitude = amplitude.as_ref().filter(|patch| patch.fit(values(1), &mut amplitude_fit).is_some());
            let first = cells.len();
            for key @ &(_, place) in places {
                let cell = tile.cells[place as usize];
                let centre = wave.grid.centre(cell as usize);
                let (distance, outward) = frame.range(wave.origin, centre);
                let scale = frame.scale(centre);
                let [east, north] = time.derivatives(place as usize, &time_fit);
                let constrained = amplitude_places.as_ref().is_none_or(|places| places.binary_search(key).is_ok());
                let amplitude_term = amplitude.filter(|_| constrained).map_or(f64::NAN, |patch| {
                    // The Laplacian of A over A is that of ln A plus its squared gradient, and ln r is harmonic.
                    let [east, north, laplacian] = patch.derivatives(place as usize, &amplitude_fit);
                    let log_gradient = Point::new(east, north) - outward * (0.5 / distance);
                    wave.amplitude_term((laplacian + log_gradient.dot(log_gradient)) * scale * scale)
                });
                cells.push(WaveCell {
                    cell,
                    gradient: (cone.gradient(centre, (distance, outward)) + Point::new(east, north)) * scale,
                    amplitude_term,
                });
            }
            let Some(surfaces) = surfaces.as_deref_mut() else { continue };
            let centres = cells[first..].iter().map(|one| wave.grid.centre(one.cell as usize));
            let times = time.values(centres.clone(), &time_fit);
            let amplitudes = amplitude.map(|patch| patch.values(centres.clone(), &amplitude_fit));
            for (index, (one, centre)) in cells[first..].iter().zip(centres).enumerate() {
                let (cell, (distance, _)) = (one.cell as usize, frame.range(wave.origin, centre));
                surfaces.time[cell] = (times[index] + cone.time(centre, distance)) as f32;
                surfaces.masked_time[cell] = surfaces.time[cell];
                surfaces.amplitude[cell] =
                    amplitudes.as_ref().map_or(f64::NAN, |logs| logs[index].exp() / distance.sqrt()) as f32;
            }
        }
        cells
    }
}
