//! Where the noise comes from, and how fast.

use super::timeline::{Clock, in_words};
use super::{NoiseFocus, NoiseView, rounded};
use crate::{Panel, Stat, View};
use phasefront_core::noise::{BeamPeak, Beams, Inventory};
use phasefront_core::survey::Point;
use phasefront_plot::{Axis, Chart, ColourScale, Ink, Mark, Palette, Raster};

const AZIMUTHS: u32 = 120;
/// Noise that is no more uneven than this has no direction worth naming.
const EVEN: f64 = 1.5;

fn azimuths() -> impl Iterator<Item = f64> {
    (0..AZIMUTHS).map(|step| 360.0 * (f64::from(step) + 0.5) / f64::from(AZIMUTHS))
}

/// From zero to the highest of `values`.
fn scale(values: &[f32]) -> ColourScale {
    let highest = values.iter().copied().fold(f32::MIN_POSITIVE, f32::max);
    ColourScale::new("Beam power", "", Palette::Sequential).range(0.0, highest.into())
}

fn slowness_plane(beams: &Beams, image: &[f32]) -> Chart {
    let steps: Vec<f64> = beams.slownesses.iter().map(|slowness| 1e3 * slowness).collect();
    let axis = |name| Axis::new(name, "s/km").range(steps[0], -steps[0]);
    Chart::new(axis("From the east"), axis("From the north"))
        .image(Raster { x: steps.clone(), y: steps.clone(), values: image.to_vec() }, scale(image))
}

fn beam(beams: &Beams, image: &[f32], when: &str, is_even: bool) -> Panel {
    let (mut chart, title) = (slowness_plane(beams, image), format!("Beam in slowness at {} Hz", beams.frequency));
    let Some(BeamPeak { slowness, .. }) = beams.peak(image) else {
        return Panel::new("beam", title, format!("Fewer than three stations record {when}."), chart);
    };
    let mut summary = format!("{when}, on the {} of {} stations. ", beams.sensor.name(), beams.station_count);
    if slowness.length() == 0.0 {
        summary += "The strongest waves reach all stations at once.";
    } else {
        let velocity = 1.0 / slowness.length();
        let ring = azimuths().chain(azimuths().take(1)).map(|azimuth| Point::new(0.0, 1e3 / velocity).rotated(azimuth));
        chart = chart.with(
            format!("{velocity:.0} m/s"),
            Ink::Highlight,
            Mark::DashedLine(ring.map(|at| [at.x, at.y]).collect()),
        );
        let from = if is_even { "all round".into() } else { format!("{:.0}°", slowness.azimuth()) };
        summary += &format!("The strongest waves come from {from} at {velocity:.0} m/s.");
    }
    Panel::new("beam", title, summary, chart)
}

/// An image with a column for each time, and a row for each of `rows`.
fn through_time(
    clock: &Clock,
    beams: &Beams,
    (axis, rows): (Axis, Vec<f64>),
    power: &dyn Fn(&[f32], f64) -> f64,
) -> Chart {
    let values: Vec<f32> =
        rows.iter().flat_map(|&row| beams.images.iter().map(move |image| power(image, row) as f32)).collect();
    let scale = scale(&values);
    Chart::new(clock.axis(), axis).image(Raster { x: clock.middles(&beams.times), y: rows, values }, scale)
}

pub(super) fn view(inventory: &Inventory, beams: &Beams, focus: &NoiseFocus) -> NoiseView {
    let (clock, parts) = (Clock::of(inventory), Vec::from_iter(beams.times.iter().map(|span| in_words(span.start))));
    let (image, when) = match focus.part.filter(|&part| part < parts.len()) {
        Some(part) => (&beams.images[part], format!("From {} UTC", parts[part])),
        None => (&beams.mean, format!("The mean of {} times", parts.len())),
    };
    let is_even = std::ptr::eq(image, &beams.mean) && beams.unevenness() < EVEN;
    let strongest = beams.peak(&beams.mean).map_or(0.0, |peak| peak.slowness.length());
    let directions = (Axis::new("Coming from", "°").range(0.0, 360.0), azimuths().collect());
    let directions = through_time(&clock, beams, directions, &|image, azimuth| beams.power(image, strongest, azimuth));
    let radii = beams.slownesses.iter().filter(|&&slowness| slowness >= 0.0).map(|slowness| 1e3 * slowness);
    let speeds = through_time(&clock, beams, (Axis::new("Slowness", "s/km"), radii.collect()), &|image, slowness| {
        azimuths().map(|azimuth| beams.power(image, slowness / 1e3, azimuth)).sum::<f64>() / f64::from(AZIMUTHS)
    });
    let at_strongest = format!("{} s/km", rounded(1e3 * strongest));
    let panels = vec![
        beam(beams, image, &when, is_even),
        Panel::new(
            "array-response",
            "Array response",
            "How one plane wave would look. Its width is the beam's resolution, and other peaks are aliases.",
            slowness_plane(beams, &beams.response),
        ),
        Panel::new(
            "beam-direction",
            "Direction through time",
            format!(
                "At {at_strongest}. The strongest direction has {:.1} times the power of the weakest quarter.",
                beams.unevenness()
            ),
            directions,
        ),
        Panel::new(
            "beam-slowness",
            "Slowness through time",
            format!("The mean over all directions. The beam peaks at {at_strongest}."),
            speeds,
        ),
    ];
    let peak = beams.peak(image).filter(|peak| peak.slowness.length() > 0.0);
    let stats = vec![
        Stat::new(
            "beam_azimuth",
            "Coming from",
            peak.filter(|_| !is_even).map_or(f64::NAN, |peak| peak.slowness.azimuth()),
            "°",
            0,
        ),
        Stat::new("beam_velocity", "Velocity", peak.map_or(f64::NAN, |peak| 1.0 / peak.slowness.length()), "m/s", 0),
        Stat::new("beam_power", "Peak power", peak.map_or(f64::NAN, |peak| peak.power), "", 2),
    ];
    let view =
        View { panels, stats, choices: beams.choices.clone(), warnings: beams.warnings.clone(), ..View::default() };
    NoiseView { view, parts, ..NoiseView::default() }
}
