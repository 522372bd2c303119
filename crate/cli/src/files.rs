//! Writes results so that a failure leaves no partial file.

use phasefront_core::{Error, Result};
use phasefront_recipe::maps::project;
use phasefront_recipe::{MapFormat, Output};
use rayon::prelude::*;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

fn unwritable(path: &Path, error: io::Error) -> Error {
    Error::invalid(format!(
        "{} cannot be written: {}. Check `out`.",
        path.display(),
        error.to_string().trim_end_matches('.')
    ))
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Fails before the work starts if its result would have nowhere to go, or would replace one of `inputs`.
pub fn check_destination<'a>(path: &Path, mut inputs: impl Iterator<Item = &'a PathBuf>) -> Result<()> {
    let cause = if path.is_dir() {
        "it is a folder"
    } else if !folder_of(path).is_dir() {
        "its folder does not exist"
    } else if path
        .canonicalize()
        .is_ok_and(|real| inputs.any(|input| input.canonicalize().is_ok_and(|input| input == real)))
    {
        "it is also an input"
    } else {
        return Ok(());
    };
    Err(unwritable(path, io::Error::other(cause)))
}

/// Writes beside `path`, and renames the file once it is whole.
pub fn write(path: &Path, output: Output) -> Result<()> {
    let fill = |file: &std::fs::File| {
        let mut out = BufWriter::new(file);
        (output.write)(&mut out)?;
        out.flush()
    };
    let written = || {
        // A pipe or a device, such as /dev/stdout, must not be replaced; a link is followed.
        if path.metadata().is_ok_and(|existing| !existing.is_file()) {
            return fill(&std::fs::File::create(path)?);
        }
        let path = path.canonicalize().unwrap_or_else(|_| path.into());
        let temporary = tempfile::Builder::new()
            .prefix(".phasefront")
            .make_in(folder_of(&path), |name| std::fs::File::create_new(name))?;
        fill(temporary.as_file())?;
        temporary.persist(path).map(drop).map_err(|failure| failure.error)
    };
    written().map_err(|error| unwritable(path, error))
}

/// For thousands of small files, where renaming each would take longer than making them. Every thread writes some.
pub fn write_small<'a>(folder: &Path, outputs: impl Iterator<Item = Output<'a>>) -> Result<()> {
    let made = |output: Output| {
        let (path, mut bytes) = (folder.join(output.name), Vec::new());
        (output.write)(&mut bytes).map_err(|error| unwritable(&path, error)).map(|()| (path, bytes))
    };
    outputs.map(made).collect::<Result<Vec<_>>>()?.par_iter().try_for_each(|(path, bytes)| {
        std::fs::write(path, bytes).map_err(|error| {
            let _ = std::fs::remove_file(path);
            unwritable(path, error)
        })
    })
}

pub fn create_folder(folder: &Path) -> Result<()> {
    std::fs::create_dir_all(folder).map_err(|error| unwritable(folder, error))
}

pub fn write_into<'a>(folder: &Path, outputs: impl IntoIterator<Item = Output<'a>>) -> Result<()> {
    outputs.into_iter().try_for_each(|output| write(&folder.join(&output.name), output))
}

pub fn names_project(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(project::EXTENSION))
}

pub fn map_format(path: &Path) -> MapFormat {
    match path.extension().map(|extension| extension.to_string_lossy().to_lowercase()).as_deref() {
        Some("nc" | "grd") => MapFormat::NetCdf,
        Some("tif" | "tiff") => MapFormat::GeoTiff,
        _ => MapFormat::Csv,
    }
}

/// One file goes to `path`. One for each period goes beside it, with the period in its name: `map-3s.nc`.
pub fn write_maps(path: &Path, outputs: Vec<Output>, periods: impl Iterator<Item = f64>) -> Result<()> {
    let several = outputs.len() > 1;
    let (stem, extension) =
        (path.file_stem().unwrap_or_default().display(), path.extension().unwrap_or_default().display());
    let path_for =
        |period: f64| if several { path.with_file_name(format!("{stem}-{period}s.{extension}")) } else { path.into() };
    outputs.into_iter().zip(periods).try_for_each(|(output, period)| write(&path_for(period), output))
}
