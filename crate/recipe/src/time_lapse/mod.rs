//! The change between two sets of maps, or of sub-stacks that are mapped first.

mod alignment;
pub(crate) mod figures;

use crate::download::download;
use crate::maps::substacks::SubstackMapper;
use crate::maps::{FileRecord, Survey};
use crate::session::Files;
use crate::{Host, Job, Output, Recipe, Reply, View};
use phasefront_core::job::Share;
use phasefront_core::survey::{Branch, Frame, Grid, Stations};
use phasefront_core::time_lapse::Change;
use phasefront_core::{Error, Monitor, Result};
use phasefront_formats::{Input, MapFile, Substacks, for_each_file, read_maps, write_change_csv};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::rc::Rc;

const SETS: [&str; 2] = ["before", "after"];
/// Of the warnings of the sub-stacks' own maps.
const MOST_WARNINGS: usize = 4;

/// Everything that decides a time lapse.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct TimeLapse {
    /// The periods to compare, and how sub-stacks are mapped.
    pub survey: Survey,
    pub before: Vec<FileRecord>,
    pub after: Vec<FileRecord>,
}

pub struct PeriodChange {
    /// Seconds.
    pub period: f64,
    pub grid: Grid,
    /// The maps before, and after.
    pub counts: [usize; 2],
    pub change: Change,
}

pub struct Comparison {
    branch: Branch,
    frame: Frame,
    /// Known only for sub-stacks.
    stations: Option<Stations>,
    /// The names of the maps or sub-stacks before, and after.
    pub members: [Vec<String>; 2],
    /// Ascending, and never none.
    pub periods: Vec<PeriodChange>,
    pub warnings: Vec<String>,
}

impl Comparison {
    /// `sets` are the files before and after. `station_table` overrides the coordinates of both.
    pub fn of(
        sets: [&[Box<dyn Input>]; 2],
        station_table: Option<&dyn Input>,
        survey: &Survey,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let periods = survey.general.sorted_periods()?;
        let scan =
            |set: usize| Substacks::scan(sets[set], station_table, &survey.import, &Share::step(monitor, set, 20));
        let mut scanned = [scan(0)?, scan(1)?];
        let has_correlations = scanned.each_ref().map(|set| !set.names.is_empty());
        if has_correlations == [false; 2] {
            let maps = [map_files(sets[0], &scanned[0], SETS[0])?, map_files(sets[1], &scanned[1], SETS[1])?];
            return alignment::compare(&maps, &periods);
        }
        if let Some(set) = has_correlations.iter().position(|has| !has) {
            map_files(sets[set], &scanned[set], SETS[set])?;
            return Err(Error::invalid(
                "One set holds maps and the other correlations, which may not be mapped alike. \
                 Give maps for both, or correlations for both.",
            ));
        }
        scanned.iter().try_for_each(|set| set.whole.require_data())?;
        let first = scanned[0].whole.stations.clone();
        scanned[1].whole.stations =
            scanned[1].whole.stations.in_frame(first.frame()).ok_or_else(alignment::two_frames)?;
        let uneven = even_out(&mut scanned);
        let mut mapper = SubstackMapper::new(survey, station_table)?;
        let maps = mapper.map([0, 1].map(|set| (sets[set], &scanned[set])), &Share::new(monitor, 0.1, 1.0))?;
        let mut comparison = Self { stations: Some(first), ..alignment::compare(&maps, &[])? };
        comparison.warnings.extend(uneven);
        comparison.warnings.extend(scanned.iter().flat_map(doubts));
        let more = mapper.warnings.split_off(MOST_WARNINGS.min(mapper.warnings.len())).len();
        comparison.warnings.extend(mapper.warnings);
        comparison.warnings.extend((more > 0).then(|| format!("The sub-stacks' maps raise {more} more warnings.")));
        Ok(comparison)
    }

    pub fn table(&self) -> Output<'_> {
        let periods = self.periods.iter().map(|one| (one.period, &one.grid, &one.change));
        Output::new("change.csv", |out| write_change_csv(out, &self.frame, &periods.collect::<Vec<_>>()))
    }

    /// One for each period.
    pub fn views(&self) -> Vec<View> {
        self.periods.iter().map(|one| self.view(Some(one.period))).collect()
    }

    /// The period nearest to `period`; with none, the one with the most cells.
    pub fn view(&self, period: Option<f64>) -> View {
        let gap = |one: &&PeriodChange| match period {
            Some(period) => (one.period - period).abs(),
            None => -(one.change.change.iter().filter(|value| value.is_finite()).count() as f64),
        };
        let shown = self.periods.iter().min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or(&self.periods[0]);
        let sheet = figures::Sheet { frame: &self.frame, stations: self.stations.as_ref(), shown };
        View {
            periods: self.periods.iter().map(|one| one.period).collect(),
            period: shown.period,
            panels: sheet.panels(self.branch),
            stats: sheet.stats(),
            warnings: self.warnings.clone(),
            ..View::default()
        }
    }
}

/// Maps of different pairs differ even where the ground does not, so both sets keep only those that they share, unless
/// that would lose most of them. Gives the warnings.
fn even_out(sets: &mut [Substacks; 2]) -> Vec<String> {
    let [before, after] = [sets[0].pairs(), sets[1].pairs()];
    let (shared, unshared) = (before.intersection(&after).count(), before.symmetric_difference(&after).count());
    let mut warnings = Vec::new();
    if 2 * shared < before.len().min(after.len()) {
        warnings.push(format!(
            "The sets share only {shared} station pairs, so each is mapped with its own. That alone changes the map, and \
             can pass as a significant change in the ground. Give both sets the same pairs, with the same names."
        ));
    } else if unshared > 0 {
        let [before, after] = &mut *sets;
        before.keep_pairs_of(after);
        after.keep_pairs_of(before);
        warnings.push(format!(
            "{unshared} station pairs are in only one of the sets, and are left out. Both are mapped with the other {shared}."
        ));
    }
    if sets.iter().any(|set| 2 * set.fewest() < set.pairs().len()) {
        warnings.push(
            "A sub-stack has under half of its set's pairs, so the scatter and the p-values are not to be trusted. \
             Arrange the folders by time first, and by station only within those."
                .into(),
        );
    }
    warnings
}

/// What the scan of a set left out.
fn doubts(set: &Substacks) -> Vec<String> {
    let whole = set.passed_over.iter().map(|folder| format!("{folder} is taken as the whole stack, and is left out."));
    let repeats = set.whole.report.repeats().map(|text| format!("{text} Put each sub-stack in a folder of its own."));
    whole.chain(repeats).collect()
}

fn map_files(inputs: &[Box<dyn Input>], scanned: &Substacks, set: &str) -> Result<Vec<MapFile>> {
    let mut files = Vec::new();
    for input in inputs {
        for_each_file(input.as_ref(), &mut |file| {
            if file.bytes.is_empty() {
                return Err(Error::invalid(format!("{} is empty. Export it again, or remove it.", file.name)));
            }
            read_maps(&file).map(|found| files.extend(found))
        })?;
    }
    if files.is_empty() {
        let cause = scanned.whole.require_data().err().map_or(String::new(), |cause| format!(" {cause}"));
        return Err(Error::invalid(format!(
            "The set \"{set}\" holds neither maps nor correlations. Give it map CSV files, or folders or archives of \
             correlations.{cause}"
        )));
    }
    Ok(files)
}

#[derive(Clone, Copy, Debug, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub enum TimeLapseResult {
    View,
    Table,
    Report,
    Recipe,
}

#[derive(Deserialize, JsonSchema)]
pub struct TimeLapseRequest {
    pub survey: Box<Survey>,
    pub period: Option<f64>,
    pub wanted: TimeLapseResult,
}

/// The last comparison, and what it was made from.
#[derive(Default)]
pub(crate) struct Comparer(Option<([Files; 2], Survey, Comparison)>);

impl Comparer {
    pub fn handle(&mut self, request: TimeLapseRequest, sets: [Files; 2], host: &dyn Host) -> Result<Reply> {
        let TimeLapseRequest { survey, period, wanted } = request;
        let is_held = |(files, settings, _): &mut ([Files; 2], Survey, _)| {
            *settings == *survey && files.iter().zip(&sets).all(|(held, set)| Rc::ptr_eq(held, set))
        };
        let held = match self.0.take_if(is_held) {
            Some(held) => held,
            None => {
                let comparison = Comparison::of([&sets[0], &sets[1]], None, &survey, host)?;
                (sets, *survey, comparison)
            }
        };
        let (sets, survey, comparison) = &*self.0.insert(held);
        let recipe = || {
            let (before, after) = (FileRecord::of_all(&sets[0], host)?, FileRecord::of_all(&sets[1], host)?);
            Ok(Recipe::new(Job::TimeLapse(TimeLapse { survey: survey.clone(), before, after })))
        };
        match wanted {
            TimeLapseResult::View => Ok(Reply::View(comparison.view(period))),
            TimeLapseResult::Table => download(vec![comparison.table()]),
            TimeLapseResult::Recipe => download(vec![recipe()?.into_output()]),
            TimeLapseResult::Report => download(vec![crate::report(recipe()?, &comparison.views())]),
        }
    }
}
