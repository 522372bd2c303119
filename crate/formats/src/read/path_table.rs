//! Rows that start `lat1 lon1 lat2 lon2`: SeisLib's velocities at one period, and Kaestle's times at many.

use super::content::{Content, Document, Outcome, Reading, refuse};
use super::site::{Position, Site};
use super::times::{Period, TimeTable, is_measurement, measured_by_title, period_by_name, plain_pick};
use crate::text::{Line, Lines, plain_numbers};

fn ends(row: &[f64]) -> Option<[Position; 2]> {
    let &[lat1, lon1, lat2, lon2, _, ..] = row else { return None };
    Some([Position::degrees(lon1, lat1)?, Position::degrees(lon2, lat2)?])
}

/// The periods in Kaestle's comment line.
pub fn listed_periods(head: &[Line]) -> Option<Vec<f64>> {
    head.iter().filter_map(Line::comment).find_map(|comment| {
        let (label, list) = comment.split_once(':')?;
        let mut periods = Vec::new();
        let is_list = label.trim().eq_ignore_ascii_case("periods") && plain_numbers(list, &mut periods);
        let has_paths = head.iter().filter_map(Line::numbers).any(|row| ends(&row).is_some());
        (is_list && has_paths && !periods.is_empty() && periods.iter().all(|&period| is_measurement(period)))
            .then_some(periods)
    })
}

/// Five or six numbers a row are common, so these must also be paths between stations that recur, or be named so.
pub fn is_seislib(head: &[Line], file_name: &str) -> bool {
    let rows: Vec<_> = head.iter().filter(|line| line.comment().is_none()).map(Line::numbers).collect();
    let paths: Vec<_> = rows.iter().flatten().filter(|row| row.len() <= 6).filter_map(|row| ends(row)).collect();
    let sites: std::collections::HashSet<_> = paths.iter().flatten().collect();
    let recur = 4 * sites.len() <= 7 * paths.len() || file_name.starts_with("input_");
    !paths.is_empty() && rows.len() - paths.len() <= (3 + rows.len() / 10).min(paths.len() - 1) && recur
}

pub fn read_seislib(lines: &mut Lines, reading: &mut Reading) -> Outcome<Document> {
    let mut times = read(&[period_by_name(reading)?], lines, reading)?;
    times.find_velocity_unit(reading);
    Ok(Document { format: "SeisLib velocities", content: Content::Times(times) })
}

pub fn read_kaestle(periods: &[f64], lines: &mut Lines, reading: &mut Reading) -> Outcome<Document> {
    Ok(Document { format: "Kaestle's travel times", content: Content::Times(read(periods, lines, reading)?) })
}

fn read(periods: &[f64], lines: &mut Lines, reading: &mut Reading) -> Outcome<TimeTable> {
    let title = lines.head().iter().filter_map(Line::comment).collect::<Vec<_>>().join(" ");
    let measured = measured_by_title(&title, reading);
    let (mut times, mut row) = (TimeTable::default(), Vec::new());
    while let Some(line) = lines.next_line()? {
        if line.comment().is_some() {
            continue;
        }
        // A last column of standard deviations is optional.
        let fits = plain_numbers(&line.text, &mut row) && (4 + periods.len()..=5 + periods.len()).contains(&row.len());
        let Some([from, to]) = ends(&row).filter(|_| fits) else {
            reading.skip_row(line.number, &format!("it is not lat1 lon1 lat2 lon2 and {} more numbers", periods.len()));
            continue;
        };
        let pair = [times.sites.number(&Site::new(None, Some(from)))?, times.sites.number(&Site::new(None, Some(to)))?];
        for (&period, &value) in periods.iter().zip(&row[4..]).filter(|(_, value)| !value.is_nan()) {
            if is_measurement(value) {
                times.push(measured, Period::seconds(period), plain_pick(pair, value))?;
            } else {
                reading.skip_row(line.number, &format!("its value at {period} s, {value}, is not above zero"));
            }
        }
    }
    match (times.count, reading.bad_rows.first()) {
        (0, Some(first)) => refuse(format!("None of its rows can be read. {first}")),
        (0, None) => refuse("It holds no measurements."),
        _ => Ok(times),
    }
}
