//! The studies, the test of a real map, the report, and the first version of recipes and links.

use phasefront_core::job::Unwatched;
use phasefront_core::tomography::{Arrival, Problem, Tomography};
use phasefront_formats::{Input, MemoryInput};
use phasefront_plot::Figure;
use phasefront_recipe::experiment::{Edit, Experiment, Outcome, test_of};
use phasefront_recipe::mapping::Mapping;
use phasefront_recipe::maps::{Fieldwork, Survey};
use phasefront_recipe::{Job, Output, Recipe, report};
use serde_json::{Value, json};

/// 169 stations, 100 m apart, unless `changes` replaces the array.
pub fn experiment(changes: Value) -> Experiment {
    let mut whole = json!({
        "array": { "layout": "regular", "aperture": 1200 },
        "general": { "periods": [0.5] },
        "map": { "sources": 20, "grid": 50 },
    });
    changes.as_object().unwrap().iter().for_each(|(stage, settings)| whole[stage] = settings.clone());
    serde_json::from_value(whole).unwrap()
}

pub fn run(changes: Value) -> Outcome {
    Outcome::run(experiment(changes), None, &Unwatched).unwrap()
}

pub fn stat(outcome: &Outcome, id: &str) -> f64 {
    outcome.views[0].stats.iter().find(|stat| stat.id == id).and_then(|stat| stat.value).unwrap()
}

fn curve(outcome: &Outcome, name: &str) -> Vec<f64> {
    outcome.curve.iter().map(|row| row.iter().find(|cell| cell.0 == name).unwrap().1).collect()
}

fn text(output: Output) -> String {
    let mut bytes = Vec::new();
    (output.write)(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn independent_noise_falls_as_the_root_of_the_sources() {
    let outcome = run(json!({
        "study": { "study": "stacking" },
        "model": { "model": "constant" },
        "simulation": { "time_noise": 0.005 },
        "map": { "sources": 64, "grid": 50, "smoothing": 0, "min_distance": 50, "max_distance": 2000 },
    }));
    let errors = curve(&outcome, "rms_m_s");
    // From 4 sources to 64. Rejecting outliers and the pairs that two sources share move it a little off 4.
    assert!((3.0..5.0).contains(&(errors[2] / errors[6])), "{errors:?}");
    assert!((errors[6] - stat(&outcome, "rms")).abs() < 1e-3);
}

#[test]
fn the_best_tension_gives_the_error_that_the_sweep_promised() {
    let paper = |study: Value, tension: f64| {
        run(json!({
            "study": study,
            "model": { "model": "constant" },
            "general": { "periods": [0.5], "preset": "mordret2013" },
            "map": { "sources": 12, "min_sources": 2, "tension": tension },
        }))
    };
    let sweep = paper(json!({ "study": "tension", "tensions": [0.9, 0.001, 0.3] }), 0.3);
    assert_eq!(curve(&sweep, "tension"), [0.001, 0.3, 0.9]);
    assert_eq!(curve(&sweep, "rms_m_s").into_iter().reduce(f64::min), Some(stat(&sweep, "best_rms")));
    assert_eq!(stat(&paper(json!({}), stat(&sweep, "best_tension")), "rms"), stat(&sweep, "best_rms"));
    assert!(stat(&sweep, "best_rms") < stat(&sweep, "rms"));
}

#[test]
fn the_smallest_size_resolved_follows_the_station_spacing() {
    for (spacing, aperture) in [(100.0, 1200.0), (200.0, 2400.0)] {
        let outcome = run(json!({
            "study": { "study": "sizes", "sizes": [160, 320, 640, 1280] },
            "array": { "layout": "regular", "spacing": spacing, "aperture": aperture },
            "map": { "sources": 20, "grid": 40 },
        }));
        // Nothing under two spacings can be sampled, and six are ample.
        let spacings = stat(&outcome, "resolved_size") / spacing;
        assert!(spacings > 2.0 && spacings < 6.5, "{spacings}");
    }
}

#[test]
fn smoothing_lengthens_the_correlation_of_noise() {
    let length = |smoothing: f64| {
        let outcome = run(json!({
            "study": { "study": "correlation" },
            "model": { "model": "constant" },
            "simulation": { "time_noise": 0.005 },
            "map": { "sources": 60, "grid": 50, "smoothing": smoothing },
        }));
        stat(&outcome, "correlation_length")
    };
    let (rough, smooth) = (length(0.0), length(700.0));
    assert!((50.0..200.0).contains(&rough) && smooth > 1.5 * rough, "{rough} {smooth}");
}

#[test]
fn the_animated_wave_travels_outward_at_the_model_velocity() {
    let outcome = run(json!({ "study": { "study": "wavefield" }, "model": { "model": "constant" } }));
    let frames = &outcome.views[0].panels.iter().find(|panel| panel.id == "wavefield").unwrap().frames;
    for (index, frame) in frames.iter().enumerate() {
        let Figure::Map(map) = Figure::from_bytes(frame).unwrap() else { panic!("the wave is drawn on a map") };
        let field = map.field.unwrap();
        // The source is the central station, and the wavelength is 200 m.
        for (centre, value) in field.grid.centres().zip(field.values).filter(|(centre, _)| centre.length() > 50.0) {
            let cycles = centre.length() / 200.0 + 0.125 - index as f64 / frames.len() as f64;
            assert!((f64::from(value) - (std::f64::consts::TAU * cycles).cos()).abs() < 1e-3);
        }
    }
    assert!(frames.len() > 8);
}

#[test]
fn a_run_that_reuses_picks_equals_a_fresh_one() {
    let first = run(json!({ "simulation": { "time_noise": 0.002 } }));
    for changes in [
        json!({ "simulation": { "time_noise": 0.002 }, "map": { "sources": 20, "grid": 40 } }),
        json!({ "simulation": { "time_noise": 0.002 }, "seed": 1 }),
        json!({ "simulation": { "time_noise": 0.002 }, "general": { "periods": [0.4, 0.5] } }),
    ] {
        let again = Outcome::run(experiment(changes.clone()), Some(&first), &Unwatched).unwrap();
        assert_eq!(stat(&again, "rms"), stat(&run(changes), "rms"));
    }
}

#[test]
fn a_click_removes_a_station_or_cable_and_another_restores_it() {
    let cables = experiment(json!({ "array": { "layout": "cables", "aperture": 1200 } }));
    let edited = Edit::ToggleCable([290.0, 10.0]).apply(cables.clone()).unwrap();
    assert_eq!(edited.array.removed_cables, Some(vec![4]));
    assert_eq!(Edit::ToggleCable([290.0, 10.0]).apply(edited).unwrap().array.removed_cables, Some(vec![]));
    let edited = Edit::ToggleStation([-610.0, -590.0]).apply(cables.clone()).unwrap();
    assert_eq!(edited.array.removed_stations, ["C01-001"]);
    assert_eq!(Edit::ToggleStation([-610.0, -590.0]).apply(edited).unwrap(), cables);
}

/// Each source with its receivers, by name.
fn pairs(mapping: &Mapping) -> Vec<(&str, Vec<&str>)> {
    let input = &mapping.input;
    let (stations, site, picks, settings) = (&*input.stations, &input.site, &*input.picks[0], &input.settings);
    let tomography =
        Tomography::prepare(&Problem { stations, site, picks, preset: input.preset, settings }, &Unwatched).unwrap();
    let gather = |&source: &u32| {
        let receivers = tomography.gather(source).kept().map(Arrival::receiver);
        (stations.name(source), receivers.map(|receiver| stations.name(receiver)).collect())
    };
    let mut gathers: Vec<_> = tomography.sources().iter().map(gather).collect();
    gathers.sort();
    gathers
}

#[test]
fn the_test_of_a_map_has_exactly_its_pairs_grid_and_settings() {
    let field = run(json!({ "simulation": { "time_noise": 0.004 }, "model": { "velocity": 520 }, "map": {} }));
    let [times, stations] = <[Output; 2]>::try_from(field.pick_tables()).ok().unwrap().map(text);
    // Two rows in three are lost, some times are wild, and the table lists a remote station with no data.
    let spoil = |(row, line): (usize, &str)| {
        let mut cells: Vec<&str> = line.split(',').collect();
        cells[4] = if row % 201 == 3 { "9" } else { cells[4] };
        cells.join(",") + "\n"
    };
    let times: String = times.lines().enumerate().step_by(3).map(spoil).collect();
    let files = [("times.csv", times), ("stations.csv", stations.replacen('\n', "\nremote,9000,9000\n", 1))];
    let inputs = files.map(|(name, text)| Box::new(MemoryInput::new(name, text)) as Box<dyn Input>);
    let mut fieldwork = Fieldwork::new(inputs.into(), None);
    let real = &fieldwork.run(&Survey::default(), &Unwatched).unwrap().mapping;
    assert!(real.reports[0].losses.iter().any(|loss| loss.setting.as_deref() == Some("outlier_sigmas")));

    let saved = serde_json::to_string(&Recipe::new(Job::Experiment(test_of(real, 0.5, &Unwatched).unwrap()))).unwrap();
    let Job::Experiment(test) = Recipe::parse("test", &saved).unwrap().job else { panic!("a test is an experiment") };
    assert!((test.model.velocity - 520.0).abs() < 5.0);
    let test = Outcome::run(test, None, &Unwatched).unwrap();
    assert_eq!(pairs(&test.mapping), pairs(real));
    assert_eq!(test.mapping.maps[0].grid, real.maps[0].grid);
    let values = |mapping: &Mapping| -> Vec<(String, f64)> {
        mapping.reports[0].choices.0.iter().map(|choice| (choice.setting.clone(), choice.value)).collect()
    };
    assert_eq!(values(&test.mapping), values(real));
    assert!(stat(&test, "correlation") > 0.9);
}

#[test]
fn the_report_stands_alone_and_keeps_names_as_text() {
    const NAME: &str = "<script>\"&";
    let station = |index: u32| {
        let name = if index == 40 { NAME.into() } else { format!("N{index}") };
        json!({ "name": name, "x_m": 100 * (index % 9), "y_m": 100 * (index / 9) })
    };
    let outcome = run(json!({
        "study": { "study": "wavefield", "shown_source": NAME },
        "stations": (0..81).map(station).collect::<Vec<_>>(),
    }));
    let html = text(report(outcome.recipe(), &outcome.views));
    assert!(!html.contains("<script") && html.contains("Wave from &lt;script>&quot;&amp; at 0.5 s"));
    assert_eq!(html.matches("src=\"").count(), outcome.views[0].panels.len());
    assert_eq!(html.matches("src=\"data:").count(), outcome.views[0].panels.len());
    assert!(html.contains(&format!("<dd>{:.2} m/s", stat(&outcome, "rms"))));
    assert!(html.contains("<td>contrast</td><td>5 %</td>") && !html.contains("<td>layout</td>"));
    let embedded = html.split_once("<pre>").unwrap().1.split_once("</pre>").unwrap().0;
    let embedded = embedded.replace("&lt;", "<").replace("&quot;", "\"").replace("&amp;", "&");
    assert_eq!(Recipe::parse("report", &embedded), Ok(outcome.recipe()));
}

/// These two files must never change: people hold recipes and links like them.
#[test]
fn a_recipe_and_a_link_of_version_1_open() {
    let recipe = Recipe::parse("fixture", include_str!("../fixtures/recipe-1.json")).unwrap();
    assert_eq!(Recipe::from_link(include_str!("../fixtures/link-1.txt")), Some(Ok(recipe.clone())));
    let Job::Experiment(experiment) = recipe.job else { panic!("the fixture is an experiment") };
    assert_eq!((experiment.seed, experiment.model.strokes.len(), experiment.simulation.time_noise), (7, 2, 0.002));
    let outcome = Outcome::run(experiment, None, &Unwatched).unwrap();
    assert_eq!(stat(&outcome, "sources"), 24.0);
    assert!(stat(&outcome, "helmholtz_rms") < stat(&outcome, "eikonal_rms"));
}
