//! DSurfTomo: `# lat lon period_index wave type` opens a source, and rows `lat lon km/s` follow.

use super::content::{Content, Document, Outcome, Reading, refuse};
use super::site::{Position, Site};
use super::times::{Measured, Period, TimeTable, is_measurement, plain_pick};
use crate::settings::{VelocityKind, Wave};
use crate::text::{Line, Lines, plain_numbers};

/// The periods (s) in `DSurfTomo.in`: Rayleigh phase, Rayleigh group, Love phase and Love group.
#[derive(PartialEq)]
pub struct PeriodLists([Vec<f64>; 4]);

impl PeriodLists {
    pub fn period(&self, measured: Measured, index: usize) -> Option<f64> {
        let list =
            2 * usize::from(measured.wave == Some(Wave::Love)) + usize::from(measured.kind == VelocityKind::Group);
        self.0[list].get(index.checked_sub(1)?).copied()
    }
}

fn source_line(line: &Line) -> Option<(Position, Measured, Period)> {
    let mut numbers = Vec::new();
    let (true, &[lat, lon, index, wave, kind]) = (plain_numbers(line.comment()?, &mut numbers), &numbers[..]) else {
        return None;
    };
    let wave = match wave {
        1.0 => Wave::Love,
        2.0 => Wave::Rayleigh,
        _ => return None,
    };
    let kind = match kind {
        0.0 => VelocityKind::Phase,
        1.0 => VelocityKind::Group,
        _ => return None,
    };
    let measured = Measured { wave: Some(wave), kind, mode: 0 };
    (index >= 1.0 && index.fract() == 0.0).then_some((
        Position::degrees(lon, lat)?,
        measured,
        Period::Listed(index as usize),
    ))
}

pub fn is_data(head: &[Line]) -> bool {
    head.iter().take(5).any(|line| source_line(line).is_some())
}

pub fn read_data(lines: &mut Lines, reading: &mut Reading) -> Outcome<Document> {
    let mut times = TimeTable { velocity_unit: Some(1e3), ..TimeTable::default() };
    let (mut source, mut row) = (None, Vec::new());
    while let Some(line) = lines.next_line()? {
        if line.comment().is_some() {
            source = source_line(line);
            continue;
        }
        let receiver = match (plain_numbers(&line.text, &mut row), &row[..]) {
            (true, &[lat, lon, velocity, ..]) if is_measurement(velocity) => Position::degrees(lon, lat),
            _ => None,
        };
        match (source, receiver) {
            (Some((from, measured, period)), Some(to)) => {
                let mut number = |position| times.sites.number(&Site::new(None, Some(position)));
                let pair = [number(from)?, number(to)?];
                times.push(measured, period, plain_pick(pair, row[2]))?;
            }
            (None, _) => reading.skip_row(line.number, "no line `# lat lon period wave type` gives its source"),
            (_, None) => {
                // It may be a source line that lost its mark, and the rows below would then go to the wrong source.
                source = source.filter(|_| row.len() <= 3);
                reading.skip_row(line.number, "it is not a latitude, a longitude and a velocity");
            }
        }
    }
    Ok(Document { format: "DSurfTomo data", content: Content::Times(times) })
}

/// Where the period lists start, if this is a `DSurfTomo.in`.
pub fn find_periods(head: &[Line]) -> Option<usize> {
    head.iter().position(|line| line.text.to_lowercase().contains("kmaxrc"))
}

pub fn read_periods(head: &[Line]) -> Outcome<Document> {
    let mut numbers = head.iter().flat_map(|line| {
        line.text.split([' ', '\t', ',']).filter(|word| !word.is_empty()).map_while(|word| word.parse::<f64>().ok())
    });
    let mut lists: [Vec<f64>; 4] = Default::default();
    for list in &mut lists {
        let count = numbers.next().filter(|count| count.fract() == 0.0);
        list.extend(numbers.by_ref().take(count.unwrap_or(0.0) as usize).filter(|&period| is_measurement(period)));
        if count != Some(list.len() as f64) {
            return refuse("Its lists of periods do not match the counts kmaxRc, kmaxRg, kmaxLc and kmaxLg.");
        }
    }
    Ok(Document { format: "DSurfTomo periods", content: Content::PeriodLists(PeriodLists(lists)) })
}
