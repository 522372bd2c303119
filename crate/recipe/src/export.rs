//! Results as files, for the page to download and the command line to write.

use crate::mapping::Mapping;
use crate::{Download, Host, Panel, Reply, View};
use phasefront_core::survey::VelocityMap;
use phasefront_core::{Error, Result};
use phasefront_formats::{ExtraColumn, ZipWriter, write_geotiff, write_map_csv, write_netcdf};
use phasefront_plot::{Figure, Options, Theme};
use schemars::JsonSchema;
use serde::Deserialize;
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

    pub(crate) fn into_download(self) -> Result<Download> {
        let Self { name, write } = self;
        let mut bytes = Vec::new();
        write(&mut bytes).map_err(|error| Error::invalid(format!("{name} could not be written: {error}")))?;
        let media_type = match name.rsplit('.').next() {
            Some("csv") => "text/csv",
            Some("html") => "text/html",
            Some("json") => "application/json",
            Some("zip") => "application/zip",
            _ => "application/octet-stream",
        };
        Ok(Download { name, media_type: media_type.into(), bytes })
    }
}

/// Gathers a file's bytes, and hands them to the host a few megabytes at a time.
struct Parts<'a> {
    host: &'a dyn Host,
    /// Always a [`Reply::Download`].
    part: Reply,
    written: f64,
    expected: f64,
    is_cancelled: bool,
}

impl Parts<'_> {
    const BYTES: usize = 8 << 20;

    fn bytes(&mut self) -> &mut Vec<u8> {
        let Reply::Download(download) = &mut self.part else { unreachable!("it is made as a download") };
        &mut download.bytes
    }
}

impl Write for Parts<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.bytes().extend_from_slice(bytes);
        self.written += bytes.len() as f64;
        if self.bytes().len() >= Self::BYTES {
            let reported = self.host.report("Writing the file", (self.written / self.expected).min(1.0));
            self.is_cancelled = reported.is_err();
            reported.map_err(io::Error::other)?;
            if self.host.deliver(&self.part) {
                self.bytes().clear();
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A file that may be too large to hold, of about `expected_bytes`. The reply has what [`Host::deliver`] did not take.
pub(crate) fn download_in_parts(output: Output, expected_bytes: f64, host: &dyn Host) -> Result<Reply> {
    let part = Reply::Download(Output::new(&output.name, |_| Ok(())).into_download()?);
    let mut parts = Parts { host, part, written: 0.0, expected: expected_bytes, is_cancelled: false };
    match (output.write)(&mut parts) {
        Ok(()) => Ok(parts.part),
        Err(_) if parts.is_cancelled => Err(Error::Cancelled),
        Err(error) => Err(Error::invalid(format!("{} could not be written: {error}", output.name))),
    }
}

/// The one file, or a zip of several.
pub(crate) fn download(mut outputs: Vec<Output>) -> Result<Reply> {
    let output = if outputs.len() == 1 { outputs.remove(0) } else { zipped("maps.zip", outputs) };
    output.into_download().map(Reply::Download)
}

pub(crate) fn zipped<'a>(name: &str, outputs: Vec<Output<'a>>) -> Output<'a> {
    Output::new(name, |out| {
        let (mut zip, mut bytes) = (ZipWriter::new(out), Vec::new());
        for Output { name, write } in outputs {
            bytes.clear();
            write(&mut bytes)?;
            zip.add(&name, &bytes)?;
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

/// A figure of one period, as SVG.
pub fn figure_file(panel: &Panel, period: f64) -> Output<'_> {
    Output::new(format!("{}-{period}s.svg", panel.id), |out| {
        let title = Some(panel.title.clone());
        let options = Options { width: 720, height: 600, pixel_ratio: 2.0, theme: Theme::Light, view: None, title };
        out.write_all(Figure::from_bytes(&panel.figure).map_err(io::Error::other)?.to_svg(&options).as_bytes())
    })
}

/// Each figure of `views` as SVG, and their numbers as `summary.json`.
pub fn outputs_of(views: &[View]) -> Vec<Output<'_>> {
    let figures = views.iter().flat_map(|view| view.panels.iter().map(|panel| figure_file(panel, view.period)));
    let summary = Output::new("summary.json", |out| {
        let numbers = |View { period, stats, choices, losses, warnings, .. }: &View| {
            let stats: serde_json::Map<_, _> = stats.iter().map(|stat| (stat.id.clone(), stat.value.into())).collect();
            serde_json::json!({ "period_s": period, "stats": stats, "choices": choices, "losses": losses, "warnings": warnings })
        };
        serde_json::to_writer_pretty(&mut *out, &views.iter().map(numbers).collect::<Vec<_>>())?;
        writeln!(out)
    });
    figures.chain([summary]).collect()
}
