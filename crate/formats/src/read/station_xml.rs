//! FDSN StationXML. Only each station's own position is taken, not its channels'.

use super::content::{Content, Document, Outcome, Reading, Refusal, refuse};
use super::site::{Position, Site};
use crate::limits::MAX_SITES;
use encoding_rs_io::DecodeReaderBytesBuilder;
use quick_xml::events::{BytesStart, Event};
use std::io::{BufReader, Read};

/// How many elements enclose the content of each of these, itself included.
const NETWORK_DEPTH: usize = 2;
const STATION_DEPTH: usize = 3;
const COORDINATE_DEPTH: usize = 4;

impl From<quick_xml::Error> for Refusal {
    fn from(error: quick_xml::Error) -> Self {
        Self::Unusable(format!("It is not well-formed XML: {error}."))
    }
}

/// Empty if it is absent.
pub fn attribute(element: &BytesStart, name: &str) -> String {
    let attribute = element.try_get_attribute(name).ok().flatten();
    attribute
        .and_then(|code| Some(quick_xml::escape::unescape(&code.value).ok()?.trim().to_owned()))
        .unwrap_or_default()
}

pub fn read(text: impl Read, reading: &mut Reading) -> Outcome<Document> {
    // Codes are ASCII, so bytes of another encoding in descriptions can be replaced.
    let lenient = DecodeReaderBytesBuilder::new().encoding(Some(encoding_rs::UTF_8)).build(text);
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(lenient));
    let (mut buffer, mut stations, mut depth) = (Vec::new(), Vec::new(), 0);
    let (mut network, mut station, mut value) = (String::new(), String::new(), String::new());
    let (mut lon, mut lat) = (None, None);
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer)? {
            Event::Start(element) => {
                depth += 1;
                value.clear();
                match (depth, element.local_name().as_ref()) {
                    (1, root) if root != "FDSNStationXML" => return refuse("It is XML, but not FDSN StationXML."),
                    (NETWORK_DEPTH, "Network") => network = attribute(&element, "code"),
                    (STATION_DEPTH, "Station") => (station, lon, lat) = (attribute(&element, "code"), None, None),
                    _ => {}
                }
            }
            Event::Text(text) if depth == COORDINATE_DEPTH => value.push_str(&text),
            Event::End(element) => {
                match (depth, element.local_name().as_ref()) {
                    (COORDINATE_DEPTH, "Longitude") => lon = value.trim().parse().ok(),
                    (COORDINATE_DEPTH, "Latitude") => lat = value.trim().parse().ok(),
                    (STATION_DEPTH, "Station") => {
                        let name = if network.is_empty() { station.clone() } else { format!("{network}.{station}") };
                        match lon
                            .zip(lat)
                            .and_then(|(lon, lat)| Position::degrees(lon, lat))
                            .filter(|_| !station.is_empty())
                        {
                            Some(position) => stations.push(Site::new(Some(&name), Some(position))),
                            None => reading.skip_part(format!(
                                "Station {name} is skipped: it lacks a code or a position on the Earth."
                            )),
                        }
                    }
                    _ => {}
                }
                depth = depth.saturating_sub(1);
            }
            Event::Eof if depth > 0 => return refuse("It is cut short. Download it again."),
            Event::Eof if stations.is_empty() => {
                return refuse("It is StationXML with no station that has a position.");
            }
            Event::Eof => return Ok(Document { format: "StationXML", content: Content::Stations(stations) }),
            _ => {}
        }
        if stations.len() > MAX_SITES {
            return refuse(format!("It has over {MAX_SITES} stations, which is the limit."));
        }
    }
}
