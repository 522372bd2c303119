//! Tells formats apart by their content.

use super::content::{Document, Outcome, Reading, refuse};
use super::sac::{self, Sac};
use super::{asdf, dsurftomo, miniseed, noisepy_store, path_table, segy, station_table, station_xml, time_table, yao};
use crate::bytes::{Order, contains};
use crate::container::Source;
use crate::text::{self, Line, Lines, Role, Table};
use std::io::Read;

/// Formats are told from this much of a file.
pub const HEAD_BYTES: usize = 8192;

pub enum Kind {
    Zip,
    Gzip,
    Tar,
    Segy(segy::Layout),
    Leaf(Leaf),
}

/// A format that is decoded in one go.
#[derive(Clone, Copy, PartialEq)]
pub enum Leaf {
    Sac(Order),
    Miniseed,
    Asdf,
    NoisePyStore,
    Text,
}

/// The first bytes of formats that are not read, and what to tell the user.
const OTHERS: [(&[u8], &str); 12] = [
    (b"BZh9", "It is packed with bzip2. Unpack it, or use zip or tar.gz."),
    (b"\xfd7zXZ", "It is packed with xz. Unpack it, or use zip or tar.gz."),
    (b"\x28\xb5\x2f\xfd", "It is packed with Zstandard. Unpack it, or use zip or tar.gz."),
    (b"7z\xbc\xaf", "It is a 7z archive. Unpack it, or use zip or tar.gz."),
    (b"Rar!", "It is a RAR archive. Unpack it, or use zip or tar.gz."),
    (b"PK\x05\x06", "It is an empty zip archive."),
    (b"\xd0\xcf\x11\xe0", WORKBOOK),
    (
        b"\x93NUMPY",
        "It is a bare NumPy array, with no stations or sampling interval. Keep NoisePy's tar.gz files packed.",
    ),
    (b"MATLAB 5", "It is a MATLAB file. Save the correlations as SAC."),
    (b"CDF\x01", "It is a NetCDF grid, not correlations, travel times or stations."),
    (b"%PDF", "It is a PDF document."),
    (b"\x89PNG", "It is a picture."),
];
pub const CURVE: &str = "It is a dispersion curve for one place, not travel times between stations.";
pub const MODEL: &str = "It is a layered Earth model, not correlations, travel times or stations.";
pub const MAP: &str = "It is a velocity map, not correlations, travel times or stations.";
const WORKBOOK: &str = "It is a spreadsheet or an office document. Save the table as CSV.";

pub fn recognise(head: &[u8], source: Source) -> Outcome<Kind> {
    if let Some((_, reason)) = OTHERS.iter().find(|(magic, _)| head.starts_with(magic)) {
        return refuse(*reason);
    }
    Ok(match head {
        [] => return refuse("It is empty."),
        [b'P', b'K', 3, 4, ..] => {
            let first_name = &head[head.len().min(30)..];
            let is_office = ["[Content_Types].xml", "_rels/", "docProps/", "xl/", "mimetypeapplication/vnd.oasis"];
            if is_office.iter().any(|name| first_name.starts_with(name.as_bytes())) {
                return refuse(WORKBOOK);
            }
            Kind::Zip
        }
        [0x1f, 0x8b, 8, ..] => Kind::Gzip,
        [0x89, b'H', b'D', b'F', ..] => Kind::Leaf(Leaf::Asdf),
        _ if head.get(257..262) == Some(b"ustar") => {
            if noisepy_store::matches(head) {
                Kind::Leaf(Leaf::NoisePyStore)
            } else {
                Kind::Tar
            }
        }
        _ if miniseed::matches(head)? => Kind::Leaf(Leaf::Miniseed),
        _ => match sac::byte_order(head) {
            Some(order) => Kind::Leaf(Leaf::Sac(order)),
            None if text::is_text(head) => Kind::Leaf(Leaf::Text),
            None => match segy::Layout::find(head, source)? {
                Some(layout) => Kind::Segy(layout),
                None => {
                    return refuse(
                        "It is in none of the formats that are read: SAC, SEG-Y, SU, miniSEED, ASDF or text.",
                    );
                }
            },
        },
    })
}

impl Leaf {
    pub fn read(self, bytes: Vec<u8>, reading: &mut Reading) -> Outcome<Document> {
        match self {
            Self::Sac(order) => Sac::from_binary(&bytes, order)?.into_correlation("SAC", reading),
            Self::Miniseed => miniseed::read(&bytes, reading),
            Self::Asdf => asdf::read(bytes, reading),
            Self::NoisePyStore => noisepy_store::read(&bytes, reading),
            Self::Text => read_text(&bytes[..], &bytes, reading),
        }
    }
}

/// `head` is the start of what `reader` gives.
pub fn read_text(reader: impl Read, head: &[u8], reading: &mut Reading) -> Outcome<Document> {
    let mut decoded = text::decoded(reader, head, reading.settings);
    let mut start = Vec::new();
    decoded.by_ref().take(1024).read_to_end(&mut start)?;
    let (decoded, start) = (start.chain(decoded), start.trim_ascii_start());
    if start.starts_with(b"<?xml") || (start.starts_with(b"<") && contains(start, "FDSNStationXML")) {
        return station_xml::read(decoded, reading);
    }
    let lines = &mut Lines::new(decoded)?;
    let head = lines.head();
    if sac::is_text(head) {
        Sac::from_text(lines)?.into_correlation("SAC text", reading)
    } else if yao::matches(head) && !reading.is_station_table {
        yao::read(lines, reading)
    } else if let Some(periods) = path_table::listed_periods(head) {
        path_table::read_kaestle(&periods, lines, reading)
    } else if dsurftomo::is_data(head) {
        dsurftomo::read_data(lines, reading)
    } else if let Some(start) = dsurftomo::find_periods(head) {
        dsurftomo::read_periods(&head[start..])
    } else if let Some(table) = time_table::find(head) {
        time_table::read(&table, lines, reading)
    } else if let Some(table) = station_table::with_header(head) {
        station_table::read(&table, true, lines, reading)
    } else if let Some(reason) = other_table(head) {
        refuse(reason)
    } else if !reading.is_station_table && path_table::is_seislib(head, reading.file_name()) {
        path_table::read_seislib(lines, reading)
    } else if let Some(table) = station_table::without_header(head, reading.is_station_table) {
        station_table::read(&table, false, lines, reading)
    } else if head.is_empty() {
        refuse("It is blank.")
    } else {
        refuse(
            "It is text, but not a correlation or a known table. Stations need the columns name,lon,lat or name,x_m,y_m, \
             and travel times source,receiver,period_s,time_s.",
        )
    }
}

/// Why a table that can be told apart is not taken.
fn other_table(head: &[Line]) -> Option<&'static str> {
    use Role::{East, Latitude, Longitude, Name, North, Period, Receiver, Source, Time, Velocity};
    const NO_NAME: &str = "It has coordinates, but no column of station names. Call that column name.";
    const NO_PLACE: &str =
        "It has a column of names, but not two of coordinates. Call them lon and lat, or x_m and y_m.";
    const NO_PAIR: &str = "It has travel times, but not the two columns source and receiver.";
    let first = head.first()?.text.trim_start().to_ascii_uppercase();
    if first.starts_with("SURF96") {
        return Some(CURVE);
    }
    if first.starts_with("MODEL.01") || first.starts_with("THICKNESS_M") {
        return Some(MODEL);
    }
    let signs: [(&[Role], &str); 14] = [
        (&[Longitude, Latitude, Velocity], MAP),
        (&[East, North, Velocity], MAP),
        (&[Source, Period], NO_PAIR),
        (&[Receiver, Period], NO_PAIR),
        (&[Period, Time], NO_PAIR),
        (&[Period, Velocity], CURVE),
        (&[Period, Role::GroupVelocity], CURVE),
        (&[Role::Frequency, Velocity], CURVE),
        (&[Role::Thickness, Role::Vp], MODEL),
        (&[Longitude, Latitude], NO_NAME),
        (&[East, North], NO_NAME),
        (&[Name, Longitude], NO_PLACE),
        (&[Name, Latitude], NO_PLACE),
        (&[Name, East], NO_PLACE),
    ];
    // A comment may be no header at all, and the rows below it may still be read without one.
    let header = head.iter().take(5).filter(|line| line.comment().is_none()).cloned().collect::<Vec<_>>();
    signs
        .iter()
        .find(|(roles, _)| Table::find(&header, |columns| columns.has(roles)).is_some())
        .map(|&(_, reason)| reason)
}
