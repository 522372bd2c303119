//! `phasefront timelapse`.

use crate::arguments::{MAPPING, out, path, reading_inputs, results};
use crate::flags::flags;
use crate::inputs::{overridden, recorded_files};
use crate::terminal::Terminal;
use crate::{files, given};
use clap::{ArgMatches, Command};
use phasefront_core::Result;
use phasefront_core::tomography::MapSettings;
use phasefront_recipe::maps::Survey;
use phasefront_recipe::time_lapse::{Comparison, TimeLapse};
use phasefront_recipe::{Job, Recipe, outputs_of, report};
use std::path::Path;

pub fn command() -> Command {
    let set =
        |name, help| path(name, "MAP", help).long(name).num_args(1..).action(clap::ArgAction::Append).required(true);
    let shared = reading_inputs("timelapse");
    Command::new("timelapse")
        .about("Find the change between two sets of maps or sub-stacks, and test it against their scatter")
        .after_help(
            "Examples:\n  phasefront timelapse --before 2004/*.csv --after 2010/*.csv --out change.csv\n  \
             phasefront timelapse --before substacks-2004 --after substacks-2010 --periods 1 --out change.csv",
        )
        .arg(set("before", "The earlier set: map CSV files, or folders and archives with a folder for each sub-stack"))
        .arg(set("after", "The later set, of the same kind"))
        .args(shared.get_arguments().filter(|flag| !["inputs", "max_memory"].contains(&flag.get_id().as_str())))
        .args(flags::<MapSettings>(MAPPING))
        .arg(results("Also write the figures and numbers to this folder"))
        .arg(out("FILE", "The change, its scatter and its p-value in each cell, as CSV"))
}

pub fn execute(arguments: &ArgMatches, terminal: &Terminal) -> Result<()> {
    let out = given::destination(arguments)?;
    let open = |name: &str| {
        let found = given::walked(arguments, name)?;
        files::check_destination(out, found.iter().map(|file| file.path().into()).collect::<Vec<_>>().iter())?;
        Ok(given::boxed(found))
    };
    let (before, after) = (open("before")?, open("after")?);
    let table = given::station_table(arguments)?;
    let survey = overridden(&Survey::default(), arguments)?;
    let comparison = Comparison::of([&before, &after], table.as_deref(), &survey, terminal)?;
    account_for(&comparison, terminal);
    if let Some(folder) = given::path(arguments, "results") {
        files::create_folder(folder)?;
        files::write_into(folder, outputs_of(&comparison.views()))?;
    }
    files::write(out, comparison.table())
}

/// A recipe's job, whose files are in `data`.
pub fn run(lapse: &TimeLapse, data: &Path, out: &Path, terminal: &Terminal) -> Result<()> {
    let (before, after) =
        (recorded_files(&lapse.before, data, terminal)?, recorded_files(&lapse.after, data, terminal)?);
    files::create_folder(out)?;
    let comparison = Comparison::of([&before, &after], None, &lapse.survey, terminal)?;
    account_for(&comparison, terminal);
    let (views, recipe) = (comparison.views(), Recipe::new(Job::TimeLapse(lapse.clone())));
    files::write_into(out, outputs_of(&views).into_iter().chain([comparison.table(), report(recipe, &views)]))
}

fn account_for(comparison: &Comparison, terminal: &Terminal) {
    for (set, members) in ["Before", "After"].iter().zip(&comparison.members) {
        terminal.say(&format!("{set}: {}.", members.join(", ")));
    }
    terminal.warn(&comparison.warnings);
    for view in comparison.views() {
        terminal.say(&format!("{} s: {}.", view.period, view.stats_in_words()));
    }
}
