//! Travel-time tables with a header, the output of `measure` among them.

use super::content::{Content, Document, Outcome, Reading, Refusal, refuse};
use super::site::{Position, Site, Sites};
use super::times::{Measured, Period, TimeTable, is_measurement, measured_by_title, period_by_name};
use crate::settings::{VelocityKind, Wave};
use crate::text::{Columns, Line, Lines, Role, Row, Table};
use phasefront_core::survey::{Pick, Status};
use std::collections::HashMap;
use unicode_normalization::UnicodeNormalization;

/// The columns that can give the measurement, best first.
const VALUES: [Role; 4] = [Role::Time, Role::Velocity, Role::GroupTime, Role::GroupVelocity];
const ENDS: [[Role; 3]; 2] = [
    [Role::Source, Role::SourceLongitude, Role::SourceLatitude],
    [Role::Receiver, Role::ReceiverLongitude, Role::ReceiverLatitude],
];

fn has_names(columns: &Columns) -> bool {
    columns.has(&[Role::Source, Role::Receiver])
}

fn has_places(columns: &Columns) -> bool {
    ENDS.iter().all(|end| columns.has(&end[1..]))
}

pub fn find(head: &[Line]) -> Option<Table> {
    Table::find(head, |columns| has_names(columns) || has_places(columns))
}

/// Why a row is not taken: something in it alone, or in the whole file.
enum Problem {
    Row(String),
    File(Refusal),
}

impl From<String> for Problem {
    fn from(problem: String) -> Self {
        Self::Row(problem)
    }
}

/// What a row says, as far as that does not depend on the rows of its own batch.
struct Entry {
    period: f64,
    measured: Measured,
    /// Those of the stations that earlier batches named.
    ends: [Option<u32>; 2],
    /// The time, the amplitude and the signal-to-noise ratio.
    values: [f32; 3],
    /// `None` for a word that is no status.
    status: Option<Status>,
}

struct Reader {
    value: Role,
    period: Option<f64>,
    measured: Measured,
    has_names: bool,
    has_places: bool,
    has_status: bool,
    /// Whether any column says what each row measures.
    has_labels: bool,
    unknown_status: Option<String>,
    /// Saves building a site for each of millions of rows.
    numbers_by_name: HashMap<String, u32>,
    times: TimeTable,
}

pub fn read(table: &Table, lines: &mut Lines, reading: &mut Reading) -> Outcome<Document> {
    let columns = &table.columns;
    let Some((value, column)) = VALUES.iter().find_map(|&role| Some((role, columns.get(role)?))) else {
        return refuse("It lists pairs of stations, but has no column time_s or velocity_m_s.");
    };
    let mut measured = measured_by_title(&table.title, reading);
    if matches!(value, Role::GroupTime | Role::GroupVelocity) {
        measured.kind = VelocityKind::Group;
    }
    let has_period = columns.has(&[Role::Period]) || columns.has(&[Role::Frequency]);
    let mut reader = Reader {
        value,
        period: if has_period { None } else { Some(period_by_name(reading)?) },
        measured,
        has_names: has_names(columns),
        has_places: has_places(columns),
        has_status: columns.has(&[Role::Status]),
        has_labels: [Role::Wave, Role::Kind, Role::Mode].iter().any(|&role| columns.has(&[role])),
        unknown_status: None,
        numbers_by_name: HashMap::new(),
        times: TimeTable::default(),
    };
    table.for_each_parsed(lines, reading, &mut reader, Reader::parse, &mut |reader, entry, row| match reader
        .take(entry, row)
    {
        Ok(()) => Ok(Ok(())),
        Err(Problem::Row(problem)) => Ok(Err(problem)),
        Err(Problem::File(refusal)) => Err(refusal),
    })?;
    if let Some(word) = reader.unknown_status {
        reading.assume(format!("Only rows with the status kept are used. \"{word:.40}\" counts as rejected."), None);
    }
    let mut times = reader.times;
    times.has_distance_unit = columns.get(Role::Distance).is_some_and(|column| column.unit.is_some());
    match (value, column.unit) {
        (Role::Time | Role::GroupTime, _) => {}
        (_, Some(_)) => times.velocity_unit = Some(1.0),
        (_, None) => times.find_velocity_unit(reading),
    }
    Ok(Document { format: "travel-time table", content: Content::Times(times) })
}

impl Reader {
    fn parse(&self, row: &Row) -> Result<Entry, String> {
        let period = match (self.period, row.optional(Role::Period)?) {
            (Some(period), _) | (_, Some(period)) => period,
            _ => 1.0 / row.optional(Role::Frequency)?.ok_or_else(|| String::from("its period is missing"))?,
        };
        if !is_measurement(period) {
            return Err(format!("its period, {period} s, is not above zero"));
        }
        let mut status = if self.has_status { status_of(row.text(Role::Status)) } else { Some(Status::Kept) };
        let value = row.optional(self.value)?;
        match value {
            None if status == Some(Status::Kept) => status = Some(Status::Rejected),
            Some(value) if status == Some(Status::Kept) && !is_measurement(value) => {
                return Err(format!("its time or velocity, {value}, is not above zero"));
            }
            _ => {}
        }
        let single = |value: Option<f64>| value.map_or(f32::NAN, |value| value as f32);
        let (amplitude, snr) = (single(row.optional(Role::Amplitude)?), single(row.optional(Role::Snr)?));
        let measured = if self.has_labels { self.measured(row)? } else { self.measured };
        let known = |[name, ..]: [Role; 3]| self.numbers_by_name.get(row.name(name).ok()?).copied();
        Ok(Entry { period, measured, ends: ENDS.map(known), values: [single(value), amplitude, snr], status })
    }

    fn take(&mut self, entry: Entry, row: &Row) -> Result<(), Problem> {
        let Entry { period, measured, ends, values: [time, amplitude, snr], status } = entry;
        let mut end = |side: usize| ends[side].map_or_else(|| self.site(row, ENDS[side]), Ok);
        let (source, receiver) = (end(0)?, end(1)?);
        let status = status.unwrap_or_else(|| {
            self.unknown_status.get_or_insert_with(|| row.text(Role::Status).into());
            Status::Rejected
        });
        if self.times.stated_distances.len() < 200
            && let Ok(Some(distance)) = row.optional(Role::Distance)
        {
            self.times.stated_distances.push(([source, receiver], distance));
        }
        let pick = Pick { source, receiver, time, amplitude, snr, status };
        self.times.push(measured, Period::seconds(period), pick).map_err(Problem::File)
    }

    fn measured(&self, row: &Row) -> Result<Measured, String> {
        let is = |role, words: &[&str]| words.iter().any(|word| row.text(role).eq_ignore_ascii_case(word));
        let mut measured = self.measured;
        if is(Role::Wave, &["love", "l"]) || is(Role::Kind, &["love"]) {
            measured.wave = Some(Wave::Love);
        } else if is(Role::Wave, &["rayleigh", "r", "scholte"]) || is(Role::Kind, &["rayleigh", "scholte"]) {
            measured.wave = Some(Wave::Rayleigh);
        } else if !is(Role::Wave, &[""]) {
            return Err(format!("its wave, \"{:.40}\", is neither rayleigh nor love", row.text(Role::Wave)));
        }
        if is(Role::Kind, &["group", "u"]) {
            measured.kind = VelocityKind::Group;
        } else if is(Role::Kind, &["phase", "c"]) {
            measured.kind = VelocityKind::Phase;
        }
        measured.is_overtone = row.optional(Role::Mode)?.is_some_and(|mode| mode != 0.0);
        Ok(measured)
    }

    fn site(&mut self, row: &Row, [name, lon, lat]: [Role; 3]) -> Result<u32, Problem> {
        let name = if self.has_names { Some(row.name(name)?) } else { None };
        let number = |sites: &mut Sites, position| sites.number(&Site::new(name, position)).map_err(Problem::File);
        let Some(name) = name.filter(|_| !self.has_places) else {
            let position = Position::degrees(row.number(lon)?, row.number(lat)?);
            return number(
                &mut self.times.sites,
                Some(position.ok_or_else(|| String::from("a station is not on the Earth"))?),
            );
        };
        if let Some(&known) = self.numbers_by_name.get(name) {
            return Ok(known);
        }
        let fresh = number(&mut self.times.sites, None)?;
        self.numbers_by_name.insert(name.into(), fresh);
        Ok(fresh)
    }
}

fn status_of(word: &str) -> Option<Status> {
    let tidied = || word.trim_end_matches('.').nfkc().collect::<String>().to_lowercase().replace([' ', '-'], "_");
    Status::from_name(word).or_else(|| Status::from_name(&tidied()))
}
