//! The velocity cube and its section, for the commands that make maps.

use crate::arguments::path;
use crate::{files, given};
use clap::{Arg, ArgMatches};
use phasefront_core::Result;
use phasefront_recipe::cube::Cut;
use phasefront_recipe::mapping::Mapping;
use phasefront_recipe::{Output, figure_file};
use std::path::Path;

pub fn arguments() -> [Arg; 2] {
    let ends = |text: &str| {
        let numbers: Option<Vec<f64>> = text.split(',').map(|number| number.trim().parse().ok()).collect();
        let is_line = |ends: &Vec<f64>| ends.len() == 4 && ends[..2] != ends[2..] && ends.iter().all(|x| x.is_finite());
        numbers.filter(is_line).ok_or("give the x and y of two different ends in metres, as in 0,500,4000,500")
    };
    let section = Arg::new("section").long("section").value_name("X,Y,X,Y").requires("cube");
    [
        path("cube", "FILE", "Also write all the periods as one NetCDF volume, with figures of a section beside it")
            .long("cube"),
        (section.help("The ends of that section, in the map's metres [default: across the maps]"))
            .allow_hyphen_values(true)
            .value_parser(ends),
    ]
}

/// Fails before the work starts if the cube would have nowhere to go.
pub fn check(arguments: &ArgMatches) -> Result<()> {
    let others = ["inputs", "stations", "out"].into_iter().flat_map(|name| given::paths(arguments, name));
    given::path(arguments, "cube").map_or(Ok(()), |file| files::check_destination(file, others))
}

/// What `--cube` asks for, if anything.
pub fn write(arguments: &ArgMatches, mapping: &Mapping) -> Result<()> {
    let section = arguments.get_one::<Vec<f64>>("section").cloned().unwrap_or_default();
    given::path(arguments, "cube").map_or(Ok(()), |file| write_to(file, section, mapping))
}

/// Among all the results of a run, if it has several periods.
pub fn write_into(folder: &Path, mapping: &Mapping) -> Result<()> {
    if mapping.maps.len() > 1 { write_to(&folder.join("cube.nc"), Vec::new(), mapping) } else { Ok(()) }
}

fn write_to(file: &Path, section: Vec<f64>, mapping: &Mapping) -> Result<()> {
    let view = Cut { period: None, section }.view(mapping)?;
    files::write(file, phasefront_recipe::cube::file(&mapping.maps, mapping.input.stations.frame()))?;
    let stem = file.file_stem().unwrap_or_default().display();
    let figures = view.panels.iter().map(|panel| Output {
        name: format!("{stem}-{}.svg", panel.id.trim_start_matches("cube-")),
        ..figure_file(panel, view.period)
    });
    files::write_into(files::folder_of(file), figures)
}
