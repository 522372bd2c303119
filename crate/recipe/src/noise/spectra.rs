//! The noise's power against frequency, time and place.

use super::timeline::Clock;
use super::{NoiseFocus, NoiseView, rounded};
use crate::figures::{names, station_dots, usual_range};
use crate::{Panel, View};
use phasefront_core::noise::{BeamSettings, Beams, Inventory, Sensor, Spectra};
use phasefront_core::settings::Choices;
use phasefront_core::{Error, Result};
use phasefront_plot::{Axis, Chart, ColourScale, Ink, Map, Mark, Overlay, Palette, Raster};

const UNIT: &str = "dB re 1 unit²/Hz";

fn decibels(density: f64) -> f64 {
    10.0 * density.log10()
}

fn frequency_axis(spectra: &Spectra) -> Axis {
    let frequencies = &spectra.frequencies;
    Axis::new("Frequency", "Hz").logarithmic().range(frequencies[0], frequencies[frequencies.len() - 1])
}

pub(super) fn view(
    inventory: &Inventory,
    spectra: &Spectra,
    settings: &BeamSettings,
    focus: &NoiseFocus,
) -> Result<NoiseView> {
    let (mut choices, station) = (Choices::default(), focus.station_among(&inventory.stations));
    let wanted = Beams::choose_frequency(inventory, spectra, settings, &mut choices);
    let distance = |index: &usize| (spectra.frequencies[*index] / wanted).ln().abs();
    let known = |index: &usize| spectra.across_stations(inventory.main_sensor(), None, *index, 0.5).is_finite();
    let nearest = (0..spectra.frequencies.len()).filter(known).min_by(|a, b| distance(a).total_cmp(&distance(b)));
    let nearest =
        nearest.ok_or_else(|| Error::invalid("The records are flat, or too short for a spectrum. Add longer ones."))?;
    let panels = vec![
        curves(inventory, spectra, station, nearest),
        spectrogram(inventory, spectra, station),
        map(inventory, spectra, nearest),
    ];
    Ok(NoiseView {
        view: View { panels, choices, ..View::default() },
        stations: names(&inventory.stations),
        station: station.map(|station| inventory.stations.name(station).into()),
        ..NoiseView::default()
    })
}

fn curves(inventory: &Inventory, spectra: &Spectra, station: Option<u32>, marked: usize) -> Panel {
    let (main, frequencies) = (inventory.main_sensor(), || spectra.frequencies.iter().copied().enumerate());
    let level = |sensor, index, fraction| decibels(spectra.across_stations(sensor, None, index, fraction));
    let spread = frequencies().map(|(index, at)| [at, level(main, index, 0.1), level(main, index, 0.9)]);
    let mut chart = Chart::new(frequency_axis(spectra), Axis::new("Power", UNIT))
        .with("", Ink::Muted, Mark::VerticalLine(spectra.frequencies[marked]))
        .with(main.name(), Ink::Series(main as u8), Mark::Band(spread.collect()));
    for sensor in Sensor::ALL.into_iter().filter(|&sensor| !inventory.stations_with(sensor).is_empty()) {
        let median = frequencies().map(|(index, at)| [at, level(sensor, index, 0.5)]);
        chart = chart.with(sensor.name(), Ink::Series(sensor as u8), Mark::Line(median.collect()));
    }
    if let Some(station) = station {
        let own = frequencies().map(|(index, at)| [at, decibels(spectra.density(station, main, None, index))]);
        chart = chart.with(inventory.stations.name(station), Ink::Highlight, Mark::Line(own.collect()));
    }
    let summary = format!(
        "The median station, and 80% of them shaded, in the files' own unit: {:.0} dB at {} Hz on the {}.",
        level(main, marked, 0.5),
        rounded(spectra.frequencies[marked]),
        main.name()
    );
    Panel::new("spectra", "Spectra", summary, chart)
}

fn spectrogram(inventory: &Inventory, spectra: &Spectra, station: Option<u32>) -> Panel {
    let (sensor, clock, times) = (inventory.main_sensor(), Clock::of(inventory), spectra.times.len());
    let level = |cell: usize| {
        let (time, index) = (Some(cell % times), cell / times);
        let usual = || spectra.across_stations(sensor, time, index, 0.5);
        decibels(station.map_or_else(usual, |station| spectra.density(station, sensor, time, index))) as f32
    };
    let values: Vec<f32> = (0..times * spectra.frequencies.len()).map(level).collect();
    let ([low, high], name) = (usual_range(&values), sensor.name());
    let summary = if low.is_nan() {
        format!("It has no {name} record at these times.")
    } else {
        format!("The {name} at {times} times spread over the record, mostly from {low:.0} to {high:.0} {UNIT}.")
    };
    let raster = Raster { x: clock.middles(&spectra.times), y: spectra.frequencies.clone(), values };
    let chart = Chart::new(clock.axis(), frequency_axis(spectra))
        .image(raster, ColourScale::new("Power", "dB", Palette::Sequential));
    let subject = station.map_or("the median station", |station| inventory.stations.name(station));
    Panel::new("spectrogram", format!("Spectrogram of {subject}"), summary, chart)
}

fn map(inventory: &Inventory, spectra: &Spectra, index: usize) -> Panel {
    let (sensor, stations) = (inventory.main_sensor(), &inventory.stations);
    let level = |station: u32| decibels(spectra.density(station, sensor, None, index)) as f32;
    let values: Vec<f32> = (0..stations.len() as u32).map(level).collect();
    let mut ranked: Vec<(u32, f32)> =
        (0..).zip(values.iter().copied()).filter(|(_, level)| level.is_finite()).collect();
    ranked.sort_by(|a, b| a.1.total_cmp(&b.1));
    let describe = |&(station, level): &(u32, f32)| format!("{level:.1} dB at {}", stations.name(station));
    let [quietest, loudest] = [ranked.first(), ranked.last()].map(|end| end.map(describe).unwrap_or_default());
    let map = Map::new(stations.frame())
        .scale(ColourScale::new("Power", "dB", Palette::Sequential))
        .with(station_dots(stations))
        .with(Overlay::Values { positions: stations.positions().to_vec(), values });
    let title = format!("Amplitude at {} Hz", rounded(spectra.frequencies[index]));
    Panel::new("spectral-map", title, format!("The {} runs from {quietest} to {loudest}.", sensor.name()), map)
        .unlinked()
}
