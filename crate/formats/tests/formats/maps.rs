//! Maps read back from CSV, volumes as NetCDF, and telling which stage files are for.

use crate::support::{data, file, python, scratch, seeded};
use phasefront_core::random::Random;
use phasefront_core::survey::{
    Branch, Frame, Grid, LonLat, Point, Projection, VelocityKind, VelocityMap, Volume, Wave,
};
use phasefront_formats::{
    Contents, FileInput, Levels, VolumeLayer, ZipWriter, contents_of, for_each_file, read_maps, write_map_csv,
    write_volume_netcdf,
};
use proptest::prelude::*;

/// Velocity is 1000 m/s, plus 10 for each second of period and 1 for each cell to the east.
fn holed_map(period: f64, origin: Point, step: f64, seed: u64) -> VelocityMap {
    let mut map = VelocityMap::unresolved(period, Grid { origin, step, columns: 9, rows: 7 });
    let mut random = Random::new(seed, 0);
    for cell in (0..63).filter(|&cell| cell < 2 || cell == 62 || random.uniform() < 0.7) {
        (map.velocity[cell], map.sigma[cell], map.count[cell]) =
            (1000.0 + 10.0 * period as f32 + (cell % 9) as f32, 2.5, 7);
    }
    map
}

fn csv(maps: &[VelocityMap], frame: &Frame) -> Vec<u8> {
    let mut bytes = Vec::new();
    write_map_csv(&mut bytes, maps, frame, &[]).unwrap();
    bytes
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn a_map_reads_back_on_its_grid_and_in_its_frame(
        centre in proptest::option::of((-180.0..180.0, -75.0..75.0)),
        step in 0.5..40_000.0f64,
        (east, north, seed) in (-12..4i32, -12..4i32, 0..99u64),
    ) {
        let frame = centre.map_or(Frame::Local, |(lon, lat)| Frame::Geographic(Projection::centred_on(LonLat { lon, lat })));
        let branch = Branch { wave: Wave::Love, mode: 1, kind: VelocityKind::Group };
        let origin = Point::new(east.into(), north.into()) * step;
        let maps = [holed_map(2.0, origin, step, seed), VelocityMap { branch, ..holed_map(1.0, origin, step * 2.0, seed) }];
        let read = read_maps(&file("map.csv", csv(&maps, &frame))).unwrap().unwrap();
        prop_assert_eq!(read.maps.len(), 2);
        for (back, map) in read.maps.iter().zip(&maps) {
            prop_assert_eq!((back.branch, back.period, &back.count), (map.branch, map.period, &map.count));
            for cell in map.resolved_cells() {
                prop_assert_eq!((back.velocity[cell], back.sigma[cell]), (map.velocity[cell], map.sigma[cell]));
                let place = read.frame.point_in(&frame, back.grid.centre(cell)).unwrap();
                prop_assert!(place.distance(map.grid.centre(cell)) < 0.01);
            }
        }
    }

    #[test]
    fn a_damaged_map_never_panics(place in 0..1500usize, byte in any::<u8>()) {
        let mut bytes = csv(&[holed_map(2.0, Point::default(), 50.0, 1)], &Frame::Local);
        let place = place % bytes.len();
        bytes[place] = byte;
        if let Err(error) = read_maps(&file("map.csv", bytes)) {
            prop_assert!(error.to_string().contains("map.csv"));
        }
    }
}

#[test]
fn maps_that_are_not_one_grid_are_refused() {
    let refusal = |rows: &str| {
        let text = format!("period_s,x_m,y_m,lon,lat,velocity_m_s\n{rows}");
        read_maps(&file("m.csv", text)).err().unwrap().to_string()
    };
    assert!(refusal("1,0,0,,,400\n1,0,0,,,410").contains("two rows for one cell"));
    assert!(refusal("1,0,0,,,400\n1,50,0,,,400\n1,120,0,,,400").contains("one square grid"));
    assert!(refusal("1,0,0,5,60,400\n1,50,0,6,60,400").contains("do not go with"));
    assert!(refusal("1,0,0,,,400\n#REF!,50,0,,,400").contains("Line 3 starts with a spreadsheet's error"));
    assert!(refusal("1,0,0,,,400\n1,50,0,,,fast").contains("Line 3 cannot be read"));
}

#[test]
fn a_volume_opens_in_xarray_and_its_section_crosses_the_cells() {
    let maps = [holed_map(1.0, Point::default(), 50.0, 1), holed_map(3.0, Point::new(100.0, 0.0), 50.0, 2)];
    let volume = Volume::of_maps(&maps, |map| &map.velocity).unwrap();
    let section = volume.section(&Frame::Local, [Point::default(), Point::new(150.0, 0.0)]);
    assert_eq!((section.distances[2], section.values[2], section.values[7 + 6]), (50.0, 1011.0, 1031.0));
    assert!(section.values[7].is_nan());

    let folder = scratch("volume");
    let mut out = std::fs::File::create(folder.join("volume.nc")).unwrap();
    let layer = VolumeLayer { name: "velocity", meaning: "phase velocity", unit: "m s-1", volume: &volume };
    write_volume_netcdf(&mut out, "Cube", &Frame::Local, Levels::Period, &[layer]).unwrap();
    let Some(read) = python("read_volume.py", &folder) else { return };
    assert_eq!(read, serde_json::json!({ "sizes": { "period": 2, "y": 7, "x": 11 }, "value": 1031.0 }));
}

#[test]
fn a_volume_by_depth_says_how_deep_the_data_reach() {
    let volume = Volume::of_maps(&[holed_map(1.0, Point::default(), 50.0, 1)], |map| &map.velocity).unwrap();
    let (layer, mut bytes) = (VolumeLayer { name: "vs", meaning: "vs", unit: "m s-1", volume: &volume }, Vec::new());
    write_volume_netcdf(&mut bytes, "Vs", &Frame::Local, Levels::Depth { reach: 640.0 }, &[layer]).unwrap();
    // An attribute is its name, its type (6 is a double), its count and its value.
    let attribute = [&b"depth_of_investigation_m"[..], &[0, 0, 0, 6, 0, 0, 0, 1], &640f64.to_be_bytes()].concat();
    assert!(bytes.windows(attribute.len()).any(|window| window == attribute));
}

#[test]
fn files_are_told_apart_inside_archives_too() {
    let map = csv(&[holed_map(2.0, Point::default(), 50.0, 1)], &Frame::Local);
    let mut zip = ZipWriter::new(Vec::new());
    zip.add("a/map.csv", &map).unwrap();
    let (zip, stations) = (file("maps.zip", zip.finish().unwrap()), file("s.csv", "name,x_m,y_m\nA,0,0\nB,9,0"));
    let times = file("t.csv", "source,receiver,period_s,time_s\nA,B,1,2");
    assert_eq!(contents_of(&[&stations]), None);
    assert_eq!(contents_of(&[&stations, &zip]), Some(Contents::Velocities));
    assert_eq!(contents_of(&[&zip, &times]), Some(Contents::Pairs));
    let mut members = Vec::new();
    for_each_file(&zip, &mut |member| {
        members.push((member.name, member.bytes));
        Ok(())
    })
    .unwrap();
    assert_eq!(members, [("maps.zip/a/map.csv".into(), map)]);

    let real =
        [("norsar/hour-00.NO.NAO00.00.BHZ.SAC", Contents::Records), ("feidong/correlations-sac.zip", Contents::Pairs)];
    for (name, contents) in real {
        let Some(path) = data(name) else { return };
        assert_eq!(contents_of(&[FileInput::new(path).unwrap()]), Some(contents));
    }
}
