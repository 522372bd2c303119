//! Results as files, for the page to download and the command line to write.

use crate::mapping::Mapping;
use crate::{Panel, View};
use phasefront_core::survey::VelocityMap;
use phasefront_formats::{ExtraColumn, ZipWriter, write_geotiff, write_map_csv, write_netcdf};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::io::{self, Write};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum MapFormat {
    /// One file for all periods.
    Csv,
    /// One file for each period.
    NetCdf,
    /// One file for each period; only for geographic stations.
    GeoTiff,
    /// One NetCDF file for all periods.
    Cube,
}

type Writer<'a> = Box<dyn FnOnce(&mut dyn Write) -> io::Result<()> + 'a>;

/// A file that is made only as it is written, so that a large one never has to fit in memory.
pub struct Output<'a> {
    pub name: String,
    pub write: Writer<'a>,
}

impl<'a> Output<'a> {
    pub fn new(name: impl Into<String>, write: impl FnOnce(&mut dyn Write) -> io::Result<()> + 'a) -> Self {
        Self { name: name.into(), write: Box::new(write) }
    }

    pub(crate) fn json(name: impl Into<String>, value: impl Serialize + 'a) -> Self {
        Self::new(name, move |out| {
            serde_json::to_writer_pretty(&mut *out, &value)?;
            writeln!(out)
        })
    }
}

pub(crate) fn zipped<'a>(name: &str, outputs: Vec<Output<'a>>) -> Output<'a> {
    archive(name, Box::new(outputs.into_iter()), false)
}

/// A zip whose files are made one at a time. Waveforms hardly shrink, so they are stored as they are.
pub(crate) fn archive<'a>(
    name: &str,
    outputs: Box<dyn Iterator<Item = Output<'a>> + 'a>,
    are_waveforms: bool,
) -> Output<'a> {
    Output::new(name, move |out| {
        let (mut zip, mut bytes) = (ZipWriter::new(out), Vec::new());
        for Output { name, write } in outputs {
            bytes.clear();
            write(&mut bytes)?;
            if are_waveforms { zip.store(&name, &bytes) } else { zip.add(&name, &bytes) }?;
        }
        zip.finish().map(drop)
    })
}

pub(crate) fn map_files<'a>(mapping: &'a Mapping, format: MapFormat, extra: Vec<ExtraColumn<'a>>) -> Vec<Output<'a>> {
    let (maps, frame) = (&mapping.maps, mapping.input.stations.frame());
    let name = |map: &VelocityMap, extension: &str| format!("map-{}s.{extension}", map.period);
    match format {
        MapFormat::Csv => {
            vec![Output::new("map.csv", move |out| write_map_csv(out, maps, frame, &extra))]
        }
        MapFormat::NetCdf => {
            maps.iter().map(|map| Output::new(name(map, "nc"), |out| write_netcdf(out, map, frame))).collect()
        }
        MapFormat::Cube => vec![crate::cube::file(maps, frame)],
        MapFormat::GeoTiff => {
            maps.iter().map(|map| Output::new(name(map, "tif"), |out| write_geotiff(out, map, frame))).collect()
        }
    }
}

fn svg_file(name: String, panel: &Panel) -> Output<'_> {
    Output::new(name, |out| out.write_all(panel.to_svg(720, 600)?.as_bytes()))
}

/// A figure of one period, as SVG.
pub fn figure_file(panel: &Panel, period: f64) -> Output<'_> {
    svg_file(format!("{}-{period}s.svg", panel.id), panel)
}

/// The figures of a view that has no period, as SVG.
pub fn figure_files(view: &View) -> impl Iterator<Item = Output<'_>> {
    view.panels.iter().map(|panel| svg_file(format!("{}.svg", panel.id), panel))
}

fn stats_of(views: &[View]) -> Value {
    views.iter().flat_map(|view| &view.stats).map(|stat| (stat.id.clone(), stat.value)).collect()
}

/// The figures of a view for each period as SVG, and their numbers as a list in `summary.json`.
pub fn outputs_of(views: &[View]) -> Vec<Output<'_>> {
    let figures = views.iter().flat_map(|view| view.panels.iter().map(|panel| figure_file(panel, view.period)));
    let numbers = |view: &View| {
        let (View { period, choices, losses, warnings, .. }, stats) = (view, stats_of(std::slice::from_ref(view)));
        json!({ "period_s": period, "stats": stats, "choices": choices, "losses": losses, "warnings": warnings })
    };
    figures.chain([Output::json("summary.json", views.iter().map(numbers).collect::<Value>())]).collect()
}

/// The figures of views that have no period as SVG, and their numbers together in `summary.json`.
pub fn result_files(views: &[View]) -> Vec<Output<'_>> {
    let mut choices: Vec<_> = views.iter().flat_map(|view| &view.choices.0).collect();
    choices.dedup();
    let warnings: Vec<_> = views.iter().flat_map(|view| &view.warnings).collect();
    let numbers = json!({ "stats": stats_of(views), "choices": choices, "warnings": warnings });
    views.iter().flat_map(figure_files).chain([Output::json("summary.json", numbers)]).collect()
}
