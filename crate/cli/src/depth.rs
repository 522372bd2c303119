//! `forward` and `invert`, and the recipes of the Depth workspace.

use crate::arguments::{inputs, out, path, results, stations};
use crate::files;
use crate::flags::{flags, settings};
use crate::given::{self, required};
use crate::terminal::Terminal;
use clap::{Arg, ArgMatches, Command};
use phasefront_core::depth::DepthSettings;
use phasefront_core::{Error, Result};
use phasefront_formats::FileInput;
use phasefront_recipe::depth::{Exploration, ForwardSettings, Holdings, Look, Outcome, Sounding, Source};
use std::path::{Path, PathBuf};

pub fn forward_command() -> Command {
    // Other commands give these names other meanings, so they stay out of the manual's shared tables.
    let own = |flag: Arg| match flag.get_id().as_str() {
        "periods" => flag.help_heading(None).required(true),
        "wave" | "modes" => flag.help_heading(None),
        _ => flag,
    };
    Command::new("forward")
        .about("Compute the phase and group velocities of a layered model")
        .after_help(
            "Example:\n  phasefront forward model.csv --wave rayleigh --modes 0,1 --periods 0.8,1 --out curves.csv",
        )
        .arg(path("model", "MODEL", "A model CSV or a model96 file").required(true))
        .args(flags::<ForwardSettings>("Figures of a model").map(own))
        .arg(results("Also draw the curves, eigenfunctions and seismograms into this folder"))
        .arg(out("FILE", "The curves: CSV, or surf96 if it ends in .dsp"))
}

pub fn invert_command() -> Command {
    Command::new("invert")
        .about("Invert dispersion curves for a shear-velocity profile, or maps for a volume")
        .after_help(
            "Examples:\n  phasefront invert curves.csv --water-depth 70 --radial-anisotropy --out profile\n  \
             phasefront invert rayleigh.csv love.csv --lateral --out volume",
        )
        .arg(inputs("Curves or maps: files, folders and archives in any mix"))
        .arg(stations().help("Not needed, since maps carry their own positions"))
        .args(
            flags::<DepthSettings>("Depth inversion")
                .map(|flag| if flag.get_id() == "seed" { flag.help_heading(None) } else { flag }),
        )
        .arg(out("DIR", "The folder for the results"))
}

fn read(inputs: Vec<FileInput>, terminal: &Terminal) -> Result<Holdings> {
    let holdings = Holdings::read(&given::boxed(inputs), terminal)?;
    match holdings.files.iter().find_map(|file| file.problem.as_ref()) {
        Some(problem) => Err(Error::invalid(problem)),
        None => Ok(holdings),
    }
}

pub fn forward(arguments: &ArgMatches, terminal: &Terminal) -> Result<()> {
    let (file, out) = (required(arguments, "model"), required(arguments, "out"));
    files::check_destination(out, [file].into_iter())?;
    let model = read(vec![FileInput::new(file)?], terminal)?.files.remove(0).model.ok_or_else(|| {
        Error::invalid(format!(
            "{} is not a layered model. Give a table of thickness_m, vp_m_s, vsv_m_s, vsh_m_s and density_kg_m3, or a model96 file.",
            file.display()
        ))
    })?;
    let exploration = Exploration::new(model, settings(arguments)?, Vec::new())?;
    let periods = exploration.period_count();
    if periods == 0 {
        return Err(Error::invalid("There are no `periods`. Give one or more, such as 0.8,1."));
    }
    let (table, counts) =
        exploration.table(out.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("dsp")));
    for (mode, count) in counts.into_iter().filter(|(_, count)| *count < periods) {
        terminal.say(&format!("note: Mode {mode} exists at {count} of the {periods} periods."));
    }
    files::write(out, table)?;
    let Some(folder) = given::path(arguments, "results") else { return Ok(()) };
    files::create_folder(folder)?;
    exploration.write_figures(&mut |figure| files::write_into(folder, [figure]))
}

pub fn invert(arguments: &ArgMatches, terminal: &Terminal) -> Result<()> {
    let inputs = given::walked(arguments, "inputs")?;
    let paths: Vec<PathBuf> = inputs.iter().map(|file| file.path().into()).collect();
    let holdings = read(inputs, terminal)?;
    let (curves, maps) =
        (holdings.files.iter().find(|file| file.points > 0), holdings.files.iter().find(|file| file.maps > 0));
    let source = match (curves, maps) {
        (Some(_), None) => Source::Curves,
        (None, Some(_)) => Source::Maps,
        (Some(curves), Some(maps)) => {
            let (curves, maps) = (&curves.name, &maps.name);
            return Err(Error::invalid(format!(
                "{curves} holds curves and {maps} holds maps. Give one kind or the other."
            )));
        }
        (None, None) => {
            let name = holdings.files.first().map_or("The folder", |file| &file.name);
            return Err(Error::invalid(format!(
                "{name} holds no curves or maps. Give a table of wave, mode, period_s and velocity_m_s, a surf96 file, or a map CSV."
            )));
        }
    };
    for file in holdings.files.iter().filter(|file| file.points + file.maps == 0) {
        terminal.say(&format!("skipped {}: It holds no curves or maps.", file.name));
    }
    let sounding = Sounding { source, inversion: settings(arguments)?, ..Sounding::default() };
    write(sounding, &holdings, &paths, required(arguments, "out"), terminal)
}

/// Runs a recipe whose files lie in `folder`.
pub fn run(sounding: Sounding, folder: &Path, out: &Path, terminal: &Terminal) -> Result<()> {
    let inputs = crate::inputs::verified_files(&sounding.files, folder, terminal)?;
    let paths: Vec<PathBuf> = inputs.iter().map(|file| file.path().into()).collect();
    write(sounding, &read(inputs, terminal)?, &paths, out, terminal)
}

fn write(sounding: Sounding, holdings: &Holdings, inputs: &[PathBuf], out: &Path, terminal: &Terminal) -> Result<()> {
    files::create_folder(out)?;
    let look = Look { section: sounding.section.clone(), ..Look::default() };
    let outcome = Outcome::run(sounding, holdings, terminal)?;
    let shown = outcome.view(&look)?;
    terminal.warn(&shown.view.warnings);
    terminal.say(&format!("{} {}.", shown.description, shown.view.stats_in_words()));
    let outputs = outcome.files(&shown.view);
    outputs.iter().try_for_each(|output| files::check_destination(&out.join(&output.name), inputs.iter()))?;
    files::write_into(out, outputs)
}
