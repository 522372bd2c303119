//! What each command does.

use crate::files;
use crate::flags::settings;
use crate::terminal::Terminal;
use clap::ArgMatches;
use phasefront_core::survey::Frame;
use phasefront_core::{Error, Result};
use phasefront_formats::{FileInput, Input};
use phasefront_recipe::experiment::{Experiment, Recovery, Score, StationEntry};
use phasefront_recipe::mapping::Mapping;
use phasefront_recipe::maps::{Fieldwork, Survey};
use phasefront_recipe::{Job, MapFormat, Output, Recipe, View, outputs_of};
use std::path::{Path, PathBuf};

fn path<'a>(arguments: &'a ArgMatches, name: &str) -> Option<&'a PathBuf> {
    arguments.get_one(name)
}

/// The file of `--out`, once it is known to be writable.
fn destination(arguments: &ArgMatches) -> Result<&Path> {
    let out = path(arguments, "out").expect("clap requires it");
    let inputs = arguments.try_get_many::<PathBuf>("inputs").ok().flatten().into_iter().flatten();
    files::check_destination(out, inputs.chain(path(arguments, "stations")))?;
    Ok(out)
}

fn boxed(file: FileInput) -> Box<dyn Input> {
    Box::new(file)
}

/// Reads the command's inputs, and says what was assumed and skipped.
fn open_survey(arguments: &ArgMatches, terminal: &Terminal) -> Result<(Fieldwork, Survey)> {
    let paths: Vec<&PathBuf> = arguments.try_get_many("inputs").ok().flatten().into_iter().flatten().collect();
    let station_table = path(arguments, "stations").map(FileInput::new).transpose()?;
    let mut fieldwork =
        Fieldwork::new(FileInput::walk(&paths)?.into_iter().map(boxed).collect(), station_table.map(boxed));
    let survey = Survey {
        general: settings(arguments)?,
        import: settings(arguments)?,
        measure: settings(arguments)?,
        map: settings(arguments)?,
        ..Survey::default()
    };
    terminal.review(&fieldwork.import(&survey.import, terminal)?.report);
    Ok((fieldwork, survey))
}

/// Fails if every map is empty; else says what each holds.
fn account_for(mapping: &Mapping, truth: Option<&[f32]>, terminal: &Terminal) -> Result<()> {
    mapping.require_cells()?;
    for (index, (map, report)) in mapping.maps.iter().zip(&mapping.reports).enumerate() {
        terminal.warn(&mapping.warnings(index));
        let score = match truth.map(|truth| Score::of(map, truth)) {
            Some(Score { correlation, rms_error }) if correlation.is_finite() => {
                format!("; RMS error {rms_error:.2} m/s, correlation {correlation:.3}")
            }
            Some(Score { rms_error, .. }) if rms_error.is_finite() => format!("; RMS error {rms_error:.2} m/s"),
            _ => String::new(),
        };
        let cells = map.resolved_cells().count();
        terminal.say(&format!(
            "{} s: {cells} cells of {} m from {} sources{score}.",
            map.period, map.grid.step, report.sources
        ));
    }
    Ok(())
}

fn periods(mapping: &Mapping) -> impl Iterator<Item = f64> {
    mapping.maps.iter().map(|map| map.period)
}

pub fn measure(arguments: &ArgMatches, terminal: &Terminal) -> Result<()> {
    let out = destination(arguments)?;
    let (mut fieldwork, survey) = open_survey(arguments, terminal)?;
    let picked = fieldwork.pick(&survey, terminal)?;
    terminal.warn(&picked.warnings);
    for period in &picked.periods {
        let counts: Vec<String> =
            period.tally().iter().map(|(status, count)| format!("{count} {}", status.name())).collect();
        terminal.say(&format!("{} s: {}.", period.period, counts.join(", ")));
    }
    files::write(out, picked.table())
}

pub fn map(arguments: &ArgMatches, terminal: &Terminal) -> Result<()> {
    let out = destination(arguments)?;
    let (mut fieldwork, survey) = open_survey(arguments, terminal)?;
    let result = fieldwork.run(&survey, terminal)?;
    terminal.warn(&result.picked.warnings);
    account_for(&result.mapping, None, terminal)?;
    files::write_maps(out, result.map_files(files::map_format(out)), periods(&result.mapping))
}

pub fn synth(arguments: &ArgMatches, terminal: &Terminal) -> Result<()> {
    let out = destination(arguments)?;
    let mut stations = Vec::new();
    if path(arguments, "stations").is_some() {
        let (mut fieldwork, survey) = open_survey(arguments, terminal)?;
        let catalog = fieldwork.import(&survey.import, terminal)?;
        catalog.require_stations()?;
        stations = StationEntry::list(&catalog.stations);
    }
    let experiment = Experiment {
        general: settings(arguments)?,
        array: settings(arguments)?,
        model: settings(arguments)?,
        simulation: settings(arguments)?,
        map: settings(arguments)?,
        seed: arguments.get_one("seed").copied().unwrap_or_default(),
        stations,
    };
    let result = Recovery::run(experiment, None, terminal)?;
    account_for(&result.mapping, Some(&result.truth), terminal)?;
    files::write_maps(out, result.map_files(files::map_format(out)), periods(&result.mapping))
}

pub fn run(arguments: &ArgMatches, terminal: &Terminal) -> Result<()> {
    let [file, out] = ["recipe", "out"].map(|name| path(arguments, name).expect("clap requires it"));
    let name = file.display().to_string();
    let text = std::fs::read_to_string(file).map_err(|error| {
        Error::invalid(format!("{name} cannot be read as a recipe: {error}. Name a recipe saved from the page."))
    })?;
    match Recipe::parse(&name, &text)?.job {
        Job::Experiment(experiment) => {
            files::create_folder(out)?;
            let result = Recovery::run(experiment, None, terminal)?;
            account_for(&result.mapping, Some(&result.truth), terminal)?;
            write_results(out, &result.mapping, |format| result.map_files(format), |period| result.view(Some(period)))
        }
        Job::Maps(survey) => {
            let folder = path(arguments, "data").map_or(files::folder_of(file), PathBuf::as_path);
            let mut fieldwork = Fieldwork::new(recorded_files(&survey, folder, terminal)?, None);
            files::create_folder(out)?;
            terminal.review(&fieldwork.import(&survey.import, terminal)?.report);
            let result = fieldwork.run(&survey, terminal)?;
            terminal.warn(&result.picked.warnings);
            account_for(&result.mapping, None, terminal)?;
            files::write_into(out, [result.picked.table()])?;
            write_results(out, &result.mapping, |format| result.map_files(format), |period| result.view(Some(period)))
        }
    }
}

fn recorded_files(survey: &Survey, folder: &Path, terminal: &Terminal) -> Result<Vec<Box<dyn Input>>> {
    let open = |record: &phasefront_recipe::maps::FileRecord| {
        let path = folder.join(&record.name);
        if !path.exists() {
            return Err(Error::invalid(format!(
                "The recipe needs {}, which is not in {}. Put it there, or name its folder with `data`.",
                record.name,
                folder.display()
            )));
        }
        let file = FileInput::new(path)?;
        record.verify(&file, terminal)?;
        Ok(boxed(file))
    };
    survey.files.iter().map(open).collect()
}

/// The maps in every format that suits them, the figures, and the numbers.
fn write_results<'a>(
    folder: &Path,
    mapping: &Mapping,
    maps: impl Fn(MapFormat) -> Vec<Output<'a>>,
    view: impl Fn(f64) -> View,
) -> Result<()> {
    let geographic = *mapping.input.stations.frame() != Frame::Local;
    let formats = [MapFormat::Csv, MapFormat::NetCdf].into_iter().chain(geographic.then_some(MapFormat::GeoTiff));
    files::write_into(folder, formats.flat_map(maps))?;
    files::write_into(folder, outputs_of(&periods(mapping).map(view).collect::<Vec<_>>()))
}
