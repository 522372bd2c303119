use super::*;
use std::collections::BTreeSet;

fn refusal(settings: ArraySettings) -> String {
    settings.stations(0).unwrap_err().to_string()
}

#[test]
fn the_valhall_like_array_has_the_papers_counts_and_spacings() {
    let stations = array(Layout::Valhall);
    assert_eq!(stations.len(), 2320);
    let mut cables = BTreeSet::new();
    for station in 0..2320 {
        let cable = ArraySettings::cable_of(stations.name(station)).unwrap();
        assert!((stations.position(station).rotated(30.0).x - 300.0 * (f64::from(cable) - 9.0)).abs() < 1e-9);
        assert!(cables.insert(cable) || (stations.distance(station - 1, station) - 50.0).abs() < 1e-9);
    }
    assert_eq!((1..=17).filter(|cable| !cables.contains(cable)).collect::<Vec<_>>(), [3, 11, 16]);
}

#[test]
fn square_arrays_fill_their_aperture() {
    for (layout, count) in [(Layout::Regular, 31 * 31), (Layout::Cables, 11 * 61), (Layout::Random, 31 * 31)] {
        let stations = array(layout);
        let size = stations.bounds().size();
        assert_eq!(stations.len(), count);
        assert!([size.x, size.y].iter().all(|side| (2950.0..=3000.0).contains(side)));
    }
    let random = ArraySettings { layout: Layout::Random, ..Default::default() };
    assert_eq!(random.stations(1), random.stations(1));
    assert_ne!(random.stations(1), random.stations(2));
}

#[test]
fn removal_leaves_the_other_stations_their_names_and_places() {
    let settings = ArraySettings {
        layout: Layout::Cables,
        removed_cables: Some(vec![2]),
        removed_stations: vec!["C01-001".into(), "C02-005".into()],
        ..Default::default()
    };
    let (complete, kept) = (settings.complete(0).unwrap(), settings.stations(0).unwrap());
    assert_eq!((complete.len(), kept.len()), (671, 671 - 61 - 1));
    let own = ArraySettings { removed_stations: vec!["G0".into(), "G80".into(), "G7".into()], ..Default::default() };
    for (all, kept) in [(complete, kept), (continent(), own.remove_from(&continent()).unwrap())] {
        assert!(kept.len() < all.len() && kept.frame() == all.frame());
        for station in 0..kept.len() as u32 {
            let before = all.index_of(kept.name(station)).unwrap();
            assert_eq!(kept.index_of(kept.name(station)), Some(station));
            assert_eq!((kept.position(station), kept.lon_lat(station)), (all.position(before), all.lon_lat(before)));
        }
    }
}

#[test]
fn absurd_arrays_are_refused() {
    for layout in [Layout::Valhall, Layout::Cables, Layout::Regular, Layout::Random] {
        let base = || ArraySettings { layout, ..Default::default() };
        assert!(refusal(ArraySettings { spacing: Some(0.01), aperture: Some(1e7), ..base() }).contains("limit"));
        assert!(refusal(ArraySettings { spacing: Some(0.5), ..base() }).contains("limit"));
        assert!(refusal(ArraySettings { spacing: Some(f64::NAN), ..base() }).contains("station spacing"));
        assert!(refusal(ArraySettings { aperture: Some(1.0), ..base() }).contains("fewer than two"));
        assert!(refusal(ArraySettings { removed_stations: vec!["X".into()], ..base() }).contains("called X"));
    }
    assert!(refusal(ArraySettings { removed_cables: Some(vec![18]), ..Default::default() }).contains("1 to 17"));
}
