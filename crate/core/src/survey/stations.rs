//! The stations of a survey.

use super::{Bounds, Frame, LonLat, Point, Projection};
use crate::{Error, Result};
use geographiclib_rs::{Geodesic, InverseGeodesic};
use std::collections::HashMap;
use std::sync::LazyLock;

/// Ten times the largest permanent arrays.
pub const MAX_STATIONS: usize = 50_000;
/// No Cartesian survey coordinate is this large (m), even with a zone number in front of it.
const MAX_COORDINATE: f64 = 1e9;
/// Beyond this distance from the centre (m, on the map) the conformal sphere's scale is off by over 0.1%.
const MAX_PROJECTED_RADIUS: f64 = 5e6;

static WGS84: LazyLock<Geodesic> = LazyLock::new(Geodesic::wgs84);

/// Named stations on one map plane. Names are unique; sites need not be.
#[derive(Clone, Debug, PartialEq)]
pub struct Stations {
    names: Vec<String>,
    indices: HashMap<String, u32>,
    positions: Vec<Point>,
    /// As given; empty in a local frame.
    places: Vec<LonLat>,
    frame: Frame,
}

impl Stations {
    pub fn local(stations: Vec<(String, Point)>) -> Result<Self> {
        let usable = |point: &Point| point.x.abs() < MAX_COORDINATE && point.y.abs() < MAX_COORDINATE;
        if let Some((name, point)) = stations.iter().find(|(_, point)| !usable(point)) {
            return Err(Error::invalid(format!(
                "Station {name} is at x = {}, y = {}, which is not a position in metres. Correct its coordinates.",
                point.x, point.y
            )));
        }
        let (names, positions) = stations.into_iter().unzip();
        Self::new(names, positions, Vec::new(), Frame::Local)
    }

    /// Longitudes may run from -180 or from 0, and the array may straddle either seam.
    pub fn geographic(stations: Vec<(String, LonLat)>) -> Result<Self> {
        let usable = |place: &LonLat| place.lat.abs() <= 90.0 && place.lon.abs() <= 360.0;
        if let Some((name, place)) = stations.iter().find(|(_, place)| !usable(place)) {
            return Err(Error::invalid(format!(
                "Station {name} is at longitude {}, latitude {}, which is not on the Earth. \
                 Check that the two are in degrees and not swapped.",
                place.lon, place.lat
            )));
        }
        let (names, places): (Vec<String>, Vec<LonLat>) = stations.into_iter().unzip();
        let projection = Projection::centred_on(middle(&places));
        let positions: Vec<Point> = places.iter().map(|&place| projection.forward(place)).collect();
        let furthest = names.iter().zip(&positions).max_by(|a, b| a.1.length().total_cmp(&b.1.length()));
        if let Some((name, _)) = furthest.filter(|(_, position)| position.length() > MAX_PROJECTED_RADIUS) {
            return Err(Error::invalid(format!(
                "Station {name} is over {} km from the middle of the array, too far for one map. \
                 Correct its coordinates, or map each region on its own.",
                MAX_PROJECTED_RADIUS / 1e3
            )));
        }
        Self::new(names, positions, places, Frame::Geographic(projection))
    }

    fn new(names: Vec<String>, positions: Vec<Point>, places: Vec<LonLat>, frame: Frame) -> Result<Self> {
        if names.len() > MAX_STATIONS {
            return Err(Error::invalid(format!(
                "There are {} stations, and the limit is {MAX_STATIONS}. Split the array into parts.",
                names.len()
            )));
        }
        let mut indices = HashMap::with_capacity(names.len());
        for (index, name) in names.iter().enumerate() {
            if indices.insert(name.clone(), index as u32).is_some() {
                return Err(Error::invalid(format!("Two stations are called {name}. Give each its own name.")));
            }
        }
        Ok(Self { names, indices, positions, places, frame })
    }

    /// The stations that `keep` accepts, renumbered in their order, on the same map plane.
    pub fn filtered(&self, keep: impl Fn(u32) -> bool) -> Self {
        let kept: Vec<u32> = (0..self.len() as u32).filter(|&station| keep(station)).collect();
        let names: Vec<String> = kept.iter().map(|&station| self.name(station).into()).collect();
        Self {
            indices: names.iter().cloned().zip(0..).collect(),
            names,
            positions: kept.iter().map(|&station| self.position(station)).collect(),
            places: kept.iter().filter_map(|&station| self.lon_lat(station)).collect(),
            frame: self.frame,
        }
    }

    /// The same stations on the map plane of `frame`; `None` if only one of the two is geographic.
    pub fn in_frame(&self, frame: &Frame) -> Option<Self> {
        let positions = match (&self.frame, frame) {
            (Frame::Local, Frame::Local) => self.positions.clone(),
            (Frame::Geographic(_), Frame::Geographic(to)) => self.places.iter().map(|&at| to.forward(at)).collect(),
            _ => return None,
        };
        Some(Self { positions, frame: *frame, ..self.clone() })
    }

    pub fn len(&self) -> usize {
        self.names.len()
    }

    pub fn is_empty(&self) -> bool {
        self.names.is_empty()
    }

    pub fn name(&self, station: u32) -> &str {
        &self.names[station as usize]
    }

    pub fn index_of(&self, name: &str) -> Option<u32> {
        self.indices.get(name).copied()
    }

    pub fn position(&self, station: u32) -> Point {
        self.positions[station as usize]
    }

    pub fn positions(&self) -> &[Point] {
        &self.positions
    }

    /// The longitude and latitude as they were given; `None` in a local frame.
    pub fn lon_lat(&self, station: u32) -> Option<LonLat> {
        self.places.get(station as usize).copied()
    }

    pub fn frame(&self) -> &Frame {
        &self.frame
    }

    /// Of the stations `among`, the first that is nearest to `point` on the map.
    pub fn nearest(&self, point: Point, among: impl Iterator<Item = u32>) -> Option<u32> {
        let distance = |station: &u32| self.position(*station).distance(point);
        among.min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::around(&self.positions)
    }

    /// Metres on the ground: along the geodesic, for geographic stations.
    pub fn distance(&self, from: u32, to: u32) -> f64 {
        match (self.lon_lat(from), self.lon_lat(to)) {
            (Some(a), Some(b)) => WGS84.inverse(a.lat, a.lon, b.lat, b.lon),
            _ => self.position(from).distance(self.position(to)),
        }
    }

    /// The direction in which the path to `to` leaves `from`.
    pub fn azimuth(&self, from: u32, to: u32) -> f64 {
        let start = self.position(from);
        self.frame.azimuth(start, self.frame.range(self.position(to), start).1 * -1.0)
    }
}

/// The mean direction of `places` to 0.001 degree, which makes it independent of their order.
/// Its longitude is in the convention that they use.
fn middle(places: &[LonLat]) -> LonLat {
    let [x, y, z] = places.iter().fold([0.0; 3], |[x, y, z], place| {
        let (sin_lon, cos_lon) = libm::sincos(place.lon.to_radians());
        let (sin_lat, cos_lat) = libm::sincos(place.lat.to_radians());
        [x + cos_lat * cos_lon, y + cos_lat * sin_lon, z + sin_lat]
    });
    let mut lon = libm::atan2(y, x).to_degrees();
    if places.iter().any(|place| place.lon > 180.0) {
        lon = lon.rem_euclid(360.0);
    }
    let rounded = |degrees: f64| (degrees * 1e3).round() / 1e3;
    LonLat { lon: rounded(lon), lat: rounded(libm::atan2(z, libm::hypot(x, y)).to_degrees()) }
}
