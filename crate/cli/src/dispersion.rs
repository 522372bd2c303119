//! `phasefront dispersion`.

use crate::arguments::{out, reading_inputs, results};
use crate::flags::{flags, settings};
use crate::inputs::{open_recorded, open_survey};
use crate::terminal::Terminal;
use crate::{files, given};
use clap::{ArgMatches, Command};
use phasefront_core::Result;
use phasefront_core::dispersion::DispersionSettings;
use phasefront_recipe::figure_files;
use phasefront_recipe::maps::{CurvePicking, Curves, Survey};
use std::path::Path;

pub fn command() -> Command {
    let shared = reading_inputs("dispersion");
    let is_used = |flag: &&clap::Arg| match flag.get_help_heading() {
        Some("Measuring correlations" | "Isolating a mode") => false,
        _ => !["preset", "max_memory"].contains(&flag.get_id().as_str()),
    };
    Command::new("dispersion")
        .about("Pick the array's average dispersion curves from its correlations")
        .after_help("Example:\n  phasefront dispersion correlations --periods 0.8,1 --modes 0,1 --out curves.csv")
        .args(shared.get_arguments().filter(is_used))
        .mut_arg("inputs", |inputs| inputs.help("Correlations: files, folders and archives in any mix"))
        .args(flags::<DispersionSettings>("Picking curves"))
        .arg(results("Also write the gather and the images to this folder"))
        .arg(out("FILE", "The curves, as CSV"))
}

pub fn execute(arguments: &ArgMatches, terminal: &Terminal) -> Result<()> {
    let out = given::destination(arguments)?;
    let (mut fieldwork, Survey { general, import, exclusions, .. }) = open_survey(arguments, terminal)?;
    let (periods, dispersion) = (general.periods, settings(arguments)?);
    let picking = CurvePicking { periods, import, exclusions, dispersion, ..CurvePicking::default() };
    let curves = fieldwork.curves(&picking, terminal)?;
    // The images come first, since they are what explains a failure.
    given::path(arguments, "results").map_or(Ok(()), |folder| write_figures(folder, &curves))?;
    write_table(out, &curves, terminal)
}

/// A recipe's job, whose files are in `data`.
pub fn run(picking: &CurvePicking, data: &Path, out: &Path, arguments: &ArgMatches, terminal: &Terminal) -> Result<()> {
    let survey = Survey { import: picking.import.clone(), files: picking.files.clone(), ..Survey::default() };
    let curves = open_recorded(&survey, data, arguments, terminal)?.curves(picking, terminal)?;
    write_figures(out, &curves)?;
    write_table(&out.join("curves.csv"), &curves, terminal)
}

fn write_figures(folder: &Path, curves: &Curves) -> Result<()> {
    files::create_folder(folder)?;
    files::write_into(folder, figure_files(&curves.view().view))
}

fn write_table(file: &Path, curves: &Curves, terminal: &Terminal) -> Result<()> {
    let table = curves.table()?;
    terminal.warn(&curves.warnings);
    for points in curves.points.chunk_by(|a, b| a.branch == b.branch) {
        let ends = [points[0], points[points.len() - 1]].map(|at| format!("{:.0} m/s at {} s", at.velocity, at.period));
        terminal.say(&format!("{}: {}.", points[0].branch, ends[..points.len().min(2)].join(" to ")));
    }
    files::write(file, table)
}
