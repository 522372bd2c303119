//! Station tables, with a header or without, and FDSN's text.

use super::content::{Content, Document, Outcome, Reading, ask, refuse};
use super::site::{Position, Site};
use crate::limits::MAX_SITES;
use crate::settings::{CoordinateUnits, DecimalMark};
use crate::text::{Columns, Fields, Line, Lines, Role, SEPARATORS, Table, number};
use phasefront_core::survey::{Bounds, Point};
use std::collections::HashSet;
use unicode_normalization::UnicodeNormalization;

impl CoordinateUnits {
    pub(crate) fn position(self, first: f64, second: f64) -> Option<Position> {
        match self {
            Self::LonLat => Position::degrees(first, second),
            Self::LatLon => Position::degrees(second, first),
            Self::Metres => Position::metres(first, second),
            Self::Kilometres => Position::metres(first * 1e3, second * 1e3),
        }
    }
}

pub fn with_header(head: &[Line]) -> Option<Table> {
    use Role::{East, Latitude, Longitude, Name, North};
    Table::find(head, |columns| columns.has(&[Name, Longitude, Latitude]) || columns.has(&[Name, East, North]))
}

/// Rows of a name and two coordinates, perhaps with a network and an elevation, below at most a short title.
///
/// Names that are numbers count only in the file that the user calls the station table: any numbers would pass.
pub fn without_header(head: &[Line], is_station_table: bool) -> Option<Table> {
    let is_number = |cell: &str| number(cell, DecimalMark::Point).or(number(cell, DecimalMark::Comma)).is_some();
    SEPARATORS.into_iter().find_map(|separator| {
        let rows = head.iter().enumerate().filter(|(_, line)| line.comment().is_none());
        let rows = rows.map(|(index, line)| (index, Fields::of(&line.text, separator)));
        let has_coordinates = |row: &Fields| row.count() >= 3 && row.iter().filter(|cell| is_number(cell)).count() >= 2;
        let (rows, others): (Vec<_>, Vec<_>) =
            rows.filter(|(_, row)| row.count() > 0).partition(|(_, row)| has_coordinates(row));
        let width = rows.get(rows.len() / 2)?.1.count();
        let share = |test: &dyn Fn(&Fields) -> bool| {
            rows.iter().filter(|(_, row)| test(row)).count() as f64 / rows.len() as f64
        };
        let is_plausible = rows.len() >= 2 && others.len() <= (3 + rows.len() / 10).min(rows.len()) && width <= 6;
        if !(is_station_table || is_plausible) {
            return None;
        }
        let numeric: Vec<bool> = (0..width).map(|column| share(&|row| is_number(row.get(column))) > 0.8).collect();
        let is_unique =
            |column| 10 * rows.iter().map(|(_, row)| row.get(column)).collect::<HashSet<_>>().len() > 8 * rows.len();
        let is_network = |column| share(&|row| row.get(column).len() <= 2) == 1.0 && !is_unique(column);
        let is_whole = |column| share(&|row| row.get(column).bytes().all(|digit| digit.is_ascii_digit())) == 1.0;
        let (name, network, first) = match numeric[..] {
            [false, true, true, ..] => (0, None, 1),
            [false, false, true, true, ..] if is_network(0) => (1, Some(0), 2),
            [false, false, true, true, ..] if is_network(1) => (0, Some(1), 2),
            [true, false, true, true, ..] if is_whole(0) => (1, None, 2),
            [true, true, false, ..] => (2, None, 0),
            [true, true, true, false] => (3, None, 0),
            [true, true, true, ..] if is_station_table && is_whole(0) => (0, None, 1),
            _ => return None,
        };
        let mut places = vec![(Role::Name, name), (Role::East, first), (Role::North, first + 1)];
        places.extend(network.map(|column| (Role::Network, column)));
        (is_station_table || is_unique(name))
            .then(|| Table::headerless(Columns::placed(&places, width), separator, rows[0].0))
    })
}

pub fn read(table: &Table, has_header: bool, lines: &mut Lines, reading: &mut Reading) -> Outcome<Document> {
    let has_plane = table.columns.has(&[Role::East, Role::North]);
    let in_degrees = table.columns.has(&[Role::Longitude, Role::Latitude])
        && (!has_plane || table.is_filled(lines.head(), Role::Longitude));
    let roles = if in_degrees { [Role::Longitude, Role::Latitude] } else { [Role::East, Role::North] };
    let mut rows = Vec::new();
    table.for_each_row(lines, reading, |row| {
        if rows.len() == MAX_SITES {
            return refuse(format!("It has over {MAX_SITES} rows, which is the limit for a station table."));
        }
        Ok((|| {
            let network = row.text(Role::Network).nfkc().collect::<String>().to_uppercase();
            let name = match (network, row.name(Role::Name)?) {
                (_, name) if name.eq_ignore_ascii_case("total") => return Err("it is a total, not a station".into()),
                (network, name) if network.is_empty() || name.starts_with(&format!("{network}.")) => name.into(),
                (network, name) => format!("{network}.{name}"),
            };
            rows.push((row.line, name, Point::new(row.number(roles[0])?, row.number(roles[1])?)));
            Ok(())
        })())
    })?;
    let units = match roles.map(|role| table.columns.get(role).and_then(|column| column.unit)) {
        _ if in_degrees => CoordinateUnits::LonLat,
        [Some(_), Some(_)] => CoordinateUnits::Metres,
        [None, None] => find_units(&rows.iter().map(|row| row.2).collect::<Vec<_>>(), has_header, reading)?,
        _ => return refuse("Only one of its coordinates has a unit. Name them x_m and y_m, or x_km and y_km."),
    };
    let mut stations = Vec::with_capacity(rows.len());
    for (line, name, point) in rows {
        let Some(position) = units.position(point.x, point.y) else {
            return refuse(format!(
                "Line {line} puts station {name} at {}, {}, which is not on the Earth. \
                 Check the unit, and that the two columns are not swapped.",
                point.x, point.y
            ));
        };
        stations.push(Site::new(Some(&name), Some(position)));
    }
    Ok(Document { format: "station table", content: Content::Stations(stations) })
}

/// The unit of coordinates that give none: assumed where their size leaves little doubt, else asked for.
fn find_units(points: &[Point], called_x_and_y: bool, reading: &mut Reading) -> Outcome<CoordinateUnits> {
    if let Some(units) = reading.settings.coordinate_units {
        return Ok(units);
    }
    let Bounds { min, max } = Bounds::around(points);
    let reach = |low: f64, high: f64| low.abs().max(high.abs());
    // A local frame starts near zero, while a longitude beyond 90 belongs to an array that stays far from it.
    let is_longitude = |values: &mut dyn Iterator<Item = f64>| {
        values
            .map(f64::abs)
            .fold((true, false), |(all, any), value| (all && (45.0..=360.0).contains(&value), any || value > 90.0))
            == (true, true)
    };
    let could_be_utm_kilometres =
        min.x > 100.0 && max.x < 900.0 && min.y > 0.0 && max.y < 10_000.0 && min.y > max.y - min.y;
    let (units, meaning) = if reach(min.x, max.x).max(reach(min.y, max.y)) > 360.0 && !could_be_utm_kilometres {
        (CoordinateUnits::Metres, "metres east and north")
    } else if is_longitude(&mut points.iter().map(|point| point.x)) && reach(min.y, max.y) <= 90.0 {
        (CoordinateUnits::LonLat, "longitude and latitude")
    } else if is_longitude(&mut points.iter().map(|point| point.y)) && reach(min.x, max.x) <= 90.0 && !called_x_and_y {
        (CoordinateUnits::LatLon, "latitude and longitude")
    } else {
        let text = format!(
            "{} does not say what its coordinates are, such as {}, {}. What are they?",
            reading.path, points[0].x, points[0].y
        );
        return ask(text, "coordinate_units", &["lon_lat", "lat_lon", "metres", "kilometres"]);
    };
    reading.assume(format!("The coordinates in {} are taken as {meaning}.", reading.path), Some("coordinate_units"));
    Ok(units)
}
