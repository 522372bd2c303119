//! The geometry of an array, and the grid and distances that suit it.

use super::straight::MAX_AUTOMATIC_CELLS;
use super::{MapSettings, Method, paper};
use crate::interpolate::Triangles;
use crate::settings::{Choices, Preset};
use crate::statistics::{quantile, round_number};
use crate::survey::{Bounds, Grid, PeriodPicks, Point, Stations};
use crate::{Error, Result};
use std::ops::RangeInclusive;

pub const MAX_CELLS: usize = 4_000_000;
const MIN_STATIONS: usize = 5;
/// In typical gaps: wide enough to bridge one missing cable or station.
const BRIDGED_GAPS: f64 = 2.5;

/// What every period's map of one array shares.
#[derive(Clone, Debug)]
pub struct Site {
    pub grid: Grid,
    /// The longest side (m) of the triangle of stations that a typical place lies in: on cables, their spacing.
    pub gap: f64,
    /// The side (m) of the square that each station has to itself.
    pub spacing: f64,
    pub choices: Choices,
}

impl Site {
    /// The site of the stations that `periods` name, whatever else the station table lists.
    pub fn of_picks(
        stations: &Stations,
        periods: &[&PeriodPicks],
        preset: Preset,
        settings: &MapSettings,
    ) -> Result<Self> {
        let mut named = vec![false; stations.len()];
        for pick in periods.iter().flat_map(|period| &period.picks) {
            named[pick.source as usize] = true;
            named[pick.receiver as usize] = true;
        }
        let points: Vec<Point> =
            stations.positions().iter().zip(named).filter_map(|(&at, named)| named.then_some(at)).collect();
        Self::new(&points, preset, settings)
    }

    pub fn new(points: &[Point], preset: Preset, settings: &MapSettings) -> Result<Self> {
        if points.len() < MIN_STATIONS {
            return Err(Error::invalid(format!(
                "A map needs at least {MIN_STATIONS} stations, and the data have {}. Add the other pairs of the array.",
                points.len()
            )));
        }
        let bounds = Bounds::around(points);
        let Some((gap, area)) =
            gap_and_area(points).filter(|&(_, area)| area > 1e-7 * bounds.size().dot(bounds.size()))
        else {
            return Err(Error::invalid(
                "The stations lie on one line or one spot, so the times have no gradient across it. \
                 A map needs an array that covers an area; check the station coordinates.",
            ));
        };
        let spacing = (area / points.len() as f64).sqrt();
        let mut choices = Choices::default();
        let step = match preset {
            Preset::Mordret2013 => choices.choose("grid", settings.grid, paper::GRID_STEP, paper::REASON),
            Preset::Auto => {
                let mut step = round_number((spacing / 2.5).min(area.sqrt() / 50.0));
                while settings.method == Method::Straight && Grid::cells_to_cover(bounds, step) > MAX_AUTOMATIC_CELLS {
                    step = round_number(1.6 * step);
                }
                choices.choose(
                    "grid",
                    settings.grid,
                    step,
                    "a few cells to a station, and about 50 or more across the array",
                )
            }
        };
        // The margin holds the neighbours that finite differences need.
        let bounds = bounds.padded(step);
        let cells = Grid::cells_to_cover(bounds, step);
        if cells > MAX_CELLS as f64 {
            return Err(Error::invalid(format!(
                "A grid step of {step} m over {:.1} by {:.1} km makes {cells:.0} cells, and the limit is {MAX_CELLS}. \
                 Set a larger `grid`, or look for a station with wrong coordinates.",
                bounds.size().x / 1e3,
                bounds.size().y / 1e3
            )));
        }
        Ok(Self { grid: Grid::covering(bounds, step), gap, spacing, choices })
    }

    /// Stations per square metre.
    pub fn density(&self) -> f64 {
        self.spacing.powi(-2)
    }

    pub(super) fn bridged_gap(&self) -> f64 {
        BRIDGED_GAPS * self.gap
    }

    /// The distances (m) from a source at which receivers are used, for waves of this period and typical velocity.
    pub fn distances(
        &self,
        (period, velocity): (f64, f64),
        preset: Preset,
        settings: &MapSettings,
        choices: &mut Choices,
    ) -> RangeInclusive<f64> {
        let ([near, far], [near_reason, far_reason]) = match preset {
            Preset::Mordret2013 => {
                (paper::WAVELENGTHS.map(|count| count * paper::VELOCITY * period), [paper::REASON; 2])
            }
            Preset::Auto => (
                [velocity * period, (6.0 * velocity * period).max(8.0 * self.gap)],
                [
                    "one wavelength, to clear the near field",
                    "six wavelengths or eight station gaps, whichever is longer",
                ],
            ),
        };
        choices.choose("min_distance", settings.min_distance, near, near_reason)
            ..=choices.choose("max_distance", settings.max_distance, far, far_reason)
    }
}

/// The typical gap (m) and the area (m^2) that the stations cover.
fn gap_and_area(points: &[Point]) -> Option<(f64, f64)> {
    let mut sizes: Vec<(f64, f64)> = Triangles::of(points).sizes().collect();
    // Long triangles across bays in the outline, or out to a remote station, are no part of the array.
    let longest = 3.0 * quantile(&mut sizes.iter().map(|size| size.0).collect::<Vec<_>>(), 0.8);
    sizes.retain(|size| size.0 <= longest);
    sizes.sort_by(|a, b| a.0.total_cmp(&b.0));
    let area: f64 = sizes.iter().map(|size| size.1).sum();
    let mut covered = 0.0;
    let middle = sizes.iter().find(|size| {
        covered += size.1;
        covered >= area / 2.0
    })?;
    Some((middle.0, area))
}

/// The first `count` of `candidates`, in an order whose every beginning is spread over the array.
pub fn spread_order(positions: &[Point], candidates: &[u32], count: usize) -> Vec<u32> {
    /// Bounds the quadratic search; by then the order no longer shows.
    const MAX_DISTANCES: usize = 50_000_000;
    let at = |station: u32| positions[station as usize];
    let mut left: Vec<(u32, f64)> = candidates.iter().map(|&station| (station, f64::INFINITY)).collect();
    // Ties go by position, so that the order of the station table changes nothing.
    left.sort_by(|a, b| at(a.0).x.total_cmp(&at(b.0).x).then(at(a.0).y.total_cmp(&at(b.0).y)));
    let centre = left.iter().fold(Point::default(), |sum, entry| sum + at(entry.0)) * (1.0 / left.len() as f64);
    let mut next =
        (0..left.len()).min_by(|&a, &b| at(left[a].0).distance(centre).total_cmp(&at(left[b].0).distance(centre)));
    let mut order = Vec::new();
    while let Some(index) = next.filter(|_| order.len() < count.min(MAX_DISTANCES / candidates.len().max(1))) {
        let (station, _) = left.swap_remove(index);
        order.push(station);
        let mut furthest = -1.0;
        next = None;
        for (index, (other, nearest)) in left.iter_mut().enumerate() {
            let offset = at(*other) - at(station);
            *nearest = nearest.min(offset.dot(offset));
            if *nearest > furthest {
                (furthest, next) = (*nearest, Some(index));
            }
        }
    }
    left.sort_by(|a, b| b.1.total_cmp(&a.1));
    order.extend(left.iter().map(|entry| entry.0).take(count - order.len()));
    order
}
