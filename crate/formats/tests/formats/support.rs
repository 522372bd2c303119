//! Short ways to import.

use phasefront_core::job::Unwatched;
use phasefront_core::survey::Correlation;
use phasefront_formats::{Catalog, ImportSettings, Input, MemoryInput, scan, stream};
pub use phasefront_testing::{data, gmt, python, scratch, seeded};

pub fn file(name: &str, bytes: impl Into<Vec<u8>>) -> MemoryInput {
    MemoryInput::new(name, bytes)
}

pub fn import(inputs: &[impl Input]) -> Catalog {
    import_with(inputs, "{}")
}

/// `settings` are JSON, as in a recipe.
pub fn import_with(inputs: &[impl Input], settings: &str) -> Catalog {
    let settings: ImportSettings = serde_json::from_str(settings).unwrap();
    scan(inputs, None, &settings, &Unwatched).unwrap()
}

/// Sorted by pair.
pub fn streamed(inputs: &[impl Input], catalog: &Catalog) -> Vec<Correlation> {
    let mut all = Vec::new();
    stream(inputs, catalog, &Unwatched, |batch| {
        all.extend(batch);
        Ok(())
    })
    .unwrap();
    all.sort_by_key(|correlation| (correlation.source, correlation.receiver));
    all
}

pub fn names(catalog: &Catalog) -> Vec<&str> {
    (0..catalog.stations.len() as u32).map(|station| catalog.stations.name(station)).collect()
}

pub fn left_out(catalog: &Catalog, word: &str) -> usize {
    catalog.report.left_out.iter().filter(|reason| reason.name.contains(word)).map(|reason| reason.count).sum()
}

pub fn assumes(catalog: &Catalog, words: &str) -> bool {
    catalog.report.assumptions.iter().any(|assumption| assumption.text.contains(words))
}

#[track_caller]
pub fn assert_skipped(catalog: &Catalog, file: &str, words: &str) {
    let skipped = &catalog.report.skipped;
    let is_there = skipped.iter().any(|skipped| skipped.file.ends_with(file) && skipped.reason.contains(words));
    assert!(is_there, "{file} is not skipped for \"{words}\": {skipped:?}");
}

pub fn floats(list: &serde_json::Value) -> Vec<f32> {
    list.as_array().unwrap().iter().map(|value| value.as_f64().unwrap() as f32).collect()
}
