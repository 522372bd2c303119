//! One virtual source, through the steps of figures 2 to 5 of Mordret et al. (2013).

use super::waveforms::waveform_panels;
use super::{Closeup, Origin, Step, Target};
use crate::Panel;
use crate::figures::{describe_range, star, station_dots, usual_range, velocity_scale};
use crate::mapping::MapInput;
use phasefront_core::settings::Preset;
use phasefront_core::survey::{Bounds, Grid, Point, Stations};
use phasefront_core::tomography::{Arrival, Gather, Method, Tomography, WaveCell};
use phasefront_core::{Monitor, Result};
use phasefront_plot::{Axis, Chart, ColourScale, Field, Ink, Map, Mark, Overlay, Palette};

/// About this many arrows cross the map of the gradient.
const ARROWS_ACROSS: f64 = 14.0;

const MEASURE: &str = "The correlations of this station with the others look like the records of a source placed here. The \
    phase of each windowed trace at this period gives a travel time, and its spectrum an amplitude.";
const INTERPOLATE_AUTO: &str = "A spline carries the times from the receivers to the grid. It fits only what is left after \
    the cone of a uniform medium, and cells that the receivers do not surround are masked.";
const INTERPOLATE_PAPER: &str = "A spline in tension carries the times from the receivers to the grid. Cells are masked where \
    a second tension changes the time, where the surface bends sharply, and next to those; a second spline fills the holes.";
const DIFFERENTIATE: &str = "The gradient of the time points where the wave goes, and its length is the slowness: wavefronts \
    crowd where the ground is slow. That is eikonal tomography. One source's map is rough; the stack of many is not.";
const CORRECT: &str = "Where waves focus or interfere, the phase does not travel at the ground's velocity. The curvature of \
    the amplitude says by how much, and Helmholtz tomography takes that term from the squared slowness.";

pub(super) fn follow(
    input: &MapInput,
    index: usize,
    tomography: &Tomography,
    origin: Origin,
    source: u32,
    monitor: &dyn Monitor,
) -> Result<Closeup> {
    let (stations, period, gather) = (&*input.stations, input.picks[index].period, tomography.gather(source));
    let (mut panels, remark) = waveform_panels(input, period, gather, origin, source, monitor)?;
    panels.push(time_against_distance(input, index, gather, source));
    let unused = if tomography.sources().contains(&source) { "" } else { " This station is not stacked in the map." };
    let mut steps = vec![Step { title: "Measure".into(), text: format!("{MEASURE}{remark}{unused}"), panels }];

    let (wavefront, surfaces) = tomography.inspect(source);
    if !wavefront.is_empty() {
        let sheet = Sheet::new(stations, input.site.grid, gather, source);
        let time_scale = ColourScale::new("Phase time", "s", Palette::Sequential)
            .range(0.0, gather.kept().map(|arrival| f64::from(arrival.time)).fold(0.0, f64::max));
        let fronts = Overlay::Contours {
            field: Field { grid: sheet.grid, values: surfaces.time.clone() },
            interval: Some(period),
        };
        let text = if input.preset == Preset::Auto { INTERPOLATE_AUTO } else { INTERPOLATE_PAPER };
        let panels = vec![
            sheet.dots("source-times", "Measured times", time_scale.clone(), |arrival| arrival.time),
            sheet.field(
                "source-masked",
                "Masked surface",
                surfaces.masked_time,
                time_scale.clone(),
                station_dots(stations),
            ),
            sheet.field(
                "source-surface",
                "Final surface, a line each period",
                surfaces.time,
                time_scale,
                fronts.clone(),
            ),
        ];
        steps.push(Step { title: "Interpolate".into(), text: text.into(), panels });

        let velocity = |method| sheet.spread(&wavefront, |wave| wave.slowness(method).map_or(f64::NAN, f64::recip));
        let [slow, fast] = usual_range(&velocity(Method::Eikonal));
        let scale = velocity_scale().range(slow.min(0.995 * fast), fast.max(1.005 * slow));
        let slowness = sheet.spread(&wavefront, |wave| 1e3 * wave.gradient.length());
        let slowness_scale = ColourScale::new("Slowness", "s/km", Palette::Sequential);
        let panels = vec![
            sheet.field("source-gradient", "Gradient of the time", slowness, slowness_scale, sheet.arrows(&wavefront)),
            sheet.field(
                "source-eikonal",
                "Local velocity, eikonal",
                velocity(Method::Eikonal),
                scale.clone(),
                fronts.clone(),
            ),
        ];
        steps.push(Step { title: "Differentiate".into(), text: DIFFERENTIATE.into(), panels });

        if wavefront.iter().any(|wave| wave.amplitude_term.is_finite()) {
            let term = sheet.spread(&wavefront, |wave| 100.0 * wave.amplitude_term / wave.gradient.dot(wave.gradient));
            // A floor keeps rounding errors from looking like a signal.
            let size = usual_range(&term).into_iter().fold(1.0, |size, end| end.abs().max(size));
            let term_scale = ColourScale::new("Share of squared slowness", "%", Palette::Diverging).range(-size, size);
            let largest = gather.kept().map(|arrival| arrival.amplitude).fold(0.0, f32::max);
            let relative = |amplitude: f32| 100.0 * amplitude / largest;
            let amplitudes = surfaces.amplitude.into_iter().map(relative).collect();
            let amplitude_scale = ColourScale::new("Amplitude, of the largest", "%", Palette::Sequential);
            let measured = sheet.values(|arrival| relative(arrival.amplitude));
            let panels = vec![
                sheet.field("source-amplitudes", "Amplitudes and their surface", amplitudes, amplitude_scale, measured),
                sheet.field("source-term", "Amplitude term", term, term_scale, station_dots(stations)),
                sheet.field(
                    "source-helmholtz",
                    "Local velocity, Helmholtz",
                    velocity(Method::Helmholtz),
                    scale,
                    fronts,
                ),
            ];
            steps.push(Step { title: "Correct".into(), text: CORRECT.into(), panels });
        }
    }
    Ok(Closeup {
        target: Target::Source,
        title: format!("Virtual source {} at {period} s", stations.name(source)),
        steps,
    })
}

fn time_against_distance(input: &MapInput, index: usize, gather: &Gather, source: u32) -> Panel {
    let mut is_used = vec![false; input.stations.len()];
    gather.kept().for_each(|arrival| is_used[arrival.receiver() as usize] = true);
    let picks = &input.picks[index];
    let own = picks.picks.iter().filter(|pick| pick.source == source || pick.receiver == source);
    let unused =
        own.filter(|pick| !is_used[pick.source as usize] && !is_used[pick.receiver as usize] && pick.time.is_finite());
    let left_out: Vec<[f64; 2]> =
        unused.map(|pick| [input.stations.distance(pick.source, pick.receiver), pick.time.into()]).collect();
    let kept: Vec<[f64; 2]> = gather.kept().map(|arrival| [arrival.distance.into(), arrival.time.into()]).collect();
    let mut chart = Chart::new(Axis::new("Distance", "m"), Axis::new("Phase time", "s"));
    let summary = if kept.is_empty() {
        "No time from this station is kept.".into()
    } else {
        let ((intercept, slowness), furthest) = (gather.line(), kept.iter().map(|point| point[0]).fold(0.0, f64::max));
        chart = chart.with(
            "",
            Ink::Muted,
            Mark::DashedLine(vec![[0.0, intercept], [furthest, intercept + slowness * furthest]]),
        );
        format!("{} times are kept. Their slope gives {:.0} m/s.", kept.len(), slowness.recip())
    };
    if !left_out.is_empty() {
        chart = chart.with("Left out", Ink::Muted, Mark::Points(left_out));
    }
    Panel::new(
        "source-distance",
        "Time against distance",
        summary,
        chart.with("Kept", Ink::Series(0), Mark::Points(kept)),
    )
}

/// The part of the map that one source reaches.
struct Sheet<'a> {
    stations: &'a Stations,
    grid: Grid,
    gather: &'a Gather,
    source: u32,
    bounds: Bounds,
}

impl<'a> Sheet<'a> {
    fn new(stations: &'a Stations, grid: Grid, gather: &'a Gather, source: u32) -> Self {
        let sites: Vec<Point> =
            gather.kept().map(Arrival::receiver).chain([source]).map(|station| stations.position(station)).collect();
        Self { stations, grid, gather, source, bounds: Bounds::around(&sites).padded(3.0 * grid.step) }
    }

    fn panel(&self, id: &str, title: &str, summary: String, map: Map) -> Panel {
        let map = map.bounds(self.bounds).with(star(self.stations.position(self.source)));
        Panel { link: Some("source".into()), ..Panel::new(id, title, summary, map) }
    }

    fn field(&self, id: &str, title: &str, values: Vec<f32>, scale: ColourScale, overlay: Overlay) -> Panel {
        let summary = describe_range(&values, &scale.quantity.unit);
        self.panel(id, title, summary, Map::new(self.stations.frame()).field(self.grid, values, scale).with(overlay))
    }

    fn dots(&self, id: &str, title: &str, scale: ColourScale, value: impl Fn(&Arrival) -> f32) -> Panel {
        let summary = format!("{} receivers around the source, which is the star.", self.gather.kept().count());
        self.panel(
            id,
            title,
            summary,
            Map::new(self.stations.frame()).scale(scale).with(station_dots(self.stations)).with(self.values(value)),
        )
    }

    fn values(&self, value: impl Fn(&Arrival) -> f32) -> Overlay {
        let (positions, values) =
            self.gather.kept().map(|arrival| (self.stations.position(arrival.receiver()), value(arrival))).unzip();
        Overlay::Values { positions, values }
    }

    /// A value for every cell of the grid.
    fn spread(&self, wavefront: &[WaveCell], value: impl Fn(&WaveCell) -> f64) -> Vec<f32> {
        let mut values = vec![f32::NAN; self.grid.cell_count()];
        wavefront.iter().for_each(|wave| values[wave.cell as usize] = value(wave) as f32);
        values
    }

    fn arrows(&self, wavefront: &[WaveCell]) -> Overlay {
        let Grid { columns, step, .. } = self.grid;
        let stride = (self.bounds.size().x.max(self.bounds.size().y) / step / ARROWS_ACROSS).ceil() as usize;
        let on_lattice = |wave: &&WaveCell| {
            [wave.cell as usize % columns, wave.cell as usize / columns].iter().all(|index| index % stride == 0)
        };
        let arrow = |wave: &WaveCell| {
            [
                self.grid.centre(wave.cell as usize),
                wave.gradient * (0.7 * stride as f64 * step / wave.gradient.length()),
            ]
        };
        Overlay::Arrows { arrows: wavefront.iter().filter(on_lattice).map(arrow).collect(), ink: Ink::Plain }
    }
}
