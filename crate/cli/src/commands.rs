//! What each command does.

use crate::files;
use crate::flags::settings;
use crate::given::{destination, path, required};
use crate::inputs::{open_recorded, open_survey};
use crate::results::{self, periods};
use crate::terminal::Terminal;
use clap::ArgMatches;
use phasefront_core::tomography::Anisotropy;
use phasefront_core::{Error, Result};
use phasefront_recipe::closeup::{Magnifier, Origin, Probe, Target};
use phasefront_recipe::experiment::{Experiment, Outcome, Score, StationEntry, Study};
use phasefront_recipe::mapping::Mapping;
use phasefront_recipe::maps::{Fieldwork, Survey, project};
use phasefront_recipe::{Job, Recipe};
use std::path::{Path, PathBuf};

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

/// Makes the maps, and says what they hold.
fn map_survey(fieldwork: &mut Fieldwork, survey: &Survey, terminal: &Terminal) -> Result<()> {
    let result = fieldwork.run(survey, terminal)?;
    terminal.warn(&result.picked.warnings_for(survey));
    terminal.warn(&survey.unheeded());
    account_for(&result.mapping, None, terminal)
}

pub fn map(arguments: &ArgMatches, terminal: &Terminal) -> Result<()> {
    let out = destination(arguments)?;
    crate::cube::check(arguments)?;
    let (mut fieldwork, survey) = open_survey(arguments, terminal)?;
    map_survey(&mut fieldwork, &survey, terminal)?;
    let result = fieldwork.last()?;
    if let Some(folder) = path(arguments, "results") {
        files::create_folder(folder)?;
        results::write_survey(folder, fieldwork.recipe(terminal)?, result, terminal)?;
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
            terminal.say(&format!("{} s: {}.", view.period, view.stats_in_words()));
        }
    }
    if let Some(folder) = folder {
        files::write_into(folder, outcome.pick_tables().into_iter().chain(outcome.curve_table()))?;
        let maps = |format| outcome.map_files(format);
        results::write(folder, outcome.recipe(), &outcome.mapping, &maps, &outcome.views, terminal)?;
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
    let [file, out] = ["recipe", "out"].map(|name| required(arguments, name));
    let recipe = read_recipe(file)?;
    let data = path(arguments, "data").map_or(files::folder_of(file), PathBuf::as_path);
    match recipe.job.clone() {
        Job::Dispersion(picking) => crate::dispersion::run(&picking, data, out, arguments, terminal),
        Job::TimeLapse(lapse) => crate::time_lapse::run(&lapse, data, out, terminal),
        Job::Depth(sounding) => crate::depth::run(sounding, data, out, terminal),
        Job::Experiment(experiment) => {
            let Outcome { mapping, truth, .. } = &run_experiment(experiment, Some(out), terminal)?;
            let mut magnifier = Magnifier::default();
            let mut look = |probe| magnifier.inspect(mapping, Origin::Simulation(truth), probe, terminal);
            results::write_closeups(out, probes(arguments, mapping)?, &mut look, terminal)
        }
        Job::Noise(campaign) => crate::noise::run(&campaign, data, arguments, terminal),
        Job::Maps(survey) => {
            let mut fieldwork = open_recorded(&survey, data, arguments, terminal)?;
            files::create_folder(out)?;
            map_survey(&mut fieldwork, &survey, terminal)?;
            let result = fieldwork.last()?;
            files::write_into(out, [project::file(&result.picked, &survey, Some(result))])?;
            results::write_survey(out, recipe, result, terminal)?;
            let probes = probes(arguments, &result.mapping);
            results::write_quality(&out.join("quality"), &mut fieldwork, terminal)?;
            results::write_closeups(out, probes?, &mut |probe| fieldwork.closeup(probe, terminal), terminal)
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
