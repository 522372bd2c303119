//! Files that are read whole and once: maps, curves and models.

use crate::container::{for_each_member, whole};
use crate::input::{Input, MemoryInput};
use crate::read::{MapFile, Outcome, Reading, Refusal, curve_table, map_table, model_table, refuse};
use crate::settings::ImportSettings;
use crate::text::{self, Lines};
use phasefront_core::depth::LayeredModel;
use phasefront_core::survey::CurvePoint;
use phasefront_core::{Error, Result};

fn naming(name: &str, refusal: Refusal) -> Error {
    Error::invalid(match refusal {
        Refusal::Unusable(reason) => format!("{name}: {reason}"),
        Refusal::Unclear(question) => format!("{} Save it as UTF-8, with decimal points.", question.text),
    })
}

/// Gives `take` the input itself, or each file in it if it is an archive.
pub fn for_each_file(input: &dyn Input, take: &mut dyn FnMut(MemoryInput) -> Result<()>) -> Result<()> {
    let mut taken = Ok(());
    let walked = for_each_member(input, &mut |path, _, source| {
        taken = take(MemoryInput::new(path, whole(source, "maps, curves and models")?));
        Ok(taken.is_ok())
    });
    walked.map_err(|refusal| naming(input.name(), refusal))?;
    taken
}

/// Runs a reader over the lines of `file`; `None` if it is not text. A row that cannot be read refuses the file.
fn read_lines<T>(
    file: &MemoryInput,
    read: impl FnOnce(&mut Lines, &mut Reading) -> Outcome<Option<T>>,
) -> Result<Option<T>> {
    let (settings, head) = (ImportSettings::default(), &file.bytes[..file.bytes.len().min(crate::read::HEAD_BYTES)]);
    if !text::is_text(head) {
        return Ok(None);
    }
    let mut reading = Reading::new(&file.name, &settings);
    let found = || {
        let mut lines = Lines::new(text::decoded(&file.bytes[..], head, &settings))?;
        let found = read(&mut lines, &mut reading)?;
        if let Some(line) = lines.spreadsheet_error.filter(|_| found.is_some()) {
            return refuse(format!("Line {line} starts with a spreadsheet's error. Put the number there."));
        }
        reading.bad_rows.first().map_or(Ok(found), |row| {
            refuse(format!("{} Correct that line, or remove it.", row.replacen("is skipped", "cannot be read", 1)))
        })
    };
    found().map_err(|refusal| naming(&file.name, refusal))
}

/// `None` if the file is neither a curve CSV nor surf96.
pub fn read_curves(file: &MemoryInput) -> Result<Option<Vec<CurvePoint>>> {
    read_lines(file, curve_table::read)
}

/// `None` if the file is neither a model CSV nor model96.
pub fn read_model(file: &MemoryInput) -> Result<Option<LayeredModel>> {
    read_lines(file, model_table::read)
}

/// `None` if the file is not a table of velocities by place.
pub fn read_maps(file: &MemoryInput) -> Result<Option<MapFile>> {
    read_lines(file, |lines, reading| {
        map_table::find(lines.head()).map(|table| map_table::read(&table, lines, reading)).transpose()
    })
}
