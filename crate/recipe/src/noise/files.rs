//! Correlations and the example's records as files.

use crate::Output;
use crate::settings::check;
use phasefront_core::Result;
use phasefront_core::noise::{Correlations, EXAMPLE_MODES, ExampleSettings, Generator, Mode, Records, Sensor, Span};
use phasefront_core::survey::{Branch, Correlation, CurvePoint, Stations};
use phasefront_formats::{utc, write_curves_csv, write_marked_sac, write_sac_record, write_stations_csv};
use std::io;
use std::rc::Rc;

/// At one station.
pub(super) const EXAMPLE_BYTES_PER_SECOND: f64 = 120.0;
/// Seconds in each of the example's files.
const FILE_LENGTH: f64 = 21_600.0;
const SAC_HEADER_BYTES: f64 = 632.0;

/// `A_B.ZZ.sac` and so on for one sub-stack or the whole, and the stations.
pub fn correlation_files<'a>(
    stations: &'a Stations,
    correlations: &'a Correlations,
    substack: Option<usize>,
) -> impl Iterator<Item = Output<'a>> {
    let components = correlations.plan.components();
    let files = correlations.plan.pairs().iter().enumerate().flat_map(move |(number, pair)| {
        components.iter().enumerate().filter_map(move |(index, component)| {
            let waveform = correlations.waveform(number, index, substack)?;
            let correlation = Correlation { source: pair.source, receiver: pair.receiver, waveform };
            let name = format!("{}_{}.{component}.sac", stations.name(pair.source), stations.name(pair.receiver));
            Some(Output::new(name, move |out| {
                write_marked_sac(
                    out,
                    stations,
                    &correlation,
                    &component.to_string(),
                    correlations.plan.keeps_amplitudes(),
                )
            }))
        })
    });
    [Output::new("stations.csv", |out| write_stations_csv(out, stations))].into_iter().chain(files)
}

/// About how many one stack's files have.
pub(super) fn bytes(Correlations { plan, .. }: &Correlations) -> f64 {
    plan.pairs().len() as f64 * plan.components().len() as f64 * (SAC_HEADER_BYTES + 4.0 * plan.lag_count() as f64)
}

pub fn substack_folder(substack: usize) -> String {
    format!("substack-{:02}", substack + 1)
}

/// When each sub-stack starts and ends.
pub fn substack_table(correlations: &Correlations) -> Output<'_> {
    Output::new("substacks.csv", |out| {
        writeln!(out, "folder,start_utc,end_utc,windows")?;
        (0..correlations.substack_count()).try_for_each(|substack| {
            let (span, windows) = correlations.substack_span(substack);
            writeln!(out, "{},{},{},{windows}", substack_folder(substack), utc(span.start), utc(span.end))
        })
    })
}

pub(super) fn substack_files<'a>(
    stations: &'a Stations,
    correlations: &'a Correlations,
) -> impl Iterator<Item = Output<'a>> {
    let files = (0..correlations.substack_count()).flat_map(move |substack| {
        let in_folder =
            move |file: Output<'a>| Output { name: format!("{}/{}", substack_folder(substack), file.name), ..file };
        correlation_files(stations, correlations, Some(substack)).map(in_folder)
    });
    [substack_table(correlations)].into_iter().chain(files)
}

/// The generated records as SAC, with their stations and the medium's true dispersion curves.
pub fn example_files<'a>(settings: &ExampleSettings) -> Result<impl Iterator<Item = Output<'a>> + use<'a>> {
    check(settings)?;
    let generator = Rc::new(Generator::new(settings)?);
    let stations = generator.inventory().stations.clone();
    let (count, files) = (stations.len() as u32, (settings.hours * 3600.0 / FILE_LENGTH).ceil() as u32);
    let curves = Output::new("true-curves.csv", |out| {
        let curve = |mode: &'static Mode| {
            (5..=25).map(|tenths| f64::from(tenths) / 10.0).map(|period| CurvePoint {
                branch: Branch::phase(mode.wave, mode.number),
                period,
                velocity: mode.phase_velocity(period),
                sigma: None,
            })
        };
        write_curves_csv(out, &EXAMPLE_MODES.iter().flat_map(curve).collect::<Vec<_>>(), &[])
    });
    let channels = (0..files)
        .flat_map(move |file| (0..count).flat_map(move |station| (0..3).map(move |slot| (file, station, slot))));
    let records = channels.map(move |(file, station, slot)| example_record(generator.clone(), file, station, slot));
    Ok([Output::new("stations.csv", move |out| write_stations_csv(out, &stations)), curves].into_iter().chain(records))
}

fn example_record<'a>(generator: Rc<Generator>, file: u32, station: u32, slot: usize) -> Output<'a> {
    let (name, code) = (generator.inventory().stations.name(station).to_owned(), ["BHZ", "BHN", "BHE"][slot]);
    Output::new(format!("{name}.{code}.{:03}.sac", file + 1), move |out| {
        let first = generator.inventory().channels[station as usize][slot]
            .as_ref()
            .map_or(0.0, |channel| channel.spans[0].start);
        let [start, end] = [file, file + 1].map(|file| first + f64::from(file) * FILE_LENGTH);
        let sensor = if slot == 0 { Sensor::Vertical } else { Sensor::Horizontal };
        let traces = generator.fetch(station, &[sensor], Span { start, end }).map_err(io::Error::other)?();
        traces[slot].stretches().try_for_each(|(held, interval, samples)| {
            let index = |time: f64| (((time - held) / interval).round() as usize).min(samples.len());
            write_sac_record(&mut *out, [&name, code], start, interval, &samples[index(start)..index(end)])
        })
    })
}
