//! The commands, as a user or a script calls them.

mod depth;
mod laboratory;
mod modes;
mod noise;
mod rays;
mod survey;
mod time_lapse;

use std::fs;
use std::process::Command;
use tempfile::TempDir;

/// Runs in `folder`, and gives standard error as the outcome or as the failure.
fn phasefront(folder: &TempDir, arguments: &str) -> Result<String, String> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_phasefront"));
    let output = command.current_dir(folder).args(arguments.split(' ')).output().unwrap();
    let messages = String::from_utf8(output.stderr).unwrap();
    if output.status.success() { Ok(messages) } else { Err(messages) }
}

fn read(folder: &TempDir, name: &str) -> String {
    fs::read_to_string(folder.path().join(name)).unwrap()
}

fn columns<const N: usize>(table: &str, names: [&str; N]) -> Vec<[f64; N]> {
    let mut rows = table.lines().map(|line| line.split(',').collect::<Vec<_>>());
    let header = rows.next().unwrap();
    let indices = names.map(|name| header.iter().position(|&column| column == name).unwrap());
    rows.map(|row| indices.map(|index| row[index].parse().unwrap())).collect()
}

/// A folder with a copy of these files of the test data; `None` if that is absent.
fn real_data(names: &[&str]) -> Option<TempDir> {
    let root = phasefront_testing::data("")?;
    let folder = TempDir::new().unwrap();
    for path in names.iter().map(|name| root.join(name)) {
        fs::copy(&path, folder.path().join(path.file_name().unwrap())).unwrap();
    }
    Some(folder)
}
