//! Test data, outside tools and short ways to import.

use phasefront_core::job::Unwatched;
use phasefront_core::survey::Correlation;
use phasefront_formats::{Catalog, ImportSettings, Input, MemoryInput, scan, stream};
use proptest::test_runner::{Config, RngSeed};
use std::path::{Path, PathBuf};
use std::process::Command;

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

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

pub fn data(folder: &str) -> Option<PathBuf> {
    let default = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/data");
    let path = std::env::var_os("PHASEFRONT_DATA").map_or_else(default, PathBuf::from).join(folder);
    if !path.exists() {
        println!("skipped: no {folder} under PHASEFRONT_DATA");
    }
    path.exists().then_some(path)
}

/// An empty folder of this test's own.
pub fn scratch(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("formats").join(name);
    let _ = std::fs::remove_dir_all(&folder);
    std::fs::create_dir_all(&folder).unwrap();
    folder
}

fn missing<T>(tool: &str) -> Option<T> {
    assert!(std::env::var_os("PHASEFRONT_REQUIRE_TOOLS").is_none(), "{tool} is required, and missing");
    println!("skipped: {tool} is missing");
    None
}

/// What `command` prints; `None` if it or a Python package is missing.
fn output(command: &mut Command) -> Option<String> {
    let Ok(output) = command.output() else { return missing(&command.get_program().to_string_lossy()) };
    let errors = String::from_utf8_lossy(&output.stderr);
    if let Some((_, package)) = errors.split_once("ModuleNotFoundError: No module named") {
        return missing(package.trim());
    }
    assert!(output.status.success(), "{command:?} failed: {errors}");
    Some(String::from_utf8(output.stdout).unwrap())
}

pub fn gmt(folder: &Path, arguments: &[&str]) -> Option<String> {
    output(Command::new("gmt").args(arguments).current_dir(folder))
}

/// The JSON that a script in `tests/python` prints for a folder.
pub fn python(script: &str, folder: &Path) -> Option<serde_json::Value> {
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/python").join(script);
    let python = std::env::var_os("PHASEFRONT_PYTHON").unwrap_or("python3".into());
    let printed = output(Command::new(python).arg(script).arg(folder).env("OMP_NUM_THREADS", "1"))?;
    Some(serde_json::from_str(&printed).unwrap())
}

pub fn floats(list: &serde_json::Value) -> Vec<f32> {
    list.as_array().unwrap().iter().map(|value| value.as_f64().unwrap() as f32).collect()
}
