//! The pairs that a real map kept, and the experiment that tests that map with them.

use super::simulation::MAX_PICKS;
use super::{Experiment, StationEntry};
use crate::figures::velocities;
use crate::mapping::Mapping;
use crate::settings::{GeneralSettings, Kind, describe};
use phasefront_core::settings::Choices;
use phasefront_core::statistics::median;
use phasefront_core::survey::Stations;
use phasefront_core::synthetic::ModelSettings;
use phasefront_core::tomography::straight::select_rays;
use phasefront_core::tomography::{Arrival, MapReport, MapSettings, Method};
use phasefront_core::{Error, Monitor, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// Stations are counted from 0 in the experiment's list, and a set of them is written as runs: "0-12,15,17-30".
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Coverage {
    /// The stations that had any data, which decide the grid.
    pub mapped: String,
    /// Each virtual source, with its receivers.
    pub gathers: Vec<(u32, String)>,
}

impl Coverage {
    /// Those of the `listed` stations that had data, on the map plane of them all.
    pub(super) fn mapped_stations(&self, listed: &Stations) -> Result<Stations> {
        let mapped = read_runs(&self.mapped, listed.len())?;
        Ok(listed.filtered(|station| mapped.binary_search(&station).is_ok()))
    }

    /// The receivers of each source, numbered as in `left`, which may lack some of the `listed` stations.
    pub(super) fn receivers(&self, listed: &[StationEntry], left: &Stations) -> Result<BTreeMap<u32, Vec<u32>>> {
        let renumbered: Vec<Option<u32>> = listed.iter().map(|entry| left.index_of(entry.name())).collect();
        let (mut gathers, mut pairs) = (BTreeMap::new(), 0);
        for (source, runs) in &self.gathers {
            let receivers = read_runs(runs, listed.len())?;
            pairs += receivers.len();
            if pairs as f64 > MAX_PICKS {
                return Err(Error::invalid(format!(
                    "The test has over {:.0} million pairs. Map the data with fewer `sources`, and test that map.",
                    MAX_PICKS / 1e6
                )));
            }
            if let Some(source) = *renumbered.get(*source as usize).ok_or_else(damaged)? {
                gathers.insert(source, receivers.iter().filter_map(|&one| renumbered[one as usize]).collect());
            }
        }
        Ok(gathers)
    }
}

fn damaged() -> Error {
    Error::invalid("The recipe's coverage does not fit its stations. Press \"Test this result\" in Maps again.")
}

/// `stations` must ascend.
fn write_runs(stations: &[u32]) -> String {
    let run = |run: &[u32]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    stations.chunk_by(|a, b| a + 1 == *b).map(run).collect::<Vec<_>>().join(",")
}

/// Ascending, and all below `count`.
fn read_runs(text: &str, count: usize) -> Result<Vec<u32>> {
    let mut stations: Vec<u32> = Vec::new();
    for run in text.split_terminator(',') {
        let (first, last) = run.split_once('-').unwrap_or((run, run));
        let (first, last): (u32, u32) = first.parse().ok().zip(last.parse().ok()).ok_or_else(damaged)?;
        if first > last || last as usize >= count || stations.last().is_some_and(|&previous| previous >= first) {
            return Err(damaged());
        }
        stations.extend(first..=last);
    }
    Ok(stations)
}

/// A checkerboard test with the pairs, grid and settings of the map nearest to `period`. It needs no data files.
pub fn test_of(mapping: &Mapping, period: f64, monitor: &dyn Monitor) -> Result<Experiment> {
    let (index, input) = (mapping.index_near(Some(period)), &mapping.input);
    let map = &mapping.maps[index];
    let velocity = median(&mut velocities(map));
    if velocity.is_nan() {
        return Err(Error::invalid(format!("The map at {} s is empty. Choose another period to test.", map.period)));
    }
    let gathers = if input.settings.method == Method::Straight {
        let (rays, _) = select_rays(&input.problem(&input.picks_at(index)), &mut MapReport::default());
        let mut pairs: Vec<[u32; 2]> = rays.iter().map(|ray| ray.stations).collect();
        pairs.sort_unstable();
        let gather =
            |pairs: &[[u32; 2]]| (pairs[0][0], write_runs(&pairs.iter().map(|pair| pair[1]).collect::<Vec<_>>()));
        pairs.chunk_by(|a, b| a[0] == b[0]).map(gather).collect()
    } else {
        let tomography = input.prepare(index, monitor)?;
        let gather = |&source: &u32| {
            (source, write_runs(&tomography.gather(source).kept().map(Arrival::receiver).collect::<Vec<_>>()))
        };
        tomography.sources().iter().map(gather).collect()
    };
    let mut named = vec![false; input.stations.len()];
    for pick in input.picks.iter().flat_map(|period| &period.picks) {
        (named[pick.source as usize], named[pick.receiver as usize]) = (true, true);
    }
    let mapped: Vec<u32> = (0..).zip(named).filter_map(|(station, named)| named.then_some(station)).collect();
    Ok(Experiment {
        general: GeneralSettings { periods: vec![map.period], preset: input.preset },
        model: ModelSettings { velocity: velocity.round(), ..ModelSettings::default() },
        map: MapSettings {
            sources: None,
            as_listed: true,
            ..pinned(&input.settings, &mapping.reports[index].choices)?
        },
        stations: StationEntry::list(&input.stations),
        coverage: Some(Coverage { mapped: write_runs(&mapped), gathers }),
        ..Experiment::default()
    })
}

/// `settings` with each automatic value written in. Clean synthetic times would otherwise earn less smoothing.
pub(crate) fn pinned(settings: &MapSettings, choices: &Choices) -> Result<MapSettings> {
    let mut values = serde_json::to_value(settings).unwrap_or_default();
    for setting in describe::<MapSettings>() {
        let chosen = choices.0.iter().find(|choice| choice.setting == setting.name).map(|choice| choice.value);
        // "No tension" is recorded as 0, which only the automatic choice can give.
        if let Some(value) = chosen.filter(|value| setting.range.is_none_or(|[min, max]| (min..=max).contains(value))) {
            values[&setting.name] = if setting.kind == Kind::Whole { (value as u32).into() } else { value.into() };
        }
    }
    MapSettings::deserialize(values).map_err(|error| Error::invalid(error.to_string()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    #[test]
    fn runs_that_do_not_fit_the_stations_are_refused() {
        assert_eq!(read_runs("0-2,5", 6), Ok(vec![0, 1, 2, 5]));
        for text in ["0-6", "3-1", "2,2", "4,1", "-1", "a", "1,,2", "0-4294967295"] {
            assert_eq!(read_runs(text, 6), Err(damaged()), "{text}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn runs_read_back(stations in prop::collection::btree_set(0..60u32, 0..50)) {
            let stations: Vec<u32> = stations.into_iter().collect();
            prop_assert_eq!(read_runs(&write_runs(&stations), 60), Ok(stations));
        }
    }
}
