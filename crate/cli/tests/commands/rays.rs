//! `group`, and the anisotropy of `synth`.

use crate::survey::tables;
use crate::{columns, phasefront, read, real_data};
use phasefront_core::statistics::{mean, median};
use std::collections::HashMap;
use std::fs;
use tempfile::TempDir;

#[test]
fn synth_writes_the_anisotropy_beside_the_truth() {
    let folder = TempDir::new().unwrap();
    for method in ["2psi", "elliptical"] {
        let call =
            "synth elliptical --angle 120 --layout regular --aperture 1200 --sources 40 --periods 0.5 --grid 100";
        phasefront(&folder, &format!("{call} --anisotropy {method} --out map.csv")).unwrap();
        let names = ["anisotropy_pct", "true_anisotropy_pct", "fast_azimuth_deg", "true_fast_azimuth_deg"];
        let rows = columns(&read(&folder, "map.csv"), names);
        let is_right = |&[strength, four, azimuth, angle]: &[f64; 4]| {
            (four, angle) == (4.0, 120.0) && (strength - four).abs() < 0.4 && (azimuth - angle).abs() < 3.0
        };
        assert!(rows.len() > 100 && rows.iter().all(is_right));
    }
}

#[test]
fn a_map_says_group_only_if_its_times_are_group_times() {
    let folder = tables();
    fs::write(folder.path().join("envelopes.csv"), read(&folder, "times.csv").replace("time_s", "group_time_s"))
        .unwrap();
    for (inputs, is_group) in
        [("times.csv", false), ("envelopes.csv", true), ("times.csv --table-velocity group", true)]
    {
        let call = format!("group {inputs} --stations stations.csv --periods 1 --grid 200 --out map.csv");
        let (messages, table) = (phasefront(&folder, &call).unwrap(), read(&folder, "map.csv"));
        assert_eq!(
            (table.ends_with(",rayleigh,0,group\n"), messages.contains("mapped as phase")),
            (is_group, !is_group)
        );
        assert!(columns(&table, ["velocity_m_s"]).iter().all(|[velocity]| (velocity - 500.0).abs() < 0.01));
    }
}

#[test]
fn the_recipe_in_a_report_keeps_the_station_table_and_its_precedence() {
    let folder = tables();
    fs::write(folder.path().join("old.csv"), "name,x_m,y_m\nS24,9000,9000\nS25,9400,9000\n").unwrap();
    let call = "group times.csv old.csv --stations stations.csv --periods 1 --grid 200 --out map.csv --results first";
    phasefront(&folder, call).unwrap();
    let report = read(&folder, "first/report.html");
    let (recipe, _) = report.split_once("<pre>").unwrap().1.split_once("</pre>").unwrap();
    fs::write(folder.path().join("recipe.json"), recipe.replace("&quot;", "\"")).unwrap();
    phasefront(&folder, "run recipe.json --out second").unwrap();
    assert_eq!(read(&folder, "second/map.csv"), read(&folder, "map.csv"));
}

#[test]
fn an_array_too_sparse_for_wavefronts_is_pointed_to_straight_rays() {
    let folder = tables();
    let others: Vec<String> =
        (0..49).filter(|one| ![0, 6, 17, 30, 42, 48].contains(one)).map(|one| format!("S{one}")).collect();
    let call = format!(
        "map times.csv stations.csv --periods 1 --grid 200 --exclude-stations {} --out map.csv",
        others.join(",")
    );
    assert!(phasefront(&folder, &call).unwrap_err().contains("--method straight"));
    phasefront(&folder, &format!("{call} --method straight")).unwrap();
    let velocities = columns(&read(&folder, "map.csv"), ["velocity_m_s"]);
    assert!(velocities.len() > 100 && velocities.iter().all(|[velocity]| (velocity - 500.0).abs() < 0.01));
}

#[test]
fn group_picks_at_feidong_agree_with_the_authors_and_show_the_slow_west() {
    let files = ["feidong/correlations-sac.zip", "feidong/stations.txt", "feidong/author-group-picks.csv"];
    let Some(folder) = real_data(&files) else { return };
    phasefront(&folder, "measure correlations-sac.zip --velocity-type group --periods 2,2.5,3,3.5,4 --out picks.csv")
        .unwrap();
    let (ours, theirs) = (read(&folder, "picks.csv"), read(&folder, "author-group-picks.csv"));
    let number = |text: &str| text.parse::<f64>().unwrap();
    let key = |row: &[&str]| format!("{} {} {}", row[0], row[1], number(row[2]));
    let rows = theirs.lines().skip(1).map(|line| line.split(',').collect::<Vec<_>>());
    let authors: HashMap<String, f64> = rows.map(|row| (key(&row), number(row[3]))).collect();
    let kept = ours.lines().filter(|line| line.ends_with(",kept")).map(|line| line.split(',').collect::<Vec<_>>());
    let difference = |row: Vec<&str>| Some((number(row[3]) / number(row[4]) / authors.get(&key(&row))? - 1.0).abs());
    let mut differences: Vec<f64> = kept.filter_map(difference).collect();
    println!("{} picks differ by a median of {:.4}", differences.len(), median(&mut differences));
    assert!(differences.len() > 250 && median(&mut differences) < 0.05);

    phasefront(&folder, "group picks.csv --stations stations.txt --periods 3 --out map.csv").unwrap();
    let cells = columns(&read(&folder, "map.csv"), ["x_m", "velocity_m_s"]);
    let average = |range: std::ops::Range<f64>| {
        mean(&cells.iter().filter(|cell| range.contains(&cell[0])).map(|cell| cell[1]).collect::<Vec<_>>())
    };
    assert!(average(-3e4..-1.5e4) < 0.85 * average(-5e3..1e4));
}

#[test]
fn settings_that_straight_rays_cannot_follow_are_explained() {
    let folder = tables();
    let call = "map times.csv stations.csv --periods 1 --grid 200";
    let messages = phasefront(&folder, &format!("{call} --method straight --sources 5 --out map.csv")).unwrap();
    assert!(messages.contains("--sources has no effect"), "{messages}");
    phasefront(&folder, &format!("{call} --out phase.phasefront")).unwrap();
    let refusal = phasefront(&folder, "group phase.phasefront --out group.csv").unwrap_err();
    assert!(refusal.contains("holds phase times"), "{refusal}");
}

#[test]
fn the_first_project_of_group_times_opens_whole() {
    let folder = tempfile::tempdir().unwrap();
    fs::copy("../recipe/tests/fixtures/group-1.phasefront", folder.path().join("old.phasefront")).unwrap();
    phasefront(&folder, "map old.phasefront --out map.csv").unwrap();
    let table = read(&folder, "map.csv");
    assert!(table.ends_with(",love,0,group\n"));
    let cells = columns(&table, ["velocity_m_s", "ray_length_m"]);
    assert!(cells.len() > 30 && cells.iter().all(|[velocity, _]| (velocity - 500.0).abs() < 0.01));
    assert!(cells.iter().any(|[_, length]| *length > 1000.0));
}
