//! The figures of a model's modes.

use super::Exploration;
use super::charts::{period_axis, periods_between, three_figures};
use crate::figures::peak;
use crate::{Panel, Stat, View};
use phasefront_core::depth::{Eigenfunction, SlicedModel, Waveguide};
use phasefront_core::statistics::round_number;
use phasefront_core::survey::{CurvePoint, VelocityKind, Wave};
use phasefront_plot::{Axis, Chart, Ink, Mark, Trace};

const SLICES: usize = 120;
/// The seismograms sum no more modes than this.
const MOST_SUMMED: u32 = 9;
/// Where the vertical motion vanishes, the ellipticity passes through infinity.
const LARGEST_ELLIPTICITY: f64 = 4.0;

fn mode_name(mode: u32) -> String {
    if mode == 0 { "Fundamental".into() } else { format!("Overtone {mode}") }
}

fn mode_ink(mode: u32) -> Ink {
    Ink::Series((mode % 6) as u8)
}

/// The depth above which a mode has nine tenths of its sensitivity.
fn reach(shape: &Eigenfunction) -> f64 {
    let mut left = 0.9 * shape.sensitivity.iter().sum::<f64>();
    let last = shape.sensitivity.iter().position(|share| {
        left -= share;
        left <= 0.0
    });
    shape.depths[(last.unwrap_or_default() + 1).min(shape.depths.len() - 1)]
}

impl Exploration {
    pub(super) fn profile_panel(&self) -> Panel {
        let chart = self.depths.chart(Axis::new("Shear velocity", "m/s").range(0.0, 1.4 * self.fastest), &self.model);
        let solids: Vec<f64> =
            self.model.layers.iter().filter(|layer| !layer.is_water()).map(|layer| layer.vsv).collect();
        let summary = format!(
            "{:.0} m/s at the top of the solid, and {:.0} m/s in the half-space below {}.",
            solids[0],
            solids[solids.len() - 1],
            self.depths.say(self.model.half_space_depth())
        );
        Panel::new("profile", "Model", summary, self.depths.with_profile(chart, &self.model, "Vs"))
    }

    fn curve_panel(&self, curves: &[Vec<(CurvePoint, f64)>], kind: VelocityKind) -> Panel {
        let name = if kind == VelocityKind::Group { "Group velocity" } else { "Phase velocity" };
        let mut chart = Chart::new(period_axis(self.band), Axis::new(name, "m/s"));
        let mut phrases = Vec::new();
        for (&mode, curve) in self.settings.modes.iter().zip(curves) {
            let place = |(point, group): &(CurvePoint, f64)| {
                [point.period, if kind == VelocityKind::Group { *group } else { point.velocity }]
            };
            let line: Vec<[f64; 2]> = curve.iter().map(place).collect();
            if let [[shortest, first], .., [longest, last]] = line[..] {
                let [shortest, longest] = [shortest, longest].map(three_figures);
                phrases.push(format!(
                    "{}: {first:.0} m/s at {shortest} s to {last:.0} m/s at {longest} s.",
                    mode_name(mode)
                ));
                chart = chart.with(mode_name(mode), mode_ink(mode), Mark::Line(line));
            }
        }
        let measured =
            self.observed.iter().filter(|point| point.branch.wave == self.settings.wave && point.branch.kind == kind);
        let measured: Vec<[f64; 2]> = measured.map(|point| [point.period, point.velocity]).collect();
        if !measured.is_empty() {
            chart = chart.with("Measured", Ink::Plain, Mark::Points(measured));
        }
        let summary =
            if phrases.is_empty() { "These modes do not exist at these periods.".into() } else { phrases.join(" ") };
        Panel::new(kind.name(), name, summary, chart)
    }

    fn shape_panels(&self, period: f64) -> [Panel; 2] {
        let (wave, unit) = (self.settings.wave, self.depths.unit);
        let (guide, sliced) =
            (Waveguide::new(&self.model, wave), SlicedModel::new(&self.model, wave, self.depths.bottom, SLICES));
        let mut motion = self.depths.chart(Axis::new("Relative displacement", "").range(-1.1, 1.1), &self.model);
        let per = if unit > 1.0 { 1e4 } else { round_number(self.depths.bottom / 10.0) };
        let mut sensitivity =
            self.depths.chart(Axis::new(format!("Sensitivity per {}", self.depths.say(per)), "%/%"), &self.model);
        let mut reaches = Vec::new();
        for &mode in &self.settings.modes {
            let Some(velocity) = guide.phase_velocity(period, mode) else { break };
            let (shape, name, ink) = (sliced.eigenfunction(period, velocity), mode_name(mode), mode_ink(mode));
            let line = |values: &[f64]| {
                values.iter().zip(&shape.depths).map(|(value, depth)| [*value, depth / unit]).collect()
            };
            motion = match wave {
                Wave::Love => motion.with(&name, ink, Mark::Line(line(&shape.horizontal))),
                Wave::Rayleigh => motion.with(&name, ink, Mark::Line(line(&shape.vertical))).with(
                    "",
                    ink,
                    Mark::DashedLine(line(&shape.horizontal)),
                ),
            };
            let slices = shape.depths.windows(2).zip(&shape.sensitivity);
            let density =
                slices.map(|(span, share)| [share * per / (span[1] - span[0]), 0.5 * (span[0] + span[1]) / unit]);
            sensitivity = sensitivity.with(&name, ink, Mark::Line(density.collect()));
            reaches.push(format!("{} for the {}", self.depths.say(reach(&shape)), name.to_lowercase()));
        }
        let lines = if wave == Wave::Love {
            "Transverse motion."
        } else {
            "Vertical motion is solid, and radial motion dashed."
        };
        let reach = match reaches[..] {
            [] => "None of these modes exists at this period.".into(),
            _ => format!("Nine tenths of what is drawn lies above {}.", reaches.join(", ")),
        };
        [
            Panel::new(
                "eigenfunctions",
                format!("Eigenfunctions at {period} s"),
                format!("{lines} Each mode's largest is 1."),
                motion,
            ),
            Panel::new("sensitivity", format!("Sensitivity to Vs at {period} s"), reach, sensitivity),
        ]
    }

    fn ellipticity_panel(&self, curves: &[Vec<(CurvePoint, f64)>]) -> Panel {
        let guide = Waveguide::new(&self.model, Wave::Rayleigh);
        let mut chart = Chart::new(period_axis(self.band), Axis::new("Radial / vertical", "")).with(
            "",
            Ink::Muted,
            Mark::HorizontalLine(0.0),
        );
        let mut summary = String::from("On top of the solid; positive is retrograde.");
        for (&mode, curve) in self.settings.modes.iter().zip(curves).filter(|(_, curve)| !curve.is_empty()) {
            let ratios: Vec<[f64; 2]> = curve
                .iter()
                .map(|(point, _)| [point.period, guide.ellipticity(point.period, point.velocity)])
                .collect();
            let [period, ratio] = ratios[ratios.len() / 2];
            summary += &format!(" {}: {ratio:.2} at {} s.", mode_name(mode), three_figures(period));
            let shown =
                |[period, ratio]: [f64; 2]| [period, if ratio.abs() < LARGEST_ELLIPTICITY { ratio } else { f64::NAN }];
            chart = chart.with(mode_name(mode), mode_ink(mode), Mark::Line(ratios.into_iter().map(shown).collect()));
        }
        Panel::new("ellipticity", "Ellipticity", summary, chart)
    }

    pub(super) fn add_modes(&self, view: &mut View) {
        let curves = self.curves_at(periods_between(self.band));
        let middle = round_number((self.band[0] * self.band[1]).sqrt());
        let period = view.choices.choose(
            "eigenfunction_period",
            self.settings.eigenfunction_period,
            middle,
            "the middle of the band",
        );
        view.panels.extend([VelocityKind::Phase, VelocityKind::Group].map(|kind| self.curve_panel(&curves, kind)));
        view.panels.extend(self.shape_panels(period));
        view.panels.extend((self.settings.wave == Wave::Rayleigh).then(|| self.ellipticity_panel(&curves)));
        let guide = Waveguide::new(&self.model, self.settings.wave);
        let velocity = guide.phase_velocity(period, self.settings.modes[0]).unwrap_or(f64::NAN);
        view.stats.push(Stat::new(
            "phase_velocity",
            &format!("{} at {period} s", mode_name(self.settings.modes[0])),
            velocity,
            "m/s",
            1,
        ));
    }

    pub(super) fn add_seismograms(&self, view: &mut View) {
        let automatic = round_number(4.0 * self.fastest * self.band[1]);
        let distance = view.choices.choose(
            "receiver_distance",
            self.settings.receiver_distance,
            automatic,
            "about four of the longest waves",
        );
        let made = Waveguide::new(&self.model, Wave::Rayleigh).seismograms(self.band, MOST_SUMMED, distance);
        let sum = |modes: std::ops::Range<usize>, part: usize| -> Vec<f32> {
            (0..made.traces[0][part].len())
                .map(|sample| made.traces[modes.clone()].iter().map(|mode| mode[part][sample]).sum())
                .collect()
        };
        let mut spectra = Chart::new(Axis::new("Frequency", "Hz"), Axis::new("Displacement", "m/N").logarithmic());
        for mode in 0..2 {
            let amplitudes = || made.frequencies.iter().zip(&made.spectra[mode as usize]);
            let line = |part: usize| amplitudes().map(|(&frequency, parts)| [frequency, parts[part]]).collect();
            spectra = spectra.with(mode_name(mode), mode_ink(mode), Mark::Line(line(0))).with(
                "",
                mode_ink(mode),
                Mark::DashedLine(line(2)),
            );
        }
        let summary = "ZZ is solid and RR dashed. RR is ZZ times the square of the mode's ellipticity.";
        view.panels.push(Panel::new("spectra", "Amplitude spectra", summary, spectra));
        view.panels.extend(
            (self.settings.wave == Wave::Rayleigh)
                .then(|| self.ellipticity_panel(&self.curves_at(periods_between(self.band)))),
        );
        let all = MOST_SUMMED as usize;
        let components = [
            ("ZZ", "vertical force and motion"),
            ("ZR", "vertical force, radial motion"),
            ("RR", "radial force and motion"),
        ];
        for (part, (name, meaning)) in components.into_iter().enumerate() {
            let rows = [sum(0..all, part), sum(2..all, part), sum(1..2, part), sum(0..1, part)];
            let (largest, ratio) =
                (rows.iter().map(|row| peak(row)).fold(0.0, f32::max), peak(&rows[2]) / peak(&rows[3]));
            let names = ["Sum", "Higher", "Overtone 1", "Fundamental"].map(String::from);
            let mut chart = Chart::new(Axis::new("Time", "s"), Axis::new("", "").categories(names.into()));
            for ((row, ink), level) in rows.iter().zip([Ink::Plain, mode_ink(2), mode_ink(1), mode_ink(0)]).zip(0..) {
                let samples = row.iter().map(|sample| sample / largest).collect();
                let traces = vec![Trace { offset: f64::from(level), start: 0.0, step: made.interval, samples }];
                chart = chart.with("", ink, Mark::Wiggles { traces, gain: 0.5 });
            }
            let (id, title) = (name.to_lowercase(), format!("{name}: {meaning}"));
            let summary = format!(
                "At {} m, the first overtone's peak is {ratio:.2} times the fundamental's. Up to {all} modes are summed.",
                three_figures(distance)
            );
            view.stats.push(Stat::new(
                &format!("{id}_ratio"),
                &format!("Overtone / fundamental, {name}"),
                ratio.into(),
                "",
                2,
            ));
            view.panels.push(Panel::new(&id, title, summary, chart));
        }
    }
}
