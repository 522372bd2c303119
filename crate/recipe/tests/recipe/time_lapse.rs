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
