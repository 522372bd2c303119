//! What the tests of every crate share: seeds, real data and outside tools.

use proptest::test_runner::{Config, RngSeed};
use std::path::{Path, PathBuf};
use std::process::Command;

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn repository() -> PathBuf {
    // Cargo runs a test in its crate's folder.
    std::env::current_dir().expect("the crate's folder exists").join("../..")
}

/// A file or folder of the real test data; `None`, with a note, if it is absent.
pub fn data(name: &str) -> Option<PathBuf> {
    let root = std::env::var_os("PHASEFRONT_DATA").map_or_else(|| repository().join("../shared/data"), PathBuf::from);
    let path = root.join(name);
    if !path.exists() {
        println!("skipped: no {name} under PHASEFRONT_DATA");
    }
    path.exists().then_some(path)
}

/// An empty folder of this test's own.
pub fn scratch(name: &str) -> PathBuf {
    let folder = repository().join("target/tmp").join(name);
    let _ = std::fs::remove_dir_all(&folder);
    std::fs::create_dir_all(&folder).expect("target/ is writable");
    folder
}

/// Skips a test for want of `tool`, unless the tools are required.
pub fn missing<T>(tool: &str) -> Option<T> {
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
    Some(String::from_utf8_lossy(&output.stdout).into())
}

pub fn gmt(folder: &Path, arguments: &[&str]) -> Option<String> {
    output(Command::new("gmt").args(arguments).current_dir(folder))
}

/// The JSON that a script in the repository's `tests/python` prints for a folder.
pub fn python(script: &str, folder: &Path) -> Option<serde_json::Value> {
    let script = repository().join("tests/python").join(script);
    let python = std::env::var_os("PHASEFRONT_PYTHON").unwrap_or("python3".into());
    let printed = output(Command::new(python).arg(script).arg(folder).env("OMP_NUM_THREADS", "1"))?;
    Some(serde_json::from_str(&printed).expect("the script prints JSON"))
}
