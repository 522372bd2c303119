//! The dispersion curves of a survey's correlations.

mod figures;

pub use figures::DispersionView;

use super::{Excluded, Exclusions, Fieldwork, FileRecord};
use crate::Output;
use crate::settings::{GeneralSettings, check};
use phasefront_core::dispersion::{
    Binner, Component, Correction, Curve, Dispersion, DispersionSettings, Folding, Gather, Patch,
};
use phasefront_core::job::Share;
use phasefront_core::settings::Choices;
use phasefront_core::statistics::significant;
use phasefront_core::survey::{Branch, Correlation, CurvePoint, Stations, Wave};
use phasefront_core::{Error, Monitor, Result};
use phasefront_formats::{Catalog, ImportSettings, Input, scan, stream, write_curves_csv};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// With no periods asked for, the curves are given at this many to the octave.
const PERIODS_PER_OCTAVE: f64 = 8.0;

/// Everything that decides the curves.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct CurvePicking {
    /// The periods to give the curves at; with none, eight to the octave wherever there are picks.
    #[schemars(title = "Periods", extend("unit" = "s"))]
    pub periods: Vec<f64>,
    pub import: ImportSettings,
    pub exclusions: Exclusions,
    pub dispersion: DispersionSettings,
    /// Applied to the automatic picks, in order.
    pub corrections: Vec<Correction>,
    /// The input files; filled in when the recipe is saved.
    pub files: Vec<FileRecord>,
}

/// The wave that a pair of components records.
pub(super) fn wave_of(component: Option<&str>) -> Wave {
    if component.is_some_and(|name| name.trim().eq_ignore_ascii_case("TT")) { Wave::Love } else { Wave::Rayleigh }
}

/// Files, and the correlations that a scan found in them.
#[derive(Clone, Copy)]
pub(super) struct Recorded<'a> {
    pub inputs: &'a [Box<dyn Input>],
    pub station_table: Option<&'a dyn Input>,
    pub catalog: &'a Catalog,
}

/// A gather, and the curves of the vertical component if it is another's.
pub(super) struct Gathered {
    gather: Gather,
    component: Component,
    vertical: Vec<Curve>,
}

impl Recorded<'_> {
    pub fn component(&self) -> Result<Component> {
        let missing = || Error::invalid("Dispersion images need correlations, and the files hold only travel times.");
        Component::named(self.catalog.report.component.as_deref().ok_or_else(missing)?)
    }

    pub fn folding(&self) -> Result<Folding> {
        Folding::of(&self.catalog.stations, &self.catalog.sample, self.catalog.settings.signal_kind)
    }

    /// A small survey is not read again, because its sample holds all of it.
    pub fn each_batch(&self, monitor: &dyn Monitor, take: &mut dyn FnMut(&[Correlation])) -> Result<()> {
        if self.catalog.sample.len() == self.catalog.report.correlations {
            take(&self.catalog.sample);
            return Ok(());
        }
        stream(self.inputs, self.catalog, monitor, |batch| {
            take(&batch);
            Ok(())
        })
    }

    fn binned(&self, excluded: &Excluded, patch: Option<Patch>, monitor: &dyn Monitor) -> Result<Gather> {
        let mut binner = Binner::new(&self.catalog.stations, self.folding()?, patch);
        self.each_batch(monitor, &mut |batch| {
            batch
                .iter()
                .filter(|pair| !excluded.has_pair(pair.source, pair.receiver))
                .for_each(|pair| binner.add(pair));
        })?;
        binner.finish()
    }

    pub fn gathered(&self, excluded: &Excluded, patch: Option<Patch>, monitor: &dyn Monitor) -> Result<Gathered> {
        let component = self.component()?;
        let has_vertical = self.catalog.report.components.iter().any(|other| other.name == "ZZ");
        if !(has_vertical && matches!(component, Component::Radial | Component::Crossed)) {
            return Ok(Gathered { gather: self.binned(excluded, patch, monitor)?, component, vertical: Vec::new() });
        }
        let gather = self.binned(excluded, patch, &Share::step(monitor, 0, 4))?;
        let settings = ImportSettings { component: Some("ZZ".into()), ..self.catalog.settings.clone() };
        let catalog = &scan(self.inputs, self.station_table, &settings, &Share::step(monitor, 1, 4))?;
        let (is_alike, nothing) = (catalog.stations == self.catalog.stations, Excluded::default());
        let (excluded, patch) = if is_alike { (excluded, patch) } else { (&nothing, None) };
        let curves =
            Recorded { catalog, ..*self }.binned(excluded, patch, &Share::step(monitor, 2, 4)).and_then(|other| {
                Dispersion::of(
                    &other,
                    Component::Vertical,
                    &DispersionSettings::default(),
                    &[],
                    &Share::step(monitor, 3, 4),
                )
            });
        match curves {
            Err(Error::Cancelled) => Err(Error::Cancelled),
            // They are only a check, and the picking warns when it lacks one.
            found => Ok(Gathered { gather, component, vertical: found.map_or(Vec::new(), |found| found.curves) }),
        }
    }
}

impl Gathered {
    pub fn image(&self, settings: &DispersionSettings, monitor: &dyn Monitor) -> Result<Dispersion> {
        Dispersion::of(&self.gather, self.component, settings, &self.vertical, monitor)
    }
}

type GatherKey = (ImportSettings, Exclusions, Option<Patch>);

/// The last gather and the last image, with what each depends on.
#[derive(Default)]
pub(super) struct Imaging {
    gathered: Option<(GatherKey, Arc<Gathered>)>,
    imaged: Option<(DispersionSettings, Arc<Dispersion>)>,
}

pub struct Curves {
    catalog: Arc<Catalog>,
    patch: Option<Patch>,
    gathered: Arc<Gathered>,
    dispersion: Arc<Dispersion>,
    settings: DispersionSettings,
    choices: Choices,
    /// Every mode, after the corrections.
    curves: Vec<Curve>,
    /// The modes and periods that were asked for.
    pub points: Vec<CurvePoint>,
    pub warnings: Vec<String>,
}

impl Fieldwork {
    pub fn curves(&mut self, picking: &CurvePicking, monitor: &dyn Monitor) -> Result<Curves> {
        check(&picking.dispersion)?;
        let periods = GeneralSettings { periods: picking.periods.clone(), ..Default::default() }.sorted_periods()?;
        if self.inputs.is_empty() {
            return Err(Error::invalid("Dispersion images need correlations, which a project lacks. Add their files."));
        }
        let catalog = self.import(&picking.import, &Share::new(monitor, 0.0, 0.1))?;
        catalog.require_data()?;
        let mut choices = Choices::default();
        let patch = patch_of(&picking.dispersion, &catalog.stations, &mut choices)?;
        let key = (picking.import.clone(), picking.exclusions.clone(), patch);
        let gathered = match self.imaging.gathered.as_ref().filter(|(held, _)| *held == key) {
            Some((_, gathered)) => gathered.clone(),
            None => {
                let (inputs, station_table) = (&self.inputs, self.station_table.as_deref());
                let (recorded, excluded) =
                    (Recorded { inputs, station_table, catalog: &catalog }, key.1.among(&catalog.stations)?);
                let gathered = Arc::new(recorded.gathered(&excluded, patch, &Share::new(monitor, 0.1, 0.5))?);
                self.imaging = Imaging { gathered: Some((key, gathered.clone())), imaged: None };
                gathered
            }
        };
        let settings = DispersionSettings { modes: Vec::new(), ..picking.dispersion.clone() };
        let dispersion = match self.imaging.imaged.as_ref().filter(|(held, _)| *held == settings) {
            Some((_, dispersion)) => dispersion.clone(),
            None => Arc::new(gathered.image(&settings, &Share::new(monitor, 0.5, 1.0))?),
        };
        self.imaging.imaged = Some((settings.clone(), dispersion.clone()));
        let (curves, idle) = dispersion.corrected(&picking.corrections)?;
        let wave = wave_of(catalog.report.component.as_deref());
        let (points, missing) = sample(&curves, wave, &picking.dispersion.modes, &periods);
        let warnings = [missing, idle, dispersion.warnings.clone()].concat();
        Ok(Curves { catalog, patch, gathered, dispersion, settings, choices, curves, points, warnings })
    }
}

fn patch_of(settings: &DispersionSettings, stations: &Stations, choices: &mut Choices) -> Result<Option<Patch>> {
    let Some(name) = &settings.patch else { return Ok(None) };
    let unknown = || Error::invalid(format!("There is no station {name}. Give `patch` the name of a station."));
    let centre = stations.position(stations.index_of(name).ok_or_else(unknown)?);
    let mut distances: Vec<f64> = stations.positions().iter().map(|point| point.distance(centre)).collect();
    distances.sort_by(f64::total_cmp);
    let count = (distances.len() / 4).max(25).min(distances.len() - 1);
    let reason = "holds a quarter of the stations, and at least 25";
    let radius = choices.choose("patch_radius", settings.patch_radius, significant(1.05 * distances[count], 2), reason);
    Ok(Some(Patch { centre, radius }))
}

/// From and to which period a curve runs, for a sentence.
pub(super) fn span(shortest: f64, longest: f64) -> String {
    format!("from {} to {} s", significant(shortest, 3), significant(longest, 3))
}

/// The curves of `modes` at `periods`, and a sentence on each that was asked for and not found.
fn sample(curves: &[Curve], wave: Wave, modes: &[u32], periods: &[f64]) -> (Vec<CurvePoint>, Vec<String>) {
    let (mut points, mut missing) = (Vec::new(), Vec::new());
    if curves.is_empty() {
        let advice = "No mode is found: no ridge stands out of the noise for a third of an octave. Check the station \
            coordinates and where zero lag is; try a shorter `reach`, or a larger array.";
        return (points, vec![advice.into()]);
    }
    for mode in modes.iter().filter(|&&mode| curves.iter().all(|curve| curve.mode != mode)) {
        missing.push(format!("Mode {mode} is not found in these correlations."));
    }
    for curve in curves.iter().filter(|curve| modes.is_empty() || modes.contains(&curve.mode)) {
        let band = curve.band();
        let rung = |period: f64| (period.log2() * PERIODS_PER_OCTAVE).round() as i32;
        let even = rung(band.shortest)..=rung(band.longest);
        let mut even: Vec<f64> =
            even.map(|rung| significant((f64::from(rung) / PERIODS_PER_OCTAVE).exp2(), 2)).collect();
        even.dedup();
        let branch = Branch::phase(wave, curve.mode);
        for pick in (if periods.is_empty() { &even } else { periods }).iter().filter_map(|&period| curve.at(period)) {
            let (velocity, sigma) = (significant(pick.velocity, 6), Some(significant(pick.sigma, 3)));
            points.push(CurvePoint { branch, period: pick.period, velocity, sigma });
        }
        let absent: Vec<String> = periods.iter().filter(|&&at| curve.at(at).is_none()).map(f64::to_string).collect();
        if !absent.is_empty() {
            let (mode, span) = (curve.mode, span(band.shortest, band.longest));
            missing.push(format!("Mode {mode} is not found at {} s; it is picked {span}.", absent.join(", ")));
        }
    }
    (points, missing)
}

impl Curves {
    /// Fails, saying why, if it would have no row.
    pub fn table(&self) -> Result<Output<'static>> {
        if self.points.is_empty() {
            return Err(Error::invalid(self.warnings.join("\n")));
        }
        let points = self.points.clone();
        Ok(Output::new("curves.csv", move |out| write_curves_csv(out, &points, &[])))
    }
}
