//! The stations and pairs that the user leaves out of the maps. They act on the picks, and on the mode filter.

use phasefront_core::survey::{PeriodPicks, Pick, Stations, Status};
use phasefront_core::{Error, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::borrow::Cow;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Exclusions {
    /// Stations to leave out, by name.
    pub exclude_stations: Vec<String>,
    /// Pairs to leave out, in both directions.
    pub exclude_pairs: Vec<[String; 2]>,
}

/// [`Exclusions`] by the numbers of the stations. Both lists are sorted, and so is each pair.
#[derive(Clone, Debug, Default)]
pub struct Excluded {
    stations: Vec<u32>,
    pairs: Vec<[u32; 2]>,
}

impl Exclusions {
    /// Fails on an unknown name, since a mistyped one would leave a bad station in the map.
    pub fn among(&self, stations: &Stations) -> Result<Excluded> {
        let number = |name: &String, setting: &str| {
            stations.index_of(name).ok_or_else(|| {
                let lower = name.to_lowercase();
                let names = (0..stations.len() as u32).map(|station| stations.name(station));
                let hint = names
                    .filter(|known| known.to_lowercase().contains(&lower))
                    .min_by_key(|known| known.len())
                    .map_or(String::new(), |known| format!(" The nearest name is {known}."));
                Error::invalid(format!("There is no station {name} to exclude.{hint} Correct `{setting}`."))
            })
        };
        let pair = |[first, second]: &[String; 2]| {
            Ok(ordered(number(first, "exclude_pairs")?, number(second, "exclude_pairs")?))
        };
        let mut excluded = Excluded {
            stations: self
                .exclude_stations
                .iter()
                .map(|name| number(name, "exclude_stations"))
                .collect::<Result<_>>()?,
            pairs: self.exclude_pairs.iter().map(pair).collect::<Result<_>>()?,
        };
        excluded.stations.sort_unstable();
        excluded.pairs.sort_unstable();
        Ok(excluded)
    }
}

fn ordered(first: u32, second: u32) -> [u32; 2] {
    [first.min(second), first.max(second)]
}

impl Excluded {
    pub fn has_station(&self, station: u32) -> bool {
        self.stations.binary_search(&station).is_ok()
    }

    /// Whether the pair is excluded, by itself or with a station.
    pub fn has_pair(&self, source: u32, receiver: u32) -> bool {
        self.has_station(source)
            || self.has_station(receiver)
            || self.pairs.binary_search(&ordered(source, receiver)).is_ok()
    }

    /// The pick as the maps see it.
    pub fn marked(&self, pick: Pick) -> Pick {
        if self.has_pair(pick.source, pick.receiver) { Pick { status: Status::Excluded, ..pick } } else { pick }
    }

    /// A copy only if something is excluded.
    pub fn apply<'a>(&self, period: &'a PeriodPicks) -> Cow<'a, PeriodPicks> {
        if self.stations.is_empty() && self.pairs.is_empty() {
            return Cow::Borrowed(period);
        }
        let picks = period.picks.iter().map(|&pick| self.marked(pick)).collect();
        Cow::Owned(PeriodPicks { period: period.period, picks })
    }
}
