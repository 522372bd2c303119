//! A survey's correlations with one mode left in them, a virtual source at a time.

use super::Excluded;
use super::dispersion::{Recorded, span};
use super::picking::PickKey;
use phasefront_core::dispersion::{BandTrace, Component, Curve, DispersionSettings, Guide, Isolator};
use phasefront_core::job::{Share, Unwatched};
use phasefront_core::measure::{MeasureSettings, Plan, SAMPLE_SIZE};
use phasefront_core::settings::Choices;
use phasefront_core::statistics::significant;
use phasefront_core::survey::{Correlation, Stations, VelocityKind, Wave};
use phasefront_core::{Error, Monitor, Result};

/// The spectra that are held at once take about this much; a larger survey is read in several passes.
const PASS_BYTES: f64 = 400e6;
/// The plan is made from the gathers of this many virtual sources.
const SAMPLED_SOURCES: usize = 48;
/// The measured velocity may differ from the guide's by this much, in its logarithm.
const MAX_DEPARTURE: f64 = 0.2;

pub(super) struct Isolation {
    isolator: Isolator,
    excluded: Excluded,
    /// The wanted mode first.
    pub guides: Vec<Guide>,
    choices: Choices,
    warnings: Vec<String>,
}

impl Isolation {
    pub fn new(recorded: Recorded, mode: u32, key: &PickKey, monitor: &dyn Monitor) -> Result<Self> {
        let (component, stations) = (recorded.component()?, &recorded.catalog.stations);
        if component == Component::Crossed {
            return Err(Error::invalid(
                "The sign of ZR and RZ differs from mode to mode, so their phase gives no time. \
                 Set `component` to ZZ, RR or TT.",
            ));
        }
        let excluded = key.exclusions.among(stations)?;
        let (mut guides, mut warnings) = (key.modes.guides.clone(), Vec::new());
        if guides.is_empty() {
            let gathered = recorded.gathered(&excluded, None, &Share::step(monitor, 0, 2))?;
            let found = gathered.image(&DispersionSettings::default(), &Share::step(monitor, 1, 2))?;
            (guides, warnings) = (found.curves.iter().map(Curve::guide).collect(), found.warnings);
        }
        check_guides(&guides)?;
        guides.sort_by_key(|guide| guide.mode != mode);
        let Some((wanted, others)) = guides.split_first().filter(|(wanted, _)| wanted.mode == mode) else {
            let describe = |guide: &Guide| format!(" Mode {} is picked {}.", guide.mode, band_of(guide));
            return Err(Error::invalid(format!(
                "Mode {mode} is not found in these correlations.{} Look at their dispersion image, \
                 or choose another `mode` or `component`.",
                guides.iter().map(describe).collect::<String>()
            )));
        };
        if let Some(period) = key.periods.iter().find(|&&period| !wanted.band().widened(1.03).contains(period)) {
            return Err(Error::invalid(format!(
                "Mode {mode} is not found at {period} s; it is picked {}. Choose `periods` in that range.",
                band_of(wanted)
            )));
        }
        let (automatic, reason) = match super::dispersion::wave_of(recorded.catalog.report.component.as_deref()) {
            Wave::Love => (
                significant(Isolator::stack_radius(stations, wanted), 2),
                "reaches the next stations, within a quarter to half of a wavelength",
            ),
            Wave::Rayleigh => (0.0, "only Love waves are stacked unless you ask"),
        };
        let mut choices = Choices::default();
        let radius = choices.choose("stack_radius", key.modes.stack_radius, automatic, reason);
        let isolator = Isolator::new(stations, recorded.folding()?, component, (wanted, others), radius);
        Ok(Self { isolator, excluded, guides, choices, warnings })
    }

    /// From filtered correlations. Fails if the wave that is left in them is not the wanted one.
    pub fn plan(&self, recorded: Recorded, key: &PickKey, monitor: &dyn Monitor) -> Result<Plan> {
        let (stations, wanted) = (&recorded.catalog.stations, &self.guides[0]);
        let sources: Vec<u32> = (0..stations.len() as u32).step_by(stations.len().div_ceil(SAMPLED_SOURCES)).collect();
        let pairs = 2 * recorded.catalog.report.correlations as u64 * sources.len() as u64 / stations.len() as u64;
        let (stride, mut seen, mut sample) = (pairs.div_ceil(SAMPLE_SIZE as u64).max(1), 0, Vec::new());
        self.pass(recorded, &sources, monitor, &mut |batch| {
            let first = seen;
            seen += batch.len() as u64;
            let numbered = (first..).zip(batch);
            sample.extend(numbered.filter(|(number, _)| number % stride == 0).map(|(_, correlation)| correlation));
            Ok(())
        })?;
        if sample.is_empty() {
            return Err(Error::invalid(
                "The stations are too sparse to tell the modes apart along any path. Clear `mode`.",
            ));
        }
        // The guide knows the whole cycle, which is all that a reference velocity decides.
        let period = key.measure.reference_period.unwrap_or(wanted.points[wanted.points.len() / 2][0]);
        let velocity = key.measure.reference_velocity.unwrap_or(wanted.velocity(period));
        let (reference_period, reference_velocity) = (Some(period), Some(velocity));
        let settings = MeasureSettings { reference_period, reference_velocity, ..key.measure.clone() };
        let mut plan =
            Plan::derive(stations, &sample, key.preset, &key.periods, key.import.signal_kind, &settings, monitor)?;
        let departure = |guide: &Guide, period: f64| (plan.phase_velocity(period) / guide.velocity(period)).ln().abs();
        let is_wanted = |&period: &f64| {
            let known = self.guides[1..].iter().filter(|other| other.band().contains(period));
            let limit = known.map(|other| departure(other, period)).fold(MAX_DEPARTURE, f64::min);
            wanted.band().widened(1.03).contains(period) && departure(wanted, period) < limit
        };
        let (periods, others): (Vec<f64>, Vec<f64>) = plan.periods.iter().copied().partition(is_wanted);
        if let Some(&period) = others.first().filter(|_| periods.is_empty() || !key.periods.is_empty()) {
            return Err(Error::invalid(format!(
                "After the filter, the wave at {period} s travels at {:.0} m/s, and mode {} is picked at {:.0} m/s. \
                 It is too weak there to be isolated. Choose other `periods`, or correct its picks.",
                plan.phase_velocity(period),
                wanted.mode,
                wanted.velocity(period)
            )));
        }
        plan.periods = periods;
        if key.import.velocity_type == VelocityKind::Group {
            plan = plan.for_group_times(&key.measure);
        }
        let given = [
            ("reference_period", key.measure.reference_period),
            ("reference_velocity", key.measure.reference_velocity),
        ];
        for choice in plan.choices.0.iter_mut().filter(|choice| given.contains(&(&choice.setting, None))) {
            (choice.value, choice.reason) = (significant(choice.value, 3), "from the mode's dispersion curve".into());
        }
        plan.choices.0.extend(self.choices.0.iter().cloned());
        plan.warnings.extend(self.warnings.iter().cloned());
        Ok(plan)
    }

    /// Gives `sink` every pair twice, filtered once with each of its stations as the source.
    pub fn stream(
        &self,
        recorded: Recorded,
        monitor: &dyn Monitor,
        sink: &mut dyn FnMut(Vec<Correlation>) -> Result<()>,
    ) -> Result<()> {
        let bytes = recorded.catalog.report.correlations as f64 * self.isolator.bytes_per_pair() as f64;
        // A share of the stations is at an end of up to twice that share of the pairs.
        let passes = if bytes < PASS_BYTES { 1 } else { (2.0 * bytes / PASS_BYTES).ceil() as usize };
        (0..passes).try_for_each(|pass| {
            let sources: Vec<u32> = (pass as u32..recorded.catalog.stations.len() as u32).step_by(passes).collect();
            self.pass(recorded, &sources, &Share::step(monitor, pass, passes), sink)
        })
    }

    /// `sources` ascend.
    fn pass(
        &self,
        recorded: Recorded,
        sources: &[u32],
        monitor: &dyn Monitor,
        sink: &mut dyn FnMut(Vec<Correlation>) -> Result<()>,
    ) -> Result<()> {
        let (stations, mut traces) = (&recorded.catalog.stations, Vec::new());
        let is_wanted =
            |pair: &&Correlation| [pair.source, pair.receiver].iter().any(|end| sources.binary_search(end).is_ok());
        recorded.each_batch(&Share::new(monitor, 0.0, 0.3), &mut |batch| {
            traces.extend(self.transform(stations, &batch.iter().filter(is_wanted).collect::<Vec<_>>()));
        })?;
        self.isolator.isolate(stations, sources, &traces, &Share::new(monitor, 0.3, 1.0), sink)
    }

    fn transform(&self, stations: &Stations, correlations: &[&Correlation]) -> Vec<BandTrace> {
        let mut traces = self.isolator.transform(stations, correlations);
        traces.iter_mut().for_each(|trace| trace.is_excluded = self.excluded.has_pair(trace.ends[0], trace.ends[1]));
        traces
    }

    /// One station's `correlations`, as they were measured with it as the source.
    pub fn gather(&self, stations: &Stations, source: u32, correlations: &[Correlation]) -> Vec<Correlation> {
        let traces = self.transform(stations, &correlations.iter().collect::<Vec<_>>());
        let mut gather = Vec::new();
        let finished = self.isolator.isolate(stations, &[source], &traces, &Unwatched, &mut |batch| {
            gather = batch;
            Ok(())
        });
        finished.map_or(Vec::new(), |()| gather)
    }
}

fn band_of(guide: &Guide) -> String {
    span(guide.band().shortest, guide.band().longest)
}

fn check_guides(guides: &[Guide]) -> Result<()> {
    let is_possible = |&[period, velocity]: &[f64; 2]| (1e-6..1e6).contains(&period) && (1.0..1e5).contains(&velocity);
    for (index, Guide { mode, points }) in guides.iter().enumerate() {
        let is_curve = points.len() > 1 && points.is_sorted_by(|a, b| a[0] < b[0]) && points.iter().all(is_possible);
        if !is_curve || guides[..index].iter().any(|other| other.mode == *mode) {
            return Err(Error::invalid(format!(
                "The guide of mode {mode} is not one curve. Give it once, with two or more points of period (s) and \
                 velocity (m/s), by ascending period."
            )));
        }
    }
    Ok(())
}
