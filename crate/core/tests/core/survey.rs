use phasefront_core::survey::*;
use phasefront_testing::seeded;
use proptest::prelude::*;

#[test]
fn the_projection_matches_the_epsg_example() {
    // IOGP guidance note 7-2 gives this point on the Bessel ellipsoid with a scale of 0.9999079. WGS 84 is 0.0126%
    // larger there, and the two shapes differ by a few decimetres at this distance.
    let projection = Projection::centred_on(LonLat { lon: 5.387_638_889, lat: 52.156_160_556 });
    let point = projection.forward(LonLat { lon: 6.0, lat: 53.0 }) * (0.999_907_9 / 1.000_120);
    assert!(point.distance(Point::new(196_105.283 - 155_000.0, 557_057.739 - 463_000.0)) < 1.0, "{point:?}");
}

#[test]
fn stations_that_cannot_be_placed_are_refused_by_name() {
    let swapped = Stations::geographic(vec![("A".into(), LonLat { lon: 31.0, lat: 117.0 })]);
    assert!(swapped.unwrap_err().to_string().contains("Station A"));
    let twice = Stations::local(vec![("B".into(), Point::default()); 2]);
    assert!(twice.unwrap_err().to_string().contains("called B"));
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn the_plane_agrees_with_geodesics(lon in -180.0..180f64, lat in -80.0..80f64, east in 1.0..8f64, north in 1.0..8f64) {
        let wrapped = |lon: f64| (lon + 180.0).rem_euclid(360.0) - 180.0;
        let places = [(-east, -north), (east, north), (east, north + 1e-3), (-east, north)];
        let named = places.iter().enumerate().map(|(index, (east, north))| (index.to_string(), LonLat { lon: wrapped(lon + east), lat: lat + north }));
        let stations = Stations::geographic(named.collect()).unwrap();
        let (frame, [from, to, beyond]) = (stations.frame(), [0, 1, 2].map(|station| stations.position(station)));

        let (back, given) = (frame.lon_lat(to).unwrap(), stations.lon_lat(1).unwrap());
        prop_assert!(wrapped(back.lon - given.lon).abs() < 1e-9 && (back.lat - given.lat).abs() < 1e-9);
        let (range, gradient) = frame.range(from, to);
        prop_assert!((range / stations.distance(0, 1) - 1.0).abs() < 1e-4);
        prop_assert!((gradient.length() * frame.scale(to) - 1.0).abs() < 1e-9);
        prop_assert!((to.distance(beyond) / frame.scale(to) / stations.distance(1, 2) - 1.0).abs() < 1e-4);
        prop_assert!(wrapped(stations.azimuth(1, 2)).abs() < 0.01);
    }
}
