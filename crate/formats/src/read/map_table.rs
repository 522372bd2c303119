//! The map CSV that `map` and `group` write, read back onto its grid and into its frame.

use super::content::{Outcome, Reading, refuse};
use crate::text::{Line, Lines, Role, Row, Table};
use phasefront_core::survey::{
    Bounds, Branch, Frame, Grid, LonLat, Point, Projection, VelocityKind, VelocityMap, Wave,
};
use std::collections::BTreeMap;

/// In all the maps of one file, empty ones included.
const MAX_CELLS: f64 = 40e6;
/// How far from the centre of its cell a row may lie, in cells.
const SLACK: f64 = 0.02;

pub struct MapFile {
    pub name: String,
    pub frame: Frame,
    /// By branch, and then by ascending period. A cell with no count in the file has a count of 1.
    pub maps: Vec<VelocityMap>,
}

struct Cell {
    centre: Point,
    place: Option<LonLat>,
    velocity: f32,
    sigma: f32,
    count: u32,
}

pub fn find(head: &[Line]) -> Option<Table> {
    Table::find(head, |columns| {
        columns.has(&[Role::Velocity])
            && (columns.has(&[Role::East, Role::North]) || columns.has(&[Role::Longitude, Role::Latitude]))
    })
}

/// From the columns `wave`, `mode` and `velocity_type`, each of which may be absent or empty.
pub fn branch_of(row: &Row) -> Result<Branch, String> {
    let wave = match row.text(Role::Wave).to_lowercase().as_str() {
        "" | "rayleigh" | "r" | "scholte" => Wave::Rayleigh,
        "love" | "l" => Wave::Love,
        other => return Err(format!("its wave, \"{other:.40}\", is neither rayleigh nor love")),
    };
    let kind = match row.text(Role::Kind).to_lowercase().as_str() {
        "" | "phase" | "c" => VelocityKind::Phase,
        "group" | "u" => VelocityKind::Group,
        other => return Err(format!("its velocity type, \"{other:.40}\", is neither phase nor group")),
    };
    match row.optional(Role::Mode)?.unwrap_or(0.0) {
        mode if mode.fract() == 0.0 && (0.0..1000.0).contains(&mode) => Ok(Branch { wave, mode: mode as u32, kind }),
        mode => Err(format!("its mode, {mode}, is not a whole number from 0")),
    }
}

pub fn read(table: &Table, lines: &mut Lines, reading: &mut Reading) -> Outcome<MapFile> {
    let has_unit = |role| table.columns.get(role).is_some_and(|column| column.unit.is_some());
    if !table.columns.has(&[Role::Period]) || ![Role::East, Role::North, Role::Velocity].into_iter().all(has_unit) {
        return refuse("A map needs the columns period_s, x_m, y_m and velocity_m_s, as Phasefront writes them.");
    }
    // The bits of a positive number sort as it does.
    let mut groups: BTreeMap<(Branch, u64), Vec<Cell>> = BTreeMap::new();
    let mut take = |row: &Row| {
        let period = row.number(Role::Period)?;
        let Some(velocity) = row.optional(Role::Velocity)? else { return Ok(()) };
        let centre = Point::new(row.number(Role::East)?, row.number(Role::North)?);
        if !(period > 0.0 && (1e-3..1e6).contains(&velocity) && centre.length() < 1e9) {
            return Err(format!("a period of {period} s and {velocity} m/s at that place are impossible"));
        }
        let place = row.optional(Role::Longitude)?.zip(row.optional(Role::Latitude)?);
        let cell = Cell {
            centre,
            place: place.map(|(lon, lat)| LonLat { lon, lat }),
            velocity: velocity as f32,
            sigma: row.optional(Role::Sigma)?.filter(|sigma| *sigma >= 0.0).map_or(f32::NAN, |sigma| sigma as f32),
            count: row.optional(Role::Count)?.map_or(1, |count| (count as u32).max(1)),
        };
        groups.entry((branch_of(row)?, period.to_bits())).or_default().push(cell);
        Ok(())
    };
    table.for_each_row(lines, reading, |row| Ok(take(row)))?;
    let mut cells_left = MAX_CELLS;
    let mut maps = Vec::new();
    for (&(branch, period), cells) in &groups {
        let period = f64::from_bits(period);
        let Some(grid) = grid_of(cells, &mut cells_left) else {
            return refuse(format!("Its cells at {period} s do not lie on one square grid. Export the map again."));
        };
        let mut map = VelocityMap { branch, ..VelocityMap::unresolved(period, grid) };
        for cell in cells {
            let Some(index) = grid.cell_at(cell.centre).filter(|&index| map.count[index] == 0) else {
                return refuse(format!("It has two rows for one cell at {period} s. Keep each map in its own file."));
            };
            (map.velocity[index], map.sigma[index], map.count[index]) = (cell.velocity, cell.sigma, cell.count);
        }
        maps.push(map);
    }
    let Some(step) = maps.iter().map(|map| map.grid.step).reduce(f64::min) else {
        return refuse("None of its rows has a velocity.");
    };
    let Some(frame) = frame_of(&groups.values().flatten().collect::<Vec<_>>(), step) else {
        return refuse("Its lon and lat do not go with its x_m and y_m. Export the map again, or remove lon and lat.");
    };
    Ok(MapFile { name: reading.path.clone(), frame, maps })
}

fn grid_of(cells: &[Cell], cells_left: &mut f64) -> Option<Grid> {
    let centres: Vec<Point> = cells.iter().map(|cell| cell.centre).collect();
    let bounds = Bounds::around(&centres);
    let span = bounds.size().x.max(bounds.size().y);
    let least_gap = |coordinate: fn(&Point) -> f64| {
        let mut values: Vec<f64> = centres.iter().map(coordinate).collect();
        values.sort_by(f64::total_cmp);
        values.windows(2).map(|pair| pair[1] - pair[0]).filter(|&gap| gap > 1e-5).fold(f64::INFINITY, f64::min)
    };
    let gap = least_gap(|point| point.x).min(least_gap(|point| point.y));
    // The whole span gives the step more exactly than one gap between rounded numbers. A lone cell has no size.
    let step = if gap.is_finite() { span / (span / gap).round() } else { 1.0 };
    *cells_left -= Grid::cells_to_cover(bounds, step);
    let count = |length: f64| (length / step).round() as usize + 1;
    let grid = (*cells_left >= 0.0).then(|| Grid {
        origin: bounds.min,
        step,
        columns: count(bounds.size().x),
        rows: count(bounds.size().y),
    })?;
    let is_centred =
        |&point: &Point| grid.cell_at(point).is_some_and(|cell| grid.centre(cell).distance(point) <= SLACK * step);
    centres.iter().all(is_centred).then_some(grid)
}

/// The projection that puts each cell's longitude and latitude at its x and y.
fn frame_of(cells: &[&Cell], step: f64) -> Option<Frame> {
    let placed = || cells.iter().filter_map(|cell| Some((cell.centre, cell.place?)));
    let Some((centre, place)) = placed().min_by(|a, b| a.0.length().total_cmp(&b.0.length())) else {
        return Some(Frame::Local);
    };
    // Moving the projection's centre by the misfit converges as fast as the meridians are parallel.
    let projection = (0..60).fold(Projection::centred_on(place), |projection, _| {
        Projection::centred_on(projection.inverse(projection.forward(place) - centre))
    });
    let fits = |(centre, place): (Point, LonLat)| projection.forward(place).distance(centre) <= step / 4.0;
    placed().step_by(cells.len() / 200 + 1).all(fits).then_some(Frame::Geographic(projection))
}
