//! Anisotropy, group velocity and straight rays in surveys, projects and experiments.

use crate::laboratory::{experiment, run, stat};
use crate::project::{open, saved};
use crate::support::{VELOCITY, fieldwork, map_csv, refusal, survey};
use phasefront_core::job::Unwatched;
use phasefront_recipe::closeup::{Probe, Target};
use phasefront_recipe::experiment::{Outcome, test_of};
use phasefront_recipe::{Job, Recipe, View};
use serde_json::json;

fn shown(view: &View) -> Vec<(&str, &str, &[u8])> {
    view.panels.iter().map(|panel| (&*panel.title, &*panel.summary, &*panel.figure)).collect()
}

#[test]
fn a_project_keeps_group_maps_and_anisotropy_with_all_their_figures() {
    let group = survey(json!({ "import": { "velocity_type": "group" } }));
    let elliptical = survey(json!({ "map": { "grid": 200, "anisotropy": "elliptical" } }));
    for (survey, title, columns) in [
        (group, "Group velocity at 1 s", "ray_length_m,residual_pct,checkerboard_pct,wave,mode,velocity_type"),
        (elliptical, "Phase velocity at 1 s", "count,anisotropy_pct,fast_azimuth_deg,anisotropy_sigma_pct"),
    ] {
        let mut original = fieldwork();
        let table = map_csv(&mut original, &survey);
        assert!(table.lines().next().unwrap().contains(columns), "{table:.200}");
        let (mut reopened, settings) = open(&saved(&original)).unwrap();
        let [before, after] = [&original, &reopened].map(|fieldwork| fieldwork.last().unwrap().view(Some(1.0)));
        assert!(shown(&before) == shown(&after) && before.trade_off == after.trade_off);
        assert_eq!((&*after.panels[0].title, map_csv(&mut reopened, &settings)), (title, table));
        let velocity = after.stats.iter().find(|stat| stat.id == "velocity").unwrap().value.unwrap();
        assert!((velocity / VELOCITY - 1.0).abs() < 0.01, "{velocity}");

        for target in [Target::Cell, Target::Source] {
            let probe = Probe { position: [1200.0, 1400.0], period: 1.0, target: Some(target) };
            assert!(reopened.closeup(probe, &Unwatched).unwrap().steps.iter().all(|step| !step.panels.is_empty()));
        }
        let mapping = &reopened.last().unwrap().mapping;
        let test = Outcome::run(test_of(mapping, 1.0, &Unwatched).unwrap(), None, &Unwatched).unwrap();
        assert_eq!(test.mapping.reports[0].pairs, mapping.reports[1].pairs);
    }
}

#[test]
fn the_recipe_of_a_ring_runs_both_fits() {
    let recipe = Recipe::parse("fixture", include_str!("../fixtures/anisotropy-1.json")).unwrap();
    let Job::Experiment(experiment) = recipe.job else { panic!("the fixture is an experiment") };
    let outcome = Outcome::run(experiment, None, &Unwatched).unwrap();
    for method in ["two_psi", "elliptical"] {
        assert!(stat(&outcome, &format!("{method}_direction_error")) < 10.0 && stat(&outcome, method) > 3.0);
    }
}

#[test]
fn straight_rays_serve_the_size_sweep_and_refuse_what_needs_wavefronts() {
    let straight = json!({ "method": "straight", "sources": 20, "grid": 75 });
    let outcome = run(json!({ "study": { "study": "sizes", "sizes": [300, 900] }, "map": straight }));
    assert_eq!(stat(&outcome, "resolved_size"), 900.0);
    for (changes, fix) in [
        (json!({ "study": { "study": "stacking" }, "map": straight }), "Set `method` to eikonal"),
        (json!({ "map": { "method": "straight", "anisotropy": "2psi" } }), "Set `anisotropy` to none"),
        (json!({ "map": { "four_psi": true } }), "Set `anisotropy` to 2psi"),
        (json!({ "map": { "method": "straight", "grid": 5, "sources": 5 } }), "Set a larger `grid`"),
        (json!({ "model": { "model": "ring" }, "simulation": { "physics": "waves" } }), "Set `physics` to rays"),
    ] {
        assert!(refusal(Outcome::run(experiment(changes), None, &Unwatched)).contains(fix), "{fix}");
    }
}
