//! Which way each channel points, and its sensitivity, from StationXML.

use super::date::utc;
use crate::read::station_xml::attribute;
use phasefront_core::noise::Span;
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
    /// Counts for each unit of what is sensed.
    pub sensitivity: Option<f64>,
}

impl Epoch {
    pub fn is_reversed(&self) -> bool {
        self.sensitivity.is_some_and(|sensitivity| sensitivity < 0.0)
    }

    /// To a degree, and with the same polarity.
    pub fn points_as(&self, other: &Self) -> bool {
        let agree = |a: Option<f64>, b: Option<f64>| {
            a.zip(b).is_none_or(|(a, b)| ((a - b + 180.0).rem_euclid(360.0) - 180.0).abs() <= 1.0)
        };
        let is_vertical = self.dip.is_some_and(|dip| dip.abs() > 80.0);
        self.is_reversed() == other.is_reversed()
            && agree(self.dip, other.dip)
            && (is_vertical || agree(self.azimuth, other.azimuth))
    }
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
        let mut last_value = None;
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
                Ok(Event::Text(text)) => value = text.trim().parse().ok().filter(|number: &f64| number.is_finite()),
                Ok(Event::End(element)) => match element.local_name().as_ref() {
                    "Azimuth" => epoch.azimuth = value,
                    "Dip" => epoch.dip = value,
                    "Value" => last_value = value,
                    "InstrumentSensitivity" => epoch.sensitivity = last_value,
                    "Channel" => self.0.entry(codes.clone()).or_default().push(epoch.clone()),
                    _ => {}
                },
                Ok(Event::Eof) | Err(_) => return,
                Ok(_) => {}
            }
        }
    }

    /// The epochs that `spans` reach into by over a second, or `None` if the channel is not listed.
    pub fn during(&self, codes: [&str; 3], spans: &[Span]) -> Option<Vec<&Epoch>> {
        let epochs = self.0.get(&codes.map(String::from))?;
        let dates: Vec<[String; 2]> = spans.iter().map(|span| [utc(span.start + 1.0), utc(span.end - 1.0)]).collect();
        let overlaps = |epoch: &&Epoch| {
            dates.iter().any(|[first, last]| epoch.start <= *last && (epoch.end.is_empty() || *first < epoch.end))
        };
        Some(epochs.iter().filter(overlaps).collect())
    }
}
