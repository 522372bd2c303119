//! The map plane, and how it relates to the ground.

use super::Point;
use serde::{Deserialize, Serialize};

/// WGS 84.
const EQUATORIAL_RADIUS: f64 = 6_378_137.0;
const ECCENTRICITY: f64 = 0.081_819_190_842_621_5;

/// Degrees on WGS 84.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct LonLat {
    pub lon: f64,
    pub lat: f64,
}

/// What the x and y of a map mean.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Frame {
    /// The stations' own Cartesian metres.
    Local,
    Geographic(Projection),
}

impl Frame {
    pub fn lon_lat(&self, point: Point) -> Option<LonLat> {
        match self {
            Self::Local => None,
            Self::Geographic(projection) => Some(projection.inverse(point)),
        }
    }

    /// Where `point` of this frame lies in `other`. `None` between a local frame and a geographic one.
    pub fn point_in(&self, other: &Self, point: Point) -> Option<Point> {
        match (self, other) {
            (Self::Local, Self::Local) => Some(point),
            (Self::Geographic(from), Self::Geographic(to)) => Some(to.forward(from.inverse(point))),
            _ => None,
        }
    }

    /// Map metres per ground metre. Gradients on the ground are this many times those on the map.
    pub fn scale(&self, point: Point) -> f64 {
        match self {
            Self::Local => 1.0,
            Self::Geographic(projection) => projection.scale(point),
        }
    }

    /// The azimuth from true north of the map vector `direction` at `point`.
    pub fn azimuth(&self, point: Point, direction: Point) -> f64 {
        match self {
            Self::Local => direction.azimuth(),
            Self::Geographic(projection) => (direction.azimuth() - projection.north(point).azimuth()).rem_euclid(360.0),
        }
    }

    /// The unit vector on the map that has this `azimuth` from true north at `point`.
    pub fn direction(&self, point: Point, azimuth: f64) -> Point {
        let up = Point::new(0.0, 1.0);
        up.rotated(azimuth - self.azimuth(point, up))
    }

    /// The ground distance (m) between two map points, and its gradient on the map with respect to `to`.
    ///
    /// On the Earth it is the arc on the projection's sphere: within 0.01% of the geodesic across 2,000 km.
    pub fn range(&self, from: Point, to: Point) -> (f64, Point) {
        let offset = to - from;
        let straight = offset.length();
        if straight == 0.0 {
            return (0.0, offset);
        }
        let Self::Geographic(projection) = self else { return (straight, offset * (1.0 / straight)) };
        let diameter = 2.0 * projection.radius;
        let scale = projection.scale(to);
        let chord = straight / (projection.scale(from) * scale).sqrt();
        let sine = (chord / diameter).min(1.0);
        let chord_gradient = (offset * straight.powi(-2) - to * (1.0 / (diameter * diameter * scale))) * chord;
        (diameter * sine.asin(), chord_gradient * (1.0 / (1.0 - sine * sine).sqrt()))
    }
}

/// The oblique stereographic projection of WGS 84 through Gauss's conformal sphere (EPSG method 9809).
///
/// It is conformal, so one scale factor per point corrects both the gradient and the Laplacian.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Projection {
    centre: LonLat,
    /// Of the conformal sphere (m).
    radius: f64,
    /// Longitude on the sphere per longitude on the ellipsoid.
    stretch: f64,
    /// Added to the stretched isometric latitude, to make the scale 1 at the centre.
    isometric_shift: f64,
    /// The sine and cosine of the centre's latitude on the sphere.
    centre_on_sphere: (f64, f64),
}

fn isometric_latitude(latitude: f64) -> f64 {
    libm::asinh(libm::tan(latitude)) - ECCENTRICITY * libm::atanh(ECCENTRICITY * libm::sin(latitude))
}

impl Projection {
    /// Longitudes that come back from the map lie within 180 degrees of the centre's.
    pub fn centred_on(centre: LonLat) -> Self {
        // The isometric latitude is infinite at a pole.
        let centre = LonLat { lat: centre.lat.clamp(-89.99, 89.99), ..centre };
        let (sin, cos) = libm::sincos(centre.lat.to_radians());
        let squared = ECCENTRICITY * ECCENTRICITY;
        let stretch = (1.0 + squared * (cos * cos) * (cos * cos) / (1.0 - squared)).sqrt();
        let sphere_sin = sin / stretch;
        Self {
            centre,
            radius: EQUATORIAL_RADIUS * (1.0 - squared).sqrt() / (1.0 - squared * sin * sin),
            stretch,
            isometric_shift: libm::atanh(sphere_sin) - stretch * isometric_latitude(centre.lat.to_radians()),
            centre_on_sphere: (sphere_sin, (1.0 - sphere_sin * sphere_sin).sqrt()),
        }
    }

    pub fn centre(&self) -> LonLat {
        self.centre
    }

    pub fn forward(&self, place: LonLat) -> Point {
        let isometric = self.stretch * isometric_latitude(place.lat.to_radians()) + self.isometric_shift;
        let (sin, cos) = (libm::tanh(isometric), 1.0 / libm::cosh(isometric));
        let east = (place.lon - self.centre.lon + 180.0).rem_euclid(360.0) - 180.0;
        let (sin_east, cos_east) = libm::sincos(self.stretch * east.to_radians());
        let (centre_sin, centre_cos) = self.centre_on_sphere;
        let factor = 2.0 * self.radius / (1.0 + sin * centre_sin + cos * centre_cos * cos_east);
        Point::new(cos * sin_east, sin * centre_cos - cos * centre_sin * cos_east) * factor
    }

    pub fn inverse(&self, point: Point) -> LonLat {
        // The unit vector on the sphere, as east, north and up at the centre.
        let scale = self.scale(point);
        let along = point * (1.0 / (self.radius * scale));
        let up = 2.0 / scale - 1.0;
        let (centre_sin, centre_cos) = self.centre_on_sphere;
        let polar = up * centre_sin + along.y * centre_cos;
        let meridional = up * centre_cos - along.y * centre_sin;
        let isometric = (libm::asinh(polar / libm::hypot(along.x, meridional)) - self.isometric_shift) / self.stretch;
        // Each pass gains a factor of the squared eccentricity, 1/150.
        let latitude = (0..7).fold(0.0, |latitude, _| {
            libm::atan(libm::sinh(isometric + ECCENTRICITY * libm::atanh(ECCENTRICITY * libm::sin(latitude))))
        });
        let east = libm::atan2(along.x, meridional) / self.stretch;
        LonLat { lon: self.centre.lon + east.to_degrees(), lat: latitude.to_degrees() }
    }

    fn scale(&self, point: Point) -> f64 {
        1.0 + point.dot(point) / (4.0 * self.radius * self.radius)
    }

    /// A map vector that points to true north.
    fn north(&self, point: Point) -> Point {
        let place = self.inverse(point);
        point - self.forward(LonLat { lat: place.lat - 1e-5, ..place })
    }
}
