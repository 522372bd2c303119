//! Which way each channel points, from StationXML.

use super::date::utc;
use crate::read::station_xml::attribute;
use quick_xml::events::Event;
use std::collections::HashMap;

/// Degrees. A dip of -90 is up.
#[derive(Clone, Default)]
pub struct Epoch {
    /// Dates as ISO 8601 text, which sorts as they do; empty if open.
    start: String,
    end: String,
    pub azimuth: Option<f64>,
    pub dip: Option<f64>,
}

/// By `NET.STA`, location and channel.
#[derive(Default)]
pub struct Orientations(HashMap<[String; 3], Vec<Epoch>>);

impl Orientations {
    /// Takes what it can. The reader of stations reports what is wrong with the file.
    pub fn add(&mut self, xml: &[u8]) {
        let text = String::from_utf8_lossy(xml);
        let mut reader = quick_xml::Reader::from_str(&text);
        let (mut network, mut codes, mut epoch, mut value) =
            (String::new(), <[String; 3]>::default(), Epoch::default(), None);
        loop {
            match reader.read_event() {
                Ok(Event::Start(element)) => match element.local_name().as_ref() {
                    "Network" => network = attribute(&element, "code"),
                    "Station" => codes[0] = format!("{network}.{}", attribute(&element, "code")),
                    "Channel" => {
                        (codes[1], codes[2]) = (attribute(&element, "locationCode"), attribute(&element, "code"));
                        let [start, end] = ["startDate", "endDate"].map(|name| attribute(&element, name));
                        epoch = Epoch { start, end, ..Epoch::default() };
                    }
                    _ => value = None,
                },
                Ok(Event::Text(text)) => value = text.trim().parse().ok().filter(|degrees: &f64| degrees.is_finite()),
                Ok(Event::End(element)) => match element.local_name().as_ref() {
                    "Azimuth" => epoch.azimuth = value,
                    "Dip" => epoch.dip = value,
                    "Channel" => self.0.entry(codes.clone()).or_default().push(epoch.clone()),
                    _ => {}
                },
                Ok(Event::Eof) | Err(_) => return,
                Ok(_) => {}
            }
        }
    }

    /// `time` is in seconds from 1970.
    pub fn at(&self, codes: [&str; 3], time: f64) -> Option<&Epoch> {
        let date = utc(time);
        let holds = |epoch: &&Epoch| epoch.start <= date && (epoch.end.is_empty() || date < epoch.end);
        self.0.get(&codes.map(String::from))?.iter().find(holds)
    }
}
