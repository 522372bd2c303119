//! Puts the maps of two sets on one grid, period by period, or says why it cannot.

use super::{Comparison, PeriodChange};
use crate::settings::is_same_period;
use phasefront_core::survey::{Bounds, Frame, Grid, Point, VelocityMap};
use phasefront_core::time_lapse::{Change, regridded};
use phasefront_core::{Error, Result};
use phasefront_formats::MapFile;

/// In all the maps of one period together.
const MAX_VALUES: f64 = 100e6;

pub fn two_frames() -> Error {
    Error::invalid(
        "Some of the data have longitudes and latitudes and some only x and y, so their cells cannot be matched. \
         Make all the maps with the same kind of station table.",
    )
}

fn listed(periods: &[f64]) -> String {
    periods.iter().map(f64::to_string).collect::<Vec<_>>().join(", ")
}

/// Each set has a file, and each file a map. With no `asked` periods, all that both sets have are compared.
pub fn compare(sets: &[Vec<MapFile>; 2], asked: &[f64]) -> Result<Comparison> {
    let (first, mut warnings) = (&sets[0][0], Vec::new());
    let (frame, branch) = (first.frame, first.maps[0].branch);
    for file in sets.iter().flatten() {
        if (file.frame == Frame::Local) != (frame == Frame::Local) {
            return Err(Error::invalid(format!("{} and {} differ. {}", first.name, file.name, two_frames())));
        }
        if let Some(other) = file.maps.iter().find(|map| map.branch != branch) {
            return Err(Error::invalid(format!(
                "{} maps the {branch}, and {} the {}. Compare maps of one wave, mode and kind of velocity. \
                 A file without `wave` and `mode` columns counts as the Rayleigh fundamental; if it is not, map it again.",
                first.name, file.name, other.branch
            )));
        }
    }
    let [before, after] = sets.each_ref().map(|set| {
        let mut periods: Vec<f64> = set.iter().flat_map(|file| &file.maps).map(|map| map.period).collect();
        periods.sort_by(f64::total_cmp);
        periods.dedup_by(|a, b| is_same_period(*a, *b));
        periods
    });
    let has = |periods: &[f64], period: f64| periods.iter().any(|&other| is_same_period(period, other));
    let shared: Vec<f64> = before.iter().copied().filter(|&period| has(&after, period)).collect();
    let held = format!("The maps before are at {} s, and those after at {} s.", listed(&before), listed(&after));
    if shared.is_empty() || asked.iter().any(|&period| !has(&shared, period)) {
        return Err(Error::invalid(format!("{held} Choose `periods` that both have, or map them again.")));
    }
    if asked.is_empty() && shared.len() < before.len().max(after.len()) {
        warnings.push(format!("{held} Only the periods of both are compared."));
    }
    let mut periods = Vec::new();
    for period in shared.into_iter().filter(|&period| asked.is_empty() || has(asked, period)) {
        let compared = at_period(sets, period, &frame, &mut warnings)?;
        if compared.change.change.iter().any(|value| value.is_finite()) {
            periods.push(compared);
        } else {
            warnings.push(format!("At {period} s no cell is resolved both before and after."));
        }
    }
    if periods.is_empty() {
        return Err(no_overlap());
    }
    if periods.iter().any(|one| one.counts.contains(&1)) {
        warnings.push("A set of one map has no scatter to test against, so there are no p-values. Add more.".into());
    }
    let members = sets.each_ref().map(|set| set.iter().map(|file| file.name.clone()).collect());
    Ok(Comparison { branch, frame, stations: None, members, periods, warnings })
}

fn no_overlap() -> Error {
    Error::invalid("No cell is resolved both before and after. Check that the two sets map the same ground.")
}

fn at_period(sets: &[Vec<MapFile>; 2], period: f64, frame: &Frame, warnings: &mut Vec<String>) -> Result<PeriodChange> {
    let maps: [Vec<(&MapFile, &VelocityMap)>; 2] = sets.each_ref().map(|set| {
        let all = set.iter().flat_map(|file| file.maps.iter().map(move |map| (file, map)));
        all.filter(|(_, map)| is_same_period(map.period, period)).collect()
    });
    // A cell that no map before has cannot be compared, so those maps alone bound the grid.
    let corners = maps[0].iter().flat_map(|(file, map)| {
        let Bounds { min, max } = map.grid.bounds();
        let corners = [min, max, Point::new(min.x, max.y), Point::new(max.x, min.y)];
        corners.into_iter().filter_map(|corner| file.frame.point_in(frame, corner))
    });
    let (bounds, lattice) = (Bounds::around(&corners.collect::<Vec<_>>()), maps[0][0].1.grid);
    let counts = maps.each_ref().map(Vec::len);
    let values = Grid::cells_to_cover(bounds, lattice.step) * (counts[0] + counts[1]) as f64;
    if !(0.0..MAX_VALUES).contains(&values) {
        return Err(Error::invalid(format!(
            "The maps at {period} s lie too far apart, or have too many cells, to share a grid. \
             Check that they map the same ground, or use a coarser `grid`."
        )));
    }
    let grid = lattice.extended_to(bounds);
    let mut fields: [Vec<Vec<f32>>; 2] = Default::default();
    for (set, maps) in fields.iter_mut().zip(&maps) {
        for (file, map) in maps {
            let (values, is_interpolated) = regridded(&map.velocity, (&map.grid, &file.frame), (&grid, frame));
            let is_copy = |other: &Vec<f32>| other.iter().zip(&values).all(|(a, b)| a.to_bits() == b.to_bits());
            let doubts = [
                (
                    is_interpolated,
                    "is on another grid, and is interpolated onto that of the first map before. \
                    That smooths it, which can pass for a small change.",
                ),
                (set.iter().any(is_copy), "repeats another map of its set, which makes the p-values too small."),
            ];
            for (_, doubt) in doubts.iter().filter(|(is_so, _)| *is_so) {
                let warning = format!("{} {doubt}", file.name);
                if !warnings.contains(&warning) {
                    warnings.push(warning);
                }
            }
            set.push(values);
        }
    }
    Ok(PeriodChange { period, grid, counts, change: Change::between(&fields[0], &fields[1]) })
}
