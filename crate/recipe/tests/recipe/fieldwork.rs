use crate::support::*;
use phasefront_core::Error;
use phasefront_core::job::Unwatched;
use phasefront_formats::{ImportSettings, MemoryInput};
use phasefront_recipe::maps::project;
use phasefront_recipe::maps::{Fieldwork, Focus};
use phasefront_recipe::{Handler, Reply, Session, figure_file};
use serde_json::json;
use std::sync::Arc;

#[test]
fn planted_faults_head_the_ranking_and_the_map_is_right_without_them() {
    let (mut fieldwork, watcher) = (fieldwork(), Watcher::default());
    let map = &fieldwork.run(&survey(json!({})), &watcher).unwrap().mapping.maps[1];
    // The noise moves each time by a few thousandths of a cycle.
    let errors: Vec<f64> = map.resolved_cells().map(|cell| f64::from(map.velocity[cell]) / VELOCITY - 1.0).collect();
    assert!(errors.len() > 100 && errors.iter().all(|error| error.abs() < 0.03), "{errors:?}");
    assert!(watcher.previews.get() >= 2);

    let inspection = fieldwork.inspect(&Focus { period: Some(1.0), ..Focus::default() }, &Unwatched).unwrap();
    let flags: Vec<_> =
        inspection.stations.iter().map_while(|row| Some((&row.name[..], row.fault.as_deref()?))).collect();
    assert_eq!(flags, [(REVERSED, "reversed polarity"), (LATE_CLOCK, flags[1].1)]);
    let ahead: f64 = flags[1].1.trim_start_matches("clock ").trim_end_matches(" s ahead").parse().unwrap();
    assert!((ahead - 0.4).abs() < 0.03);
    assert!(inspection.stations[2..].is_sorted_by(|a, b| a.residual >= b.residual));
    assert!(inspection.pairs.len() == 35 && inspection.pairs.is_sorted_by(|a, b| a.distance <= b.distance));

    let panels: Vec<_> = inspection.into_panels().collect();
    let ids: Vec<&str> = panels.iter().map(|panel| &panel.id[..]).collect();
    let expected = "snr-distance snr-period directions rejections residuals record-section frequency-time";
    assert_eq!(ids.join(" "), expected);
    // The planted noise travels towards 60 degrees, so it comes from 240, give or take a broad lobe.
    let from: f64 = panels[2].summary.split([' ', '°']).nth(5).unwrap().parse().unwrap();
    assert!((from - 240.0).abs() <= 30.0, "{}", panels[2].summary);
    assert!(panels.iter().all(|panel| written(figure_file(panel, 1.0)).starts_with(b"<svg")));
}

#[test]
fn exclusions_act_as_if_the_times_were_absent_and_measure_nothing_again() {
    let mut fieldwork = fieldwork();
    let whole = map_csv(&mut fieldwork, &survey(json!({})));
    let picked = fieldwork.last().unwrap().picked.clone();
    let exclusions = json!({ "exclude_stations": ["S20"], "exclude_pairs": [["S10", "S00"]] });
    let edited = survey(json!({ "exclusions": exclusions }));
    let watcher = Watcher::default();
    let maps = fieldwork.run(&edited, &watcher).unwrap();
    assert!(Arc::ptr_eq(&maps.picked, &picked) && Arc::ptr_eq(&maps.mapping.input.picks[0], &picked.periods[0]));
    assert!(!watcher.stages.borrow().contains("Reading"));

    let table = String::from_utf8(written(picked.table(&edited).unwrap())).unwrap();
    let is_named = |row: &str| row.contains("S20") || row.starts_with("S00,S10,");
    assert!(table.lines().all(|row| row.ends_with(",excluded") == is_named(row)));
    assert_eq!(table.lines().count(), 1 + 2 * 630);

    let times = MemoryInput::new("times.csv", table.replace(",excluded", ",rejected"));
    let stations = MemoryInput::new("stations.csv", written(picked.station_table()));
    let without = map_csv(&mut Fieldwork::new(boxed([times, stations]), None), &survey(json!({})));
    assert!(map_csv(&mut fieldwork, &edited) == without && without != whole);
    assert!(map_csv(&mut fieldwork, &survey(json!({}))) == whole);
}

#[test]
fn an_exclusion_reaches_the_mode_filter_and_a_project_remembers_that() {
    let guide = json!({ "mode": 0, "points": [[0.7, VELOCITY], [1.0, VELOCITY], [1.4, VELOCITY]] });
    let modes = json!({ "mode": 0, "stack_radius": 600.0, "guides": [guide] });
    let plain = survey(json!({ "modes": modes }));
    let edited = survey(json!({ "modes": modes, "exclusions": { "exclude_stations": [REVERSED] } }));
    let mut fieldwork = fieldwork();
    let [before, after] = [&plain, &edited].map(|survey| fieldwork.pick(survey, &Unwatched).unwrap());
    assert!(written(before.table(&edited).unwrap()) != written(after.table(&edited).unwrap()));

    let (mut opened, _) = crate::project::open(&written(project::file(&after, &edited, None))).unwrap();
    let kept = opened.pick(&plain, &Unwatched).unwrap();
    let is_stale = |survey| kept.warnings_for(survey).iter().any(|warning| warning.contains("`exclude_stations`"));
    assert!(is_stale(&plain) && !is_stale(&edited));
}

#[test]
fn a_mistyped_exclusion_is_refused_before_measuring() {
    let watcher = Watcher { cancel_at: Some("Resolving"), ..Watcher::default() };
    let message =
        refusal(fieldwork().pick(&survey(json!({ "exclusions": { "exclude_stations": ["s20"] } })), &watcher));
    assert!(message.contains("no station s20") && message.contains("nearest name is S20"), "{message}");
}

#[test]
fn cancelling_loses_neither_the_last_maps_nor_finished_measurements() {
    let mut fieldwork = fieldwork();
    let (first, second) = (survey(json!({})), survey(json!({ "measure": { "min_snr": 4.0 } })));
    fieldwork.run(&first, &Unwatched).unwrap();
    for stage in ["Resolving", "Stacking"] {
        let watcher = Watcher { cancel_at: Some(stage), ..Watcher::default() };
        assert_eq!(fieldwork.run(&second, &watcher).err(), Some(Error::Cancelled));
        assert_eq!(fieldwork.last().unwrap().survey, first);
    }
    let watcher = Watcher { cancel_at: Some("Reading"), ..Watcher::default() };
    assert_eq!(fieldwork.run(&second, &watcher).unwrap().survey, second);
}

#[test]
fn a_job_past_the_memory_limit_is_refused_before_it_starts() {
    let mut fieldwork = fieldwork();
    let need = fieldwork.review(&ImportSettings::default(), &Unwatched).unwrap().memory;
    fieldwork.memory_limit = Some(need.bytes(1));
    let watcher = Watcher::default();
    let message = refusal(fieldwork.pick(&survey(json!({})), &watcher));
    assert!(message.contains("at most 1 `periods`") && watcher.stages.borrow().is_empty(), "{message}");
    assert!(fieldwork.pick(&survey(json!({ "general": { "periods": [1.0] } })), &watcher).is_ok());
}

#[test]
fn files_that_fail_alike_form_one_group() {
    let empty = (0..70).map(|index| MemoryInput::new(format!("empty{index}.sac"), []));
    let mut inputs = files();
    inputs.extend(boxed(empty.chain([MemoryInput::new("notes.txt", "Remember the batteries.")])));
    let review = Fieldwork::new(inputs, None).review(&ImportSettings::default(), &Unwatched).unwrap();
    assert_eq!(review.skipped.iter().map(Vec::len).collect::<Vec<_>>(), [1, 70]);
    assert_eq!((&review.skipped[0][0].file[..], review.report.correlations), ("notes.txt", 630));
}

#[test]
fn the_example_gives_its_stated_model_with_no_setting_and_no_warning() {
    let request = serde_json::from_value(json!({ "type": "maps", "action": "example" })).unwrap();
    let Ok(Reply::Download(zip)) = Session::default().handle(request, &Unwatched) else { panic!("no example") };
    let mut fieldwork = Fieldwork::new(boxed([MemoryInput::new(zip.name, zip.bytes)]), None);
    let maps = fieldwork.run(&Default::default(), &Unwatched).unwrap();
    assert!(maps.mapping.maps.len() >= 3);
    for map in &maps.mapping.maps {
        let truth = |cell: usize| {
            let [east, north] =
                [map.grid.centre(cell).x, map.grid.centre(cell).y].map(|at| std::f64::consts::PI * at / 2000.0);
            700.0 * map.period.powf(0.15) * (1.0 + 0.08 * east.cos() * north.cos())
        };
        let (found, expected): (Vec<f64>, Vec<f64>) =
            map.resolved_cells().map(|cell| (f64::from(map.velocity[cell]), truth(cell))).unzip();
        let correlation = phasefront_core::statistics::correlation(&found, &expected);
        let bias = found.iter().sum::<f64>() / expected.iter().sum::<f64>() - 1.0;
        assert!(correlation > 0.9 && bias.abs() < 0.01, "{} s: {correlation}, {bias}", map.period);
        assert_eq!(maps.view(Some(map.period)).warnings, [""; 0]);
    }
}
