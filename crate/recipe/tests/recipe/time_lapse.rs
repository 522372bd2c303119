//! Time lapses of sub-stacks.

use crate::support::{files, survey};
use phasefront_core::job::Unwatched;
use phasefront_recipe::time_lapse::Comparison;
use serde_json::json;

#[test]
fn a_station_that_only_one_set_has_makes_no_change() {
    let (before, mut after) = (files(), files());
    after.retain(|file| !file.name().contains("S20"));
    let comparison = Comparison::of([&before, &after], None, &survey(json!({})), &Unwatched).unwrap();
    let warnings = &comparison.warnings;
    assert!(warnings.iter().any(|warning| warning.starts_with("35 station pairs are in only one")), "{warnings:?}");
    assert!(comparison.periods.iter().all(|period| period.change.rms_between < 1e-3));
}

#[test]
fn group_times_go_along_straight_rays_whatever_the_method() {
    let set = files();
    let [asked_for_eikonal, straight] = ["eikonal", "straight"].map(|method| {
        let map = json!({ "grid": 200.0, "method": method });
        let settings = json!({ "general": { "periods": [1.0] }, "import": { "velocity_type": "group" }, "map": map });
        let comparison = Comparison::of([&set, &set], None, &survey(settings), &Unwatched).unwrap();
        comparison.periods[0].change.before.iter().map(|velocity| velocity.to_bits()).collect::<Vec<_>>()
    });
    assert!(asked_for_eikonal == straight);
}
