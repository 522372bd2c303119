//! The commands for continuous records.

use crate::arguments::{inputs, max_memory, out, results, stations, table_flags};
use crate::files;
use crate::flags::{flags, settings};
use crate::given::{self, memory_limit};
use crate::inputs::recorded_files;
use crate::terminal::Terminal;
use clap::{ArgMatches, Command};
use phasefront_core::noise::{BeamSettings, CorrelateSettings, ExampleSettings};
use phasefront_core::{Error, Monitor, Result};
use phasefront_recipe::noise::{
    Campaign, NoiseFocus, Observatory, SensorSettings, correlation_files, example_files, substack_folder,
    substack_table,
};
use phasefront_recipe::{View, result_files};
use std::collections::HashSet;
use std::path::{Path, PathBuf};

const FILES_AT_A_TIME: usize = 128;

fn reading_records(name: &'static str) -> Command {
    Command::new(name)
        .arg(inputs("Continuous records and station tables: files, folders and archives"))
        .arg(stations())
        .args(table_flags())
        .args(flags::<SensorSettings>("Sensors"))
        .args(flags::<BeamSettings>("Beam"))
}

pub fn commands() -> [Command; 3] {
    [
        reading_records("correlate")
            .about("Correlate continuous records")
            .after_help("Example:\n  phasefront correlate records --max-lag 30 --out correlations")
            .args(flags::<CorrelateSettings>("Correlating"))
            .arg(max_memory())
            .arg(results("Also write the figures of the noise and of the stacks to this folder"))
            .arg(out("DIR", "The folder for A_B.ZZ.sac and so on; sub-stacks go beside it, in DIR-substacks")),
        reading_records("noise")
            .about("Draw the timeline, spectra and beams of continuous records")
            .after_help("Example:\n  phasefront noise records --beam-frequency 0.2 --out figures")
            .arg(out("DIR", "The folder for the figures and their numbers")),
        Command::new("synth-noise")
            .about("Write three-component noise from a known medium")
            .after_help("Example:\n  phasefront synth-noise --one-sided 80 --out records")
            .args(flags::<ExampleSettings>("Generated noise"))
            .arg(out("DIR", "The folder for the records, their stations and the true dispersion curves")),
    ]
}

fn folder<'a>(arguments: &'a ArgMatches, name: &str) -> Result<Option<&'a PathBuf>> {
    let folder = given::path(arguments, name);
    folder.map_or(Ok(()), |folder| files::create_folder(folder))?;
    Ok(folder)
}

fn out_folder(arguments: &ArgMatches) -> Result<&PathBuf> {
    Ok(folder(arguments, "out")?.expect("clap requires it"))
}

fn open(arguments: &ArgMatches) -> Result<(Observatory, Campaign)> {
    let (station_table, inputs) = (given::station_table(arguments)?, given::boxed(given::walked(arguments, "inputs")?));
    let campaign = Campaign {
        import: settings(arguments)?,
        sensors: settings(arguments)?,
        beam: settings(arguments)?,
        correlate: settings(arguments)?,
        ..Campaign::default()
    };
    Ok((Observatory::new(inputs, station_table, memory_limit(arguments)), campaign))
}

/// Says what the records hold, and what was assumed and skipped.
fn review(observatory: &mut Observatory, campaign: &Campaign, terminal: &Terminal) -> Result<View> {
    let mut found = observatory.timeline(campaign, terminal)?;
    if let Some(review) = found.review {
        terminal.review(&review);
        found.view.panels.extend(review.station_map);
    }
    Ok(found.view)
}

/// The spectra and the beam. Some records allow no beam, which is no reason to lose the rest.
fn characterise(observatory: &mut Observatory, campaign: &Campaign, terminal: &Terminal) -> Result<[View; 2]> {
    let spectra = observatory.spectra(campaign, &NoiseFocus::default(), terminal)?.view;
    let beam = match observatory.beams(campaign, &NoiseFocus::default(), terminal) {
        Ok(beam) => beam.view,
        Err(error) if campaign.beam == BeamSettings::default() => {
            View { warnings: vec![error.to_string()], ..View::default() }
        }
        Err(error) => return Err(error),
    };
    terminal.warn(&beam.warnings);
    beam.panels.iter().take(1).for_each(|panel| terminal.say(&format!("{}. {}", panel.title, panel.summary)));
    Ok([spectra, beam])
}

/// Correlates, and writes the stack into the first folder and any sub-stacks into the second.
fn write_stacks(
    observatory: &mut Observatory,
    campaign: &Campaign,
    folders: [&Path; 2],
    terminal: &Terminal,
) -> Result<View> {
    let view = observatory.stacks(campaign, &NoiseFocus::default(), terminal)?.view;
    let (stations, correlations) = observatory.correlate(campaign, terminal)?;
    terminal.warn(&view.warnings);
    let choices: Vec<_> =
        view.choices.0.iter().map(|choice| format!("`{}` {}", choice.setting, choice.value)).collect();
    terminal.say(&format!("note: Used {}.", choices.join(" ")));
    view.panels.iter().filter(|panel| panel.id == "windows").for_each(|panel| terminal.say(&panel.summary));

    let (plan, substacks) = (&correlations.plan, correlations.substack_count());
    let mut parts = vec![(None, folders[0].to_owned())];
    if substacks > 1 {
        parts.extend((0..substacks).map(|substack| (Some(substack), folders[1].join(substack_folder(substack)))));
    }
    for (part, folder) in parts {
        files::create_folder(&folder)?;
        let entries = std::fs::read_dir(&folder).into_iter().flatten().flatten();
        let mut earlier: HashSet<String> = entries.map(|entry| entry.file_name().to_string_lossy().into()).collect();
        let mut outputs = correlation_files(stations, correlations, part).peekable();
        let mut written = 0.0;
        while outputs.peek().is_some() {
            terminal.report("Writing the files", written / (plan.pairs().len() * plan.components().len()) as f64)?;
            let batch = outputs.by_ref().take(FILES_AT_A_TIME).inspect(|file| _ = earlier.remove(&file.name));
            files::write_small(&folder, batch)?;
            written += FILES_AT_A_TIME as f64;
        }
        if let Some(name) = earlier.iter().filter(|name| name.ends_with(".sac")).min() {
            let folder = folder.display();
            terminal.say(&format!(
                "warning: {folder} also holds older files, such as {name}. Remove them before you map it."
            ));
        }
    }
    let components: Vec<String> = plan.components().iter().map(ToString::to_string).collect();
    let (pairs, windows) = (correlations.stacked_pairs(), plan.window_count());
    terminal.say(&format!("{pairs} pairs over {windows} windows, as {}.", components.join(", ")));
    if substacks > 1 {
        files::write_into(folders[1], [substack_table(correlations)])?;
        terminal.say(&format!("{substacks} sub-stacks are in {}.", folders[1].display()));
    }
    Ok(view)
}

pub fn correlate(arguments: &ArgMatches, terminal: &Terminal) -> Result<()> {
    let (mut observatory, campaign) = open(arguments)?;
    let (out, results) = (out_folder(arguments)?, folder(arguments, "results")?);
    // Beside the stack and not in it, where they would be read as more correlations of the same pairs.
    let named = if out.file_name().is_some() { Ok(out.components().collect()) } else { out.canonicalize() };
    let mut beside =
        named.map_err(|error| Error::invalid(format!("{}: {error}. Check `out`.", out.display())))?.into_os_string();
    beside.push("-substacks");
    let mut views = vec![review(&mut observatory, &campaign, terminal)?];
    views.push(write_stacks(&mut observatory, &campaign, [out, Path::new(&beside)], terminal)?);
    let Some(results) = results else { return Ok(()) };
    views.extend(characterise(&mut observatory, &campaign, terminal)?);
    files::write_into(results, result_files(&views))
}

pub fn noise(arguments: &ArgMatches, terminal: &Terminal) -> Result<()> {
    let (mut observatory, campaign) = open(arguments)?;
    let out = out_folder(arguments)?;
    let mut views = vec![review(&mut observatory, &campaign, terminal)?];
    views.extend(characterise(&mut observatory, &campaign, terminal)?);
    files::write_into(out, result_files(&views))
}

pub fn synthesise(arguments: &ArgMatches) -> Result<()> {
    let records = example_files(&settings(arguments)?)?;
    files::write_into(out_folder(arguments)?, records)
}

/// A recipe, whose files are in `data`.
pub fn run(campaign: &Campaign, data: &Path, arguments: &ArgMatches, terminal: &Terminal) -> Result<()> {
    let mut observatory =
        Observatory::new(recorded_files(&campaign.files, data, terminal)?, None, memory_limit(arguments));
    let out = out_folder(arguments)?;
    let mut views = vec![review(&mut observatory, campaign, terminal)?];
    views.push(write_stacks(
        &mut observatory,
        campaign,
        [&out.join("correlations"), &out.join("substacks")],
        terminal,
    )?);
    views.extend(characterise(&mut observatory, campaign, terminal)?);
    files::write_into(out, result_files(&views))
}
