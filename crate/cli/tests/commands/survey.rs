//! `measure`, `map` and `run` on tables, projects and real surveys, as a user calls them.

use crate::{columns, phasefront, read, real_data};
use phasefront_core::statistics::{correlation, mean};
use std::fmt::Write;
use std::fs;
use tempfile::TempDir;

/// Times at 500 m/s between 49 stations 400 m apart, at 1 and 2 s.
pub fn tables() -> TempDir {
    let (mut stations, mut times) = ("name,x_m,y_m\n".to_owned(), "source,receiver,period_s,time_s\n".to_owned());
    let place = |index: u32| [index % 7, index / 7].map(|step| 400.0 * f64::from(step));
    for source in 0..49 {
        let [x, y] = place(source);
        writeln!(stations, "S{source},{x},{y}").unwrap();
        for (receiver, period) in (source + 1..49).flat_map(|receiver| [(receiver, 1), (receiver, 2)]) {
            let time = (place(receiver)[0] - x).hypot(place(receiver)[1] - y) / 500.0;
            writeln!(times, "S{source},S{receiver},{period},{time}").unwrap();
        }
    }
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("stations.csv"), stations).unwrap();
    fs::write(folder.path().join("times.csv"), times).unwrap();
    folder
}

#[test]
fn a_project_keeps_its_settings_until_a_flag_overrides_them() {
    let folder = tables();
    let edits = "--grid 200 --periods 1 --exclude-stations S24 --exclude-pairs S5:S0";
    for call in [
        &format!("map times.csv stations.csv {edits} --out direct.csv"),
        &format!("map times.csv stations.csv {edits} --out saved.phasefront"),
        "map saved.phasefront --out reopened.csv",
        "map saved.phasefront --periods 2 --exclude-stations= --out other.csv",
        "measure saved.phasefront --out picks.csv",
    ] {
        phasefront(&folder, call).unwrap();
    }
    assert_eq!(read(&folder, "reopened.csv"), read(&folder, "direct.csv"));
    let other = columns(&read(&folder, "other.csv"), ["period_s", "x_m", "velocity_m_s"]);
    assert!(other.len() > 50);
    assert!(
        other.iter().all(|[period, x, velocity]| *period == 2.0 && x % 200.0 == 0.0 && (velocity - 500.0).abs() < 0.5)
    );
    assert_eq!(read(&folder, "picks.csv").matches(",excluded").count(), 49);
}

#[test]
fn a_refusal_says_why_and_leaves_the_folder_as_it_was() {
    let folder = tables();
    phasefront(&folder, "measure times.csv stations.csv --out saved.phasefront").unwrap();
    let saved = fs::read(folder.path().join("saved.phasefront")).unwrap();
    fs::write(folder.path().join("cut.phasefront"), &saved[..saved.len() / 2]).unwrap();
    fs::write(folder.path().join("map.tif"), "an earlier result").unwrap();
    for (call, cause) in [
        ("map saved.phasefront --periods 1", "longitude"),
        ("map cut.phasefront", "cut.phasefront is damaged"),
        ("map saved.phasefront times.csv", "Give it alone"),
        ("map saved.phasefront --periods 3", "Choose --periods from 1, 2 s"),
        ("map saved.phasefront --exclude-stations S99", "no station S99"),
        ("map saved.phasefront --exclude-pairs S1", "with a colon"),
        ("map saved.phasefront --min-sources 1000", "see --min-sources"),
        ("map times.csv stations.csv --max-memory 0.01", "raise --max-memory"),
        ("map times.csv", "no coordinates for station"),
    ] {
        let message = phasefront(&folder, &format!("{call} --out map.tif")).unwrap_err();
        assert!(message.contains(cause) && message.lines().count() < 8, "{call}: {message}");
        assert_eq!(read(&folder, "map.tif"), "an earlier result");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 5);
    }
}

#[test]
fn alaska_matches_the_authors_map_and_its_bad_station_is_flagged() {
    let Some(folder) = real_data(&["alaska/times-20s.csv", "alaska/stations.csv", "alaska/author-map-20s.csv"]) else {
        return;
    };
    let messages = phasefront(&folder, "map times-20s.csv stations.csv --out map.csv").unwrap();
    assert!(
        messages.lines().any(|line| line.contains("flagged and left out") && line.contains("XF.GOAT")),
        "{messages}"
    );
    let ours = columns(&read(&folder, "map.csv"), ["lon", "lat", "velocity_m_s", "x_m"]);
    let step =
        ours.windows(2).map(|two| (two[1][3] - two[0][3]).abs()).filter(|&gap| gap > 0.0).fold(f64::MAX, f64::min);
    let theirs = columns(&read(&folder, "author-map-20s.csv"), ["lon", "lat", "velocity_m_s"]);
    // A point is covered if it lies within half a diagonal of a cell's centre.
    let reach = 0.71 * step / 111_200.0;
    let paired = theirs.iter().filter_map(|&[lon, lat, velocity]| {
        let gap = |cell: &[f64; 4]| ((cell[0] - lon) * lat.to_radians().cos()).hypot(cell[1] - lat);
        let near = ours.iter().filter(|cell| (cell[1] - lat).abs() < reach && gap(cell) < reach);
        Some((near.min_by(|a, b| gap(a).total_cmp(&gap(b)))?[2], velocity))
    });
    let (found, expected): (Vec<f64>, Vec<f64>) = paired.unzip();
    let (agreement, covered) = (correlation(&found, &expected), found.len() as f64 / theirs.len() as f64);
    eprintln!("correlation {agreement:.3} over {covered:.2} of the author's map");
    assert!(agreement >= 0.94 && covered >= 0.8);
}

#[test]
fn feidong_is_slow_in_the_west_whether_mapped_at_once_or_from_its_times() {
    let Some(folder) = real_data(&["feidong/correlations-sac.zip"]) else { return };
    let zip = phasefront_formats::FileInput::new(folder.path().join("correlations-sac.zip")).unwrap();
    let checksum = phasefront_formats::sha256(&zip, &phasefront_core::job::Unwatched).unwrap();
    let files = [serde_json::json!({ "name": "correlations-sac.zip", "sha256": checksum })];
    let recipe = serde_json::json!({ "phasefront_recipe": 1, "job": { "maps": { "general": { "periods": [3] }, "files": files } } });
    fs::write(folder.path().join("recipe.json"), recipe.to_string()).unwrap();
    let messages = phasefront(&folder, "run recipe.json --out out").unwrap();
    assert!(messages.contains("and 70 more like it: It is all zeros.") && messages.lines().count() < 12, "{messages}");

    // The survey is known to have about 2.2 km/s west of a north-north-east boundary, and 3.1 km/s east of it.
    let cells = columns(&read(&folder, "out/map.csv"), ["x_m", "y_m", "velocity_m_s"]);
    for (side, known) in [(-1.0, 2200.0), (1.0, 3100.0)] {
        let strip = cells.iter().filter(|[x, y, _]| (5e3..15e3).contains(&(side * (x - 0.5 * y + 11e3))));
        let found = mean(&strip.map(|cell| cell[2]).collect::<Vec<_>>());
        assert!((found / known - 1.0).abs() < 0.1, "{found} m/s where {known} is known");
    }
    for figure in
        ["record-section", "frequency-time", "snr-distance", "snr-period", "directions", "rejections", "residuals"]
    {
        assert!(read(&folder, &format!("out/quality/{figure}-3s.svg")).starts_with("<svg"));
    }
    let ranking: Vec<serde_json::Value> = serde_json::from_str(&read(&folder, "out/quality/stations-3s.json")).unwrap();
    assert!(ranking.len() == 53 && ranking[0]["name"].is_string());
    for inputs in ["out/times.csv out/stations.csv", "out/project.phasefront"] {
        phasefront(&folder, &format!("map {inputs} --out again.csv")).unwrap();
        assert!(read(&folder, "again.csv") == read(&folder, "out/map.csv"), "{inputs}");
    }
}
