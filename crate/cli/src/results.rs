//! What goes into a folder of results.

use crate::files;
use crate::terminal::Terminal;
use phasefront_core::Result;
use phasefront_core::survey::Frame;
use phasefront_recipe::closeup::{Closeup, Probe};
use phasefront_recipe::mapping::Mapping;
use phasefront_recipe::maps::{Fieldwork, Focus, SurveyMaps};
use phasefront_recipe::{MapFormat, Output, Recipe, View, figure_file, outputs_of, report};
use std::path::Path;

pub fn periods(mapping: &Mapping) -> impl Iterator<Item = f64> {
    mapping.maps.iter().map(|map| map.period)
}

pub fn write_closeups(
    folder: &Path,
    probes: Vec<Probe>,
    look: &mut dyn FnMut(Probe) -> Result<Closeup>,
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
pub fn write_quality(folder: &Path, fieldwork: &mut Fieldwork, terminal: &Terminal) -> Result<()> {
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
pub fn write<'a>(
    folder: &Path,
    recipe: Recipe,
    mapping: &Mapping,
    maps: &dyn Fn(MapFormat) -> Vec<Output<'a>>,
    views: &[View],
    terminal: &Terminal,
) -> Result<()> {
    let geographic = *mapping.input.stations.frame() != Frame::Local;
    let formats = [MapFormat::Csv, MapFormat::NetCdf].into_iter().chain(geographic.then_some(MapFormat::GeoTiff));
    files::write_into(folder, formats.flat_map(maps))?;
    if let Err(error) = crate::cube::write_into(folder, mapping) {
        terminal.warn(&[format!("The cube is not written. {error}")]);
    }
    files::write_into(folder, outputs_of(views).into_iter().chain([report(recipe, views)]))
}

/// The same for a survey, with its times and stations.
pub fn write_survey(folder: &Path, recipe: Recipe, result: &SurveyMaps, terminal: &Terminal) -> Result<()> {
    let SurveyMaps { survey, picked, mapping } = result;
    files::write_into(folder, [picked.table(survey)?, picked.station_table()])?;
    write(folder, recipe, mapping, &|format| result.map_files(format), &result.views(), terminal)
}
