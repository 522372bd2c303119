//! `timelapse`, and the experiment that tests it.

use crate::modes::{write_recipe, write_survey};
use crate::{columns, phasefront, read};
use phasefront_core::random::Random;
use phasefront_core::statistics::mean;
use phasefront_core::survey::{Branch, Frame, Grid, LonLat, Point, Projection, VelocityMap, Wave};
use phasefront_formats::write_map_csv;
use std::fs;
use tempfile::TempDir;

const GRID: Grid = Grid { origin: Point::new(-2000.0, -2000.0), step: 100.0, columns: 40, rows: 40 };

fn write_map(folder: &TempDir, name: &str, frame: &Frame, map: VelocityMap, velocity: &mut dyn FnMut(Point) -> f64) {
    let velocity = map.grid.centres().map(|centre| velocity(centre) as f32).collect();
    let map = VelocityMap { velocity, count: vec![1; map.grid.cell_count()], ..map };
    let path = folder.path().join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    write_map_csv(fs::File::create(path).unwrap(), &[map], frame, &[]).unwrap();
}

fn share_below(rows: &[[f64; 2]], is_counted: fn(f64) -> bool) -> f64 {
    mean(&rows.iter().filter(|row| is_counted(row[0])).map(|row| f64::from(row[1] < 0.05)).collect::<Vec<_>>())
}

#[test]
fn p_values_match_scipy_and_find_only_the_planted_change() {
    let (folder, mut random) = (TempDir::new().unwrap(), Random::new(1, 0));
    for (set, count, scatter, change) in [("before", 5, 1.0, 0.0), ("after", 8, 1.6, 4.0)] {
        for index in 0..count {
            // One map has a smaller grid, so that the counts differ from cell to cell.
            let grid =
                if index == 2 { Grid { origin: Point::new(-1500.0, -2000.0), columns: 30, ..GRID } } else { GRID };
            let mut velocity = |at: Point| 400.0 + scatter * random.normal() + if at.y > 1500.0 { change } else { 0.0 };
            let map = VelocityMap::unresolved(2.0, grid);
            write_map(&folder, &format!("{set}/{index}.csv"), &Frame::Local, map, &mut velocity);
        }
    }
    phasefront(&folder, "timelapse --before before --after after --out change.csv").unwrap();
    let table = read(&folder, "change.csv");
    assert!(table.starts_with("period_s,x_m,y_m,lon,lat,change_m_s,sigma_m_s,p_value\n"));
    let tested = columns(&table, ["y_m", "p_value"]);
    let (chance, found) = (share_below(&tested, |y| y <= 1500.0), share_below(&tested, |y| y > 1500.0));
    println!("p < 0.05 in {:.1}% of the unchanged cells and {:.1}% of the changed", 100.0 * chance, 100.0 * found);
    // Of 1,440 cells, 5% has a standard deviation of 0.6%.
    assert!((0.035..0.065).contains(&chance) && found > 0.95);

    write_recipe(&folder, include_str!("../../../recipe/tests/fixtures/time-lapse-1.json"));
    phasefront(&folder, "run recipe.json --out results").unwrap();
    assert_eq!(read(&folder, "results/change.csv").lines().count(), 1 + GRID.cell_count());

    let Some(expected) = phasefront_testing::python("welch.py", folder.path()) else { return };
    let rows = columns(&table, ["change_m_s", "sigma_m_s", "p_value"]);
    assert_eq!(rows.len(), expected.as_array().unwrap().len());
    let error = |column: usize| {
        let errors =
            rows.iter().enumerate().map(|(at, row)| row[column] / expected[at][column].as_f64().unwrap() - 1.0);
        errors.map(f64::abs).fold(0.0, f64::max)
    };
    println!("largest relative differences from SciPy: {:?}", [0, 1, 2].map(error));
    assert!(error(0) < 1e-6 && error(1) < 1e-6 && error(2) < 1e-8);
}

#[test]
fn maps_are_matched_on_the_ground_or_refused() {
    let folder = TempDir::new().unwrap();
    let frame = |lon: f64| Frame::Geographic(Projection::centred_on(LonLat { lon, lat: 60.0 }));
    let blank = |period: f64, grid: Grid| VelocityMap::unresolved(period, grid);
    // A cell's misalignment would show as 10 m/s.
    let write = |name: &str, frame: Frame, map: VelocityMap, change: f64| {
        let east = |at: Point| frame.lon_lat(at).map_or(at.x, |place| 55_800.0 * (place.lon - 3.0));
        write_map(&folder, name, &frame, map, &mut |at| 2000.0 + 0.1 * east(at) + change);
    };
    write("first.csv", frame(3.0), blank(2.0, GRID), 0.0);
    write("same.csv", frame(3.0), blank(2.0, Grid { origin: Point::new(-700.0, 300.0), ..GRID }), 3.0);
    write("moved.csv", frame(3.013), blank(2.0, Grid { step: 125.0, ..GRID }), 3.0);
    write("local.csv", Frame::Local, blank(2.0, GRID), 0.0);
    write("far.csv", frame(4.0), blank(2.0, GRID), 0.0);
    write("longer.csv", frame(3.0), blank(3.0, GRID), 0.0);
    write("love.csv", frame(3.0), VelocityMap { branch: Branch::phase(Wave::Love, 0), ..blank(2.0, GRID) }, 0.0);
    let compare =
        |name: &str| phasefront(&folder, &format!("timelapse --before first.csv --after {name} --out out.csv"));
    for (name, is_interpolated) in [("same.csv", false), ("moved.csv", true)] {
        let said = compare(name).unwrap();
        assert!(said.contains("interpolated") == is_interpolated && said.contains("no p-values"), "{said}");
        let changes = columns(&read(&folder, "out.csv"), ["change_m_s"]);
        assert!(changes.len() > 400 && changes.iter().all(|[change]| (change - 3.0).abs() < 0.01));
    }
    let refusals =
        [("local.csv", "only x and y"), ("far.csv", "same ground"), ("longer.csv", "at 3 s"), ("love.csv", "Love")];
    for (name, cause) in refusals {
        let refusal = compare(name).unwrap_err();
        assert!(refusal.contains(cause), "{refusal}");
    }
}

#[test]
fn sub_stacks_are_mapped_alike_and_their_whole_stack_is_left_out() {
    let folder = TempDir::new().unwrap();
    for (name, velocity, seed) in [("before.zip", &[500.0], 0), ("after.zip", &[505.0], 10)] {
        let parts = ["", "substack-01/", "substack-02/"].map(|place| (place, "ZZ", &velocity[..]));
        write_survey(&folder, name, 5, &parts, seed);
    }
    let call = "timelapse --before before.zip --after after.zip --periods 1 --grid 250 --out change.csv";
    let said = phasefront(&folder, call).unwrap();
    assert!(said.contains("Before: before.zip/substack-01, before.zip/substack-02."), "{said}");
    assert!(said.contains("after.zip is taken as the whole stack"), "{said}");
    let table = read(&folder, "change.csv");
    let change = mean(columns(&table, ["change_m_s"]).as_flattened());
    assert!((change - 5.0).abs() < 0.5, "{change}");
}

#[test]
fn the_experiment_finds_a_change_of_one_percent_and_none_where_there_is_none() {
    let folder = TempDir::new().unwrap();
    let number = |change: &str, label: &str| {
        let array = "--layout regular --aperture 3000 --spacing 250 --sources 30 --grid 125";
        let call = format!("synth constant --study timelapse --change {change} --repeats 4 {array} --out map.csv");
        let said = phasefront(&folder, &call).unwrap();
        println!("{said}");
        said.split_once(label).unwrap().1.split(' ').next().unwrap().parse::<f64>().unwrap()
    };
    assert!(number("1", "Change detected: ") > 95.0);
    // Neighbouring cells share their errors. Little smoothing leaves enough independent ones to count.
    assert!((2.0..8.0).contains(&number("0 --smoothing 400", "False alarms: ")));
}
