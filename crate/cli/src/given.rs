//! The paths and limits that a command was given. An argument that the command lacks counts as not given.

use crate::files;
use clap::ArgMatches;
use phasefront_core::Result;
use phasefront_formats::{FileInput, Input};
use std::path::PathBuf;

pub fn paths<'a>(arguments: &'a ArgMatches, name: &str) -> Vec<&'a PathBuf> {
    arguments.try_get_many(name).ok().flatten().into_iter().flatten().collect()
}

pub fn path<'a>(arguments: &'a ArgMatches, name: &str) -> Option<&'a PathBuf> {
    paths(arguments, name).pop()
}

pub fn required<'a>(arguments: &'a ArgMatches, name: &str) -> &'a PathBuf {
    path(arguments, name).expect("clap requires it")
}

/// The file of `--out`, once it is known to be writable.
pub fn destination(arguments: &ArgMatches) -> Result<&PathBuf> {
    let out = required(arguments, "out");
    files::check_destination(out, paths(arguments, "inputs").into_iter().chain(path(arguments, "stations")))?;
    Ok(out)
}

/// The files of an argument, with those in its folders.
pub fn walked(arguments: &ArgMatches, name: &str) -> Result<Vec<FileInput>> {
    FileInput::walk(&paths(arguments, name))
}

pub fn boxed(files: Vec<FileInput>) -> Vec<Box<dyn Input>> {
    files.into_iter().map(|file| Box::new(file) as _).collect()
}

pub fn station_table(arguments: &ArgMatches) -> Result<Option<Box<dyn Input>>> {
    path(arguments, "stations").map(|path| Ok(Box::new(FileInput::new(path)?) as _)).transpose()
}

/// Bytes.
pub fn memory_limit(arguments: &ArgMatches) -> Option<f64> {
    arguments.try_get_one("max_memory").ok().flatten().copied()
}
