//! The commands and their arguments.

use crate::flags::flags;
use clap::{Arg, Command, value_parser};
use phasefront_core::dispersion::ModeSettings;
use phasefront_core::measure::MeasureSettings;
use phasefront_core::synthetic::{ArraySettings, ModelSettings, SimulationSettings};
use phasefront_core::tomography::MapSettings;
use phasefront_formats::ImportSettings;
use phasefront_recipe::experiment::StudySettings;
use phasefront_recipe::maps::{DEFAULT_MEMORY_LIMIT, Exclusions};
use phasefront_recipe::settings::GeneralSettings;
use std::path::PathBuf;

const GENERAL: &str = "Periods and preset";
const READING: &str = "Reading files";
const MEASURING: &str = "Measuring correlations";
pub const MAPPING: &str = "Mapping";
const EXCLUDING: &str = "Excluding";
const MAP_FILE: &str = "The map: CSV, or NetCDF if it ends in .nc, or GeoTIFF if it ends in .tif";

pub fn command() -> Command {
    Command::new("phasefront")
        .version(env!("CARGO_PKG_VERSION"))
        .about("Ambient-noise surface-wave tomography")
        .max_term_width(110)
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands([measure(), map(), group(), synth(), run()])
        .subcommands(crate::noise::commands())
        .subcommands([crate::dispersion::command(), crate::time_lapse::command()])
        .subcommands([crate::depth::forward_command(), crate::depth::invert_command()])
}

pub fn path(name: &'static str, placeholder: &'static str, help: &'static str) -> Arg {
    Arg::new(name).value_name(placeholder).help(help).value_parser(value_parser!(PathBuf))
}

pub fn out(placeholder: &'static str, help: &'static str) -> Arg {
    path("out", placeholder, help).long("out").required(true)
}

pub fn results(help: &'static str) -> Arg {
    path("results", "DIR", help).long("results")
}

pub fn inputs(help: &'static str) -> Arg {
    path("inputs", "INPUT", help).num_args(1..).required(true)
}

pub fn stations() -> Arg {
    path("stations", "FILE", "A station table, which overrides the coordinates in other files").long("stations")
}

/// Of the flags for reading files, those that a station table can need.
pub fn table_flags() -> impl Iterator<Item = Arg> {
    let names = ["coordinate_units", "text_encoding", "decimal_mark"];
    flags::<ImportSettings>(READING).filter(move |flag| names.contains(&flag.get_id().as_str()))
}

pub fn reading_inputs(name: &'static str) -> Command {
    Command::new(name)
        .arg(inputs("Files, folders and archives in any mix, or one project file"))
        .arg(stations())
        .args(flags::<GeneralSettings>(GENERAL))
        .args(flags::<ImportSettings>(READING))
        .arg(max_memory())
        .args(flags::<MeasureSettings>(MEASURING))
        .args(flags::<ModeSettings>("Isolating a mode"))
        .args(flags::<Exclusions>(EXCLUDING).map(|flag| flag.value_name("NAME,...")))
        .arg(
            Arg::new("exclude_pairs")
                .long("exclude-pairs")
                .value_name("A:B,...")
                .help("Pairs to leave out, in both directions")
                .help_heading(EXCLUDING)
                .value_parser(pairs),
        )
}

fn pairs(text: &str) -> Result<serde_json::Value, &'static str> {
    let pair =
        |pair: &str| pair.split_once(':').map(|(first, second)| serde_json::json!([first.trim(), second.trim()]));
    let listed = text.split(',').filter(|pair| !pair.trim().is_empty());
    listed.map(pair).collect::<Option<_>>().ok_or("join each pair's two names with a colon, as in FD01:FD16")
}

pub fn max_memory() -> Arg {
    let bytes = |text: &str| {
        let gigabytes = text.parse::<f64>().ok().filter(|&gigabytes| gigabytes > 0.0);
        gigabytes.map(|gigabytes| gigabytes * 1e9).ok_or("give a positive number, such as 8")
    };
    Arg::new("max_memory")
        .long("max-memory")
        .value_name("GB")
        .help(format!("Refuse a survey that would need more memory [default: {}]", DEFAULT_MEMORY_LIMIT / 1e9))
        .help_heading(GENERAL)
        .value_parser(bytes)
}

fn measure() -> Command {
    reading_inputs("measure")
        .about("Measure phase times and amplitudes from correlations")
        .after_help("Example:\n  phasefront measure correlations.zip --periods 2,3 --out times.csv")
        .args(flags::<MapSettings>(MEASURING).filter(|flag| flag.get_id() == "keep_faulty"))
        .arg(out("FILE", "The table of times, with the reason for each rejection; a project if it ends in .phasefront"))
}

fn map() -> Command {
    reading_inputs("map")
        .about("Make phase-velocity maps from correlations or travel times")
        .after_help("Example:\n  phasefront map times.csv --stations stations.csv --periods 3 --out map.csv")
        .args(flags::<MapSettings>(MAPPING))
        .args(crate::cube::arguments())
        .arg(out("FILE", MAP_FILE).help(format!("{MAP_FILE}, or a whole project if it ends in .phasefront")))
}

fn group() -> Command {
    const OF_RAYS: [&str; 10] = [
        "grid",
        "min_distance",
        "max_distance",
        "max_sigma",
        "keep_faulty",
        "ray_smoothing",
        "worst_misfits",
        "max_pairs",
        "min_rays",
        "checkerboard_size",
    ];
    reading_inputs("group")
        .about("Make group-velocity maps along straight rays; tables of phase times give phase velocity")
        .after_help("Example:\n  phasefront group correlations.zip --periods 2,3 --out group.csv --results figures")
        .mut_arg("velocity_type", |flag| flag.default_value("group").hide(true))
        .args(flags::<MapSettings>(MAPPING).filter(|flag| OF_RAYS.contains(&flag.get_id().as_str())))
        .args(crate::cube::arguments())
        .arg(results("Also write the times, the figures and the report to this folder"))
        .arg(out("FILE", MAP_FILE).help(format!("{MAP_FILE}, or a whole project if it ends in .phasefront")))
}

fn synth() -> Command {
    let positional = |flag: Arg| match flag.get_id().as_str() {
        "model" => flag.long(None).required(true).help_heading(None).help("The true velocities to recover"),
        _ => flag,
    };
    Command::new("synth")
        .about("Simulate a known model and map it")
        .after_help(
            "Examples:\n  phasefront synth checkerboard --sources 120 --periods 1 --out map.csv\n  \
             phasefront synth lens --study comparison --physics waves --layout regular --sources 60 --out map.csv \
             --results figures",
        )
        .arg(stations().help("Your stations, in place of a built-in array"))
        .arg(
            Arg::new("seed")
                .long("seed")
                .value_name("number")
                .help("Decides the noise and the random array")
                .value_parser(value_parser!(u32)),
        )
        .args(flags::<GeneralSettings>(GENERAL))
        .arg(results("Also write the figures, numbers and report to this folder"))
        .args(flags::<StudySettings>("Study"))
        .args(flags::<ModelSettings>("Model").map(positional))
        .args(flags::<ArraySettings>("Array"))
        .args(flags::<SimulationSettings>("Simulation"))
        .args(flags::<MapSettings>(MAPPING))
        .args(table_flags())
        .args(crate::cube::arguments())
        .arg(out("FILE", MAP_FILE))
}

fn run() -> Command {
    Command::new("run")
        .about("Run a recipe saved from the page, and write all its results and figures")
        .after_help("Example:\n  phasefront run recipe.json --out results")
        .arg(path("recipe", "RECIPE", "The recipe file, or the link to an experiment").required(true))
        .arg(
            path("data", "DIR", "The folder that holds the recipe's input files [default: the recipe's own]")
                .long("data"),
        )
        .arg(max_memory())
        .arg(
            Arg::new("follow")
                .long("follow")
                .value_name("STATION")
                .help("Also draw each step from this virtual source, and its cell's measurements"),
        )
        .arg(out("DIR", "The folder for the results"))
}

#[test]
fn no_two_settings_share_a_flag() {
    command().debug_assert();
}
