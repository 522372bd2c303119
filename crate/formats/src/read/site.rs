//! A station as one file knows it: by name, by position or by both.

use super::content::{Outcome, refuse};
use crate::limits::MAX_SITES;
use phasefront_core::survey::{LonLat, Point};
use std::collections::HashMap;
use std::hash::{Hash, Hasher};
use unicode_normalization::UnicodeNormalization;

const MEAN_EARTH_RADIUS: f64 = 6_371_000.0;

#[derive(Clone, Copy, Debug)]
pub enum Position {
    Degrees(LonLat),
    Metres(Point),
}

impl Position {
    /// `None` if that is not on the Earth.
    pub fn degrees(lon: f64, lat: f64) -> Option<Self> {
        (lon.abs() <= 360.0 && lat.abs() <= 90.0).then_some(Self::Degrees(LonLat { lon, lat }))
    }

    /// `None` if no survey has such coordinates.
    pub fn metres(x: f64, y: f64) -> Option<Self> {
        (x.abs() < 1e9 && y.abs() < 1e9).then_some(Self::Metres(Point::new(x, y)))
    }

    pub fn is_geographic(self) -> bool {
        matches!(self, Self::Degrees(_))
    }

    /// Metres in three dimensions, good enough to tell whether two positions are one site. The kinds lie far apart.
    pub fn in_space(self) -> [f64; 3] {
        match self {
            Self::Metres(point) => [point.x, point.y, 10.0 * MEAN_EARTH_RADIUS],
            Self::Degrees(place) => {
                let ((sin_lon, cos_lon), (sin_lat, cos_lat)) =
                    (place.lon.to_radians().sin_cos(), place.lat.to_radians().sin_cos());
                [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat].map(|part| part * MEAN_EARTH_RADIUS)
            }
        }
    }

    pub fn distance(self, other: Self) -> f64 {
        self.in_space().iter().zip(other.in_space()).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
    }

    /// A name for a station that has none, which does not depend on the other stations.
    pub fn label(self) -> String {
        let rounded = |value: f64, scale: f64| (value * scale).round() / scale + 0.0;
        match self {
            Self::Metres(point) => format!("X{}_Y{}", rounded(point.x, 1e3), rounded(point.y, 1e3)),
            Self::Degrees(place) => {
                let lon = rounded((place.lon + 180.0).rem_euclid(360.0) - 180.0, 1e6);
                let (east, north) = (if lon < 0.0 { 'W' } else { 'E' }, if place.lat < 0.0 { 'S' } else { 'N' });
                format!("{east}{}_{north}{}", lon.abs(), rounded(place.lat, 1e6).abs())
            }
        }
    }

    fn bits(self) -> (bool, u64, u64) {
        match self {
            Self::Degrees(place) => (true, place.lon.to_bits(), place.lat.to_bits()),
            Self::Metres(point) => (false, point.x.to_bits(), point.y.to_bits()),
        }
    }
}

impl PartialEq for Position {
    fn eq(&self, other: &Self) -> bool {
        self.bits() == other.bits()
    }
}

impl Eq for Position {}

impl Hash for Position {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.bits().hash(state);
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Site {
    pub name: Option<String>,
    pub position: Option<Position>,
}

impl Site {
    /// Named `NET.STA`, or `STA` if there is no network.
    pub fn of_codes(network: &str, station: &str, position: Option<Position>) -> Self {
        let name = if network.is_empty() { station.into() } else { format!("{network}.{station}") };
        Self::new(Some(name.as_str()).filter(|_| !station.is_empty()), position)
    }

    /// Accents are composed, since macOS takes them apart in file names.
    pub fn new(name: Option<&str>, position: Option<Position>) -> Self {
        Self { name: name.map(|name| if name.is_ascii() { name.into() } else { name.nfc().collect() }), position }
    }
}

/// Numbers each distinct site, so that millions of pairs need keep no names.
#[derive(Default)]
pub struct Sites {
    list: Vec<Site>,
    numbers: HashMap<Site, u32>,
}

impl Sites {
    pub fn number(&mut self, site: &Site) -> Outcome<u32> {
        if let Some(&number) = self.numbers.get(site) {
            return Ok(number);
        }
        if self.list.len() == MAX_SITES {
            return refuse(format!("There are over {MAX_SITES} station names and positions, which is the limit."));
        }
        self.numbers.insert(site.clone(), self.list.len() as u32);
        self.list.push(site.clone());
        Ok(self.list.len() as u32 - 1)
    }

    pub fn list(&self) -> &[Site] {
        &self.list
    }
}
