//! What we write, opened by GMT, GDAL (through GMT), xarray, ObsPy and Python's zipfile.

use crate::generated::{correlations, geographic, local, sac, segy, zip};
use crate::support::{file, floats, gmt, import, python, scratch};
use phasefront_core::survey::{Frame, Grid, LonLat, Point, Projection, VelocityMap};
use phasefront_formats::{ExtraColumn, write_geotiff, write_map_csv, write_netcdf};
use std::fs::{self, File};

/// Every cell has its own value, so a value in the wrong place cannot pass. Every seventh is unresolved.
fn numbered_map(step: f64) -> VelocityMap {
    let mut map =
        VelocityMap::unresolved(2.5, Grid { origin: Point::new(-9.0, -4.0) * step, step, columns: 23, rows: 12 });
    for cell in (0..map.grid.cell_count()).filter(|cell| cell % 7 > 0) {
        (map.velocity[cell], map.sigma[cell], map.count[cell]) =
            (3000.25 + cell as f32, cell as f32 / 4.0, cell as u32);
    }
    map
}

fn around(lon: f64, lat: f64) -> Frame {
    Frame::Geographic(Projection::centred_on(LonLat { lon, lat }))
}

#[test]
fn the_map_table_has_resolved_cells_and_finite_numbers() {
    let mut map = VelocityMap::unresolved(0.8, Grid { origin: Point::new(0.1, 0.0), step: 0.1, columns: 3, rows: 1 });
    (map.velocity[2], map.count[2]) = (400.1, 1);
    let table = |frame| {
        let mut bytes = Vec::new();
        let extras = [ExtraColumn { name: "true_m_s", values: vec![&[1.0, 2.0, 399.99997]] }];
        write_map_csv(&mut bytes, std::slice::from_ref(&map), &frame, &extras).unwrap();
        String::from_utf8(bytes).unwrap()
    };
    let header = "period_s,x_m,y_m,lon,lat,velocity_m_s,sigma_m_s,count,true_m_s";
    assert_eq!(table(Frame::Local), format!("{header}\n0.8,0.3,0,,,400.1,,1,399.99997\n"));
    // A degree of the equator is 111,319.49 m.
    assert_eq!(table(around(10.0, 0.0)), format!("{header}\n0.8,0.3,0,10.000002695,0,400.1,,1,399.99997\n"));
}

#[test]
fn gmt_and_gdal_find_every_cell_in_its_place() {
    let folder = scratch("grids");
    for (frame, step) in
        [(Frame::Local, 50.0), (around(117.5, -31.8), 2e3), (around(210.0, 63.0), 8e4), (around(179.9, -17.0), 1e4)]
    {
        let map = numbered_map(step);
        write_netcdf(File::create(folder.join("map.nc")).unwrap(), &map, &frame).unwrap();
        let place = |centre: Point| frame.lon_lat(centre).map_or((centre.x, centre.y), |place| (place.lon, place.lat));
        let places: String = map.grid.centres().map(place).map(|(east, north)| format!("{east} {north}\n")).collect();
        fs::write(folder.join("places.txt"), places).unwrap();
        let mut grids = vec![("-Gmap.nc", &map.velocity), ("-Gmap.nc?sigma", &map.sigma)];
        match write_geotiff(File::create(folder.join("map.tif")).unwrap(), &map, &frame) {
            Ok(()) => grids.extend([("-Gmap.tif=gd+b0", &map.velocity), ("-Gmap.tif=gd+b1", &map.sigma)]),
            Err(_) => assert_eq!(frame, Frame::Local),
        }
        for (grid, expected) in grids {
            // Without -fg, GMT treats longitudes as periodic only if the file says that it is geographic.
            let Some(printed) = gmt(&folder, &["grdtrack", "places.txt", grid, "-nn", "-N", "-Z"]) else { return };
            let found: Vec<f32> = printed.lines().map(|value| value.parse().unwrap()).collect();
            assert_eq!(format!("{found:?}"), format!("{expected:?}"), "{grid} in {frame:?}");
        }
    }
}

#[test]
fn python_reads_what_we_write() {
    let folder = scratch("exports");
    let (stations, map) = (geographic(2), numbered_map(50.0));
    let pairs = correlations(&stations, 1000);
    fs::write(folder.join("pairs.zip"), zip(&sac(&stations, &pairs, "ZZ")).bytes).unwrap();
    fs::write(folder.join("pairs.sgy"), segy(&local(2), &pairs).bytes).unwrap();
    write_netcdf(File::create(folder.join("local.nc")).unwrap(), &map, &Frame::Local).unwrap();
    write_netcdf(File::create(folder.join("earth.nc")).unwrap(), &map, &around(117.5, -31.8)).unwrap();
    // More members than a zip without Zip64 can count.
    let mut members: Vec<_> = (0..66_000).map(|index| file(&format!("{index}/"), [])).collect();
    members.push(file("é.csv", format!("name,x_m,y_m\nA,1,2{:200}\n", "")));
    let crowded = zip(&members);
    fs::write(folder.join("crowded.zip"), &crowded.bytes).unwrap();
    assert_eq!(import(&[crowded]).stations.len(), 1);

    let Some(found) = python("read_exports.py", &folder) else { return };
    assert_eq!(found["sac"], serde_json::json!(["S000", "S001", "ZZ", 117.25, 31.5, 117.375, 31.5, -50.0, 20.0]));
    assert_eq!(found["segy"], serde_json::json!([-553.25, -503.25, -50.0, 20.0]));
    assert!(["sac_samples", "segy_samples"].iter().all(|key| floats(&found[key]) == pairs[0].waveform.samples));
    assert_eq!(found["crowded"], serde_json::json!([66_001, "é.csv", 219]));
    let centre = map.grid.cell_at(Point::default()).unwrap();
    let expected = serde_json::json!([2.5, map.velocity[centre], map.count[centre] as f32]);
    assert_eq!((&found["local"], &found["earth"]), (&expected, &expected));
}
