//! Opens the user's survey: files and folders, a project, or the files that a recipe names.

use crate::flags::settings_over;
use crate::given::{self, boxed};
use crate::terminal::Terminal;
use clap::ArgMatches;
use phasefront_core::{Error, Result};
use phasefront_formats::{FileInput, Input};
use phasefront_recipe::maps::{Fieldwork, FileRecord, Survey, project};
use std::path::Path;

/// A job that needs less memory than this (bytes) is not worth a word.
const NOTABLE_MEMORY: f64 = 0.5e9;

fn fieldwork(inputs: Vec<Box<dyn Input>>, station_table: Option<Box<dyn Input>>, arguments: &ArgMatches) -> Fieldwork {
    let mut fieldwork = Fieldwork::new(inputs, station_table);
    fieldwork.memory_limit = given::memory_limit(arguments);
    fieldwork
}

/// Reads the command's inputs, and says what was assumed and skipped. Flags override the settings of a project.
pub fn open_survey(arguments: &ArgMatches, terminal: &Terminal) -> Result<(Fieldwork, Survey)> {
    let (paths, station_table) = (given::paths(arguments, "inputs"), given::station_table(arguments)?);
    let is_project = |file: &FileInput| crate::files::names_project(file.path()) || project::is_project(file);
    let Some(file) = paths.iter().filter_map(|path| FileInput::new(path).ok()).find(is_project) else {
        let mut fieldwork = fieldwork(boxed(FileInput::walk(&paths)?), station_table, arguments);
        let survey = overridden(&Survey::default(), arguments)?;
        review(&mut fieldwork, &survey, terminal)?;
        return Ok((fieldwork, survey));
    };
    if paths.len() > 1 || station_table.is_some() {
        return Err(Error::invalid(format!(
            "{} is a project, which has its own stations and measurements. Give it alone, or give the original files.",
            file.name()
        )));
    }
    let mut fieldwork = fieldwork(Vec::new(), None, arguments);
    let survey = overridden(&fieldwork.open_project(&file, terminal)?, arguments)?;
    Ok((fieldwork, survey))
}

pub fn overridden(base: &Survey, arguments: &ArgMatches) -> Result<Survey> {
    Ok(Survey {
        general: settings_over(&base.general, arguments)?,
        import: settings_over(&base.import, arguments)?,
        measure: settings_over(&base.measure, arguments)?,
        modes: settings_over(&base.modes, arguments)?,
        map: settings_over(&base.map, arguments)?,
        exclusions: settings_over(&base.exclusions, arguments)?,
        files: base.files.clone(),
    })
}

/// A recipe's files in `folder`, once their checksums are found to be right.
pub fn verified_files(records: &[FileRecord], folder: &Path, terminal: &Terminal) -> Result<Vec<FileInput>> {
    let open = |record: &FileRecord| {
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
        Ok(file)
    };
    records.iter().map(open).collect()
}

pub fn recorded_files(records: &[FileRecord], folder: &Path, terminal: &Terminal) -> Result<Vec<Box<dyn Input>>> {
    verified_files(records, folder, terminal).map(boxed)
}

pub fn open_recorded(survey: &Survey, folder: &Path, arguments: &ArgMatches, terminal: &Terminal) -> Result<Fieldwork> {
    let mut inputs = recorded_files(&survey.files, folder, terminal)?;
    let station_table = survey.files.iter().position(|file| file.is_station_table).map(|index| inputs.remove(index));
    let mut fieldwork = fieldwork(inputs, station_table, arguments);
    review(&mut fieldwork, survey, terminal)?;
    Ok(fieldwork)
}

fn review(fieldwork: &mut Fieldwork, survey: &Survey, terminal: &Terminal) -> Result<()> {
    let review = fieldwork.review(&survey.import, terminal)?;
    terminal.review(&review);
    let periods = survey.general.periods.len();
    let (need, per_period) = (review.memory.bytes(periods), review.memory.bytes_per_period);
    if need > NOTABLE_MEMORY {
        let more = if periods == 0 && per_period > 0.0 {
            format!(", and {:.2} GB more for each period", per_period / 1e9)
        } else {
            String::new()
        };
        terminal.say(&format!("note: This needs about {:.1} GB of memory{more}.", need / 1e9));
    }
    Ok(())
}
