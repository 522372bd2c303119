//! What each command does.

use crate::files;
use crate::flags::settings;
use crate::inputs::{open_recorded, open_survey};
use crate::terminal::Terminal;
use clap::ArgMatches;
use phasefront_core::survey::Frame;
use phasefront_core::tomography::Anisotropy;
use phasefront_core::{Error, Result};
use phasefront_recipe::closeup::{Closeup, Magnifier, Origin, Probe, Target};
use phasefront_recipe::experiment::{Experiment, Outcome, Score, StationEntry, Study};
use phasefront_recipe::mapping::Mapping;
use phasefront_recipe::maps::{Fieldwork, Focus, project};
use phasefront_recipe::{Job, MapFormat, Output, Recipe, Stat, View, figure_file, outputs_of, report};
use std::path::{Path, PathBuf};

pub fn path<'a>(arguments: &'a ArgMatches, name: &str) -> Option<&'a PathBuf> {
    arguments.get_one(name)
}

/// The file of `--out`, once it is known to be writable.
pub fn destination(arguments: &ArgMatches) -> Result<&Path> {
    let out = path(arguments, "out").expect("clap requires it");
    let inputs = arguments.try_get_many::<PathBuf>("inputs").ok().flatten().into_iter().flatten();
    files::check_destination(out, inputs.chain(path(arguments, "stations")))?;
    Ok(out)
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
        let origin = match report.trade_off.first() {
            Some(own) => format!(
                "{} rays of {} velocity, smoothed over {} m",
                report.pairs,
                map.branch.kind.name(),
                own.smoothing
            ),
            None => format!("{} sources", report.sources),
        };
        terminal.say(&format!("{} s: {cells} cells of {} m from {origin}{score}.", map.period, map.grid.step));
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
    terminal.warn(&picked.warnings_for(&survey));
    let excluded = survey.exclusions.among(&picked.stations)?;
    for period in picked.chosen(&survey)?.iter().map(|period| excluded.apply(period)) {
        let counts: Vec<String> =
            period.tally().iter().map(|(status, count)| format!("{count} {}", status.name())).collect();
        terminal.say(&format!("{} s: {}.", period.period, counts.join(", ")));
    }
    files::write(
        out,
        if files::names_project(out) { project::file(&picked, &survey, None) } else { picked.table(&survey)? },
    )
}

pub fn map(arguments: &ArgMatches, terminal: &Terminal) -> Result<()> {
    let out = destination(arguments)?;
    crate::cube::check(arguments)?;
    let (mut fieldwork, survey) = open_survey(arguments, terminal)?;
    let result = fieldwork.run(&survey, terminal)?;
    terminal.warn(&result.picked.warnings_for(&survey));
    terminal.warn(&survey.unheeded());
    account_for(&result.mapping, None, terminal)?;
    let result = fieldwork.last()?;
    if let Some(folder) = arguments.try_get_one::<PathBuf>("results").ok().flatten() {
        files::create_folder(folder)?;
        files::write_into(folder, [result.picked.table(&survey)?, result.picked.station_table()])?;
        let (recipe, view) = (fieldwork.recipe(terminal)?, |period| result.view(Some(period)));
        write_results(terminal, folder, recipe, &result.mapping, |format| result.map_files(format), view)?;
    }
    if files::names_project(out) {
        files::write(out, project::file(&result.picked, &survey, Some(result)))?;
    } else {
        files::write_maps(out, result.map_files(files::map_format(out)), periods(&result.mapping))?;
    }
    crate::cube::write(arguments, &result.mapping)
}

pub fn synth(arguments: &ArgMatches, terminal: &Terminal) -> Result<()> {
    let out = destination(arguments)?;
    crate::cube::check(arguments)?;
    let mut stations = Vec::new();
    if path(arguments, "stations").is_some() {
        let (mut fieldwork, survey) = open_survey(arguments, terminal)?;
        let catalog = fieldwork.import(&survey.import, terminal)?;
        catalog.require_stations()?;
        stations = StationEntry::list(&catalog.stations);
    }
    let experiment = Experiment {
        study: settings(arguments)?,
        general: settings(arguments)?,
        array: settings(arguments)?,
        model: settings(arguments)?,
        simulation: settings(arguments)?,
        map: settings(arguments)?,
        seed: arguments.get_one("seed").copied().unwrap_or_default(),
        stations,
        coverage: None,
    };
    let outcome = run_experiment(experiment, path(arguments, "results"), terminal)?;
    files::write_maps(out, outcome.map_files(files::map_format(out)), periods(&outcome.mapping))?;
    crate::cube::write(arguments, &outcome.mapping)
}

/// Says what the study found, and writes all its results into `folder` if there is one.
fn run_experiment(experiment: Experiment, folder: Option<&PathBuf>, terminal: &Terminal) -> Result<Outcome> {
    folder.map_or(Ok(()), |folder| files::create_folder(folder))?;
    let outcome = Outcome::run(experiment, None, terminal)?;
    account_for(&outcome.mapping, Some(&outcome.truth), terminal)?;
    for (index, view) in outcome.views.iter().enumerate() {
        terminal.warn(&view.warnings[outcome.mapping.warnings(index).len()..]);
        if outcome.experiment.study.study != Study::Recovery || outcome.experiment.map.anisotropy != Anisotropy::None {
            let numbers: Vec<String> = view.stats.iter().filter_map(Stat::in_words).collect();
            terminal.say(&format!("{} s: {}.", view.period, numbers.join("; ")));
        }
    }
    if let Some(folder) = folder {
        files::write_into(folder, outcome.pick_tables().into_iter().chain(outcome.curve_table()))?;
        let view = |period| outcome.view(Some(period));
        write_results(terminal, folder, outcome.recipe(), &outcome.mapping, |format| outcome.map_files(format), view)?;
    }
    Ok(outcome)
}

fn read_recipe(file: &Path) -> Result<Recipe> {
    let name = file.display().to_string();
    if let Some(linked) = Recipe::from_link(&name) {
        return linked;
    }
    let text = std::fs::read_to_string(file).map_err(|error| {
        Error::invalid(format!("{name} cannot be read as a recipe: {error}. Name a recipe saved from the page."))
    })?;
    Recipe::parse(&name, &text)
}

pub fn run(arguments: &ArgMatches, terminal: &Terminal) -> Result<()> {
    let [file, out] = ["recipe", "out"].map(|name| path(arguments, name).expect("clap requires it"));
    let recipe = read_recipe(file)?;
    let data = path(arguments, "data").map_or(files::folder_of(file), PathBuf::as_path);
    match recipe.job.clone() {
        Job::Dispersion(picking) => crate::dispersion::run(&picking, data, out, arguments, terminal),
        Job::TimeLapse(lapse) => crate::time_lapse::run(&lapse, data, out, terminal),
        Job::Depth(sounding) => crate::depth::run(sounding, data, out, terminal),
        Job::Experiment(experiment) => {
            let Outcome { mapping, truth, .. } = &run_experiment(experiment, Some(out), terminal)?;
            let mut magnifier = Magnifier::default();
            let look = |probe| magnifier.inspect(mapping, Origin::Simulation(truth), probe, terminal);
            write_closeups(out, probes(arguments, mapping)?, look, terminal)
        }
        Job::Noise(campaign) => crate::noise::run(&campaign, data, arguments, terminal),
        Job::Maps(survey) => {
            let mut fieldwork = open_recorded(&survey, data, arguments, terminal)?;
            files::create_folder(out)?;
            let result = fieldwork.run(&survey, terminal)?;
            terminal.warn(&result.picked.warnings_for(&survey));
            account_for(&result.mapping, None, terminal)?;
            let picked = &result.picked;
            let whole = project::file(picked, &survey, Some(result));
            files::write_into(out, [picked.table(&survey)?, picked.station_table(), whole])?;
            write_results(
                terminal,
                out,
                recipe,
                &result.mapping,
                |format| result.map_files(format),
                |period| result.view(Some(period)),
            )?;
            let probes = probes(arguments, &result.mapping);
            write_quality(&out.join("quality"), &mut fieldwork, terminal)?;
            write_closeups(out, probes?, |probe| fieldwork.closeup(probe, terminal), terminal)
        }
    }
}

/// For `--follow`: the station as a source and as a cell, at every period.
fn probes(arguments: &ArgMatches, mapping: &Mapping) -> Result<Vec<Probe>> {
    let Some(name) = arguments.get_one::<String>("follow") else { return Ok(Vec::new()) };
    let stations = &mapping.input.stations;
    let unknown = || Error::invalid(format!("There is no station {name}. Give `follow` a name from stations.csv."));
    let at = stations.position(stations.index_of(name).ok_or_else(unknown)?);
    let both = |period| {
        [Target::Source, Target::Cell].map(|target| Probe { position: [at.x, at.y], period, target: Some(target) })
    };
    Ok(periods(mapping).flat_map(both).collect())
}

fn write_closeups(
    folder: &Path,
    probes: Vec<Probe>,
    mut look: impl FnMut(Probe) -> Result<Closeup>,
    terminal: &Terminal,
) -> Result<()> {
    probes.into_iter().try_for_each(|probe| {
        let Closeup { title, steps, .. } = look(probe)?;
        terminal.say(&format!("{title}."));
        files::write_into(
            folder,
            steps.iter().flat_map(|step| &step.panels).map(|panel| figure_file(panel, probe.period)),
        )
    })
}

/// The quality figures of every period, as SVG, and the ranking of the stations.
fn write_quality(folder: &Path, fieldwork: &mut Fieldwork, terminal: &Terminal) -> Result<()> {
    files::create_folder(folder)?;
    let mut focus = Focus::default();
    for period in periods(&fieldwork.last()?.mapping).collect::<Vec<_>>() {
        let inspection = fieldwork.inspect(&Focus { period: Some(period), ..focus }, terminal)?;
        // One station at every period, so that its waveforms are read once.
        focus = Focus { station: Some(inspection.station.clone()), ..Focus::default() };
        files::write_into(folder, [inspection.ranking_file()])?;
        let panels: Vec<_> = inspection.into_panels().collect();
        files::write_into(folder, panels.iter().map(|panel| figure_file(panel, period)))?;
    }
    Ok(())
}

/// The maps in every format that suits them, the figures, the numbers, and the report.
fn write_results<'a>(
    terminal: &Terminal,
    folder: &Path,
    recipe: Recipe,
    mapping: &Mapping,
    maps: impl Fn(MapFormat) -> Vec<Output<'a>>,
    view: impl Fn(f64) -> View,
) -> Result<()> {
    let geographic = *mapping.input.stations.frame() != Frame::Local;
    let formats = [MapFormat::Csv, MapFormat::NetCdf].into_iter().chain(geographic.then_some(MapFormat::GeoTiff));
    files::write_into(folder, formats.flat_map(maps))?;
    if let Err(error) = crate::cube::write_into(folder, mapping) {
        terminal.warn(&[format!("The cube is not written. {error}")]);
    }
    let views: Vec<View> = periods(mapping).map(view).collect();
    files::write_into(folder, outputs_of(&views).into_iter().chain([report(recipe, &views)]))
}
