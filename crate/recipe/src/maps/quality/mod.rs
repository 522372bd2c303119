//! Whether the array is working: the signal, the noise's directions, the rejections, and each station and pair.

mod overview;
mod ranking;
mod waveforms;

use super::{Excluded, Fieldwork, Picked};
use crate::{Output, Panel};
use phasefront_core::statistics::median;
use phasefront_core::survey::{PeriodPicks, Pick};
use phasefront_core::tomography::MapReport;
use phasefront_core::{Monitor, Result};
use phasefront_plot::length_unit;
use ranking::StationRow;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// What to look at. Whatever is absent or unknown is chosen.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Focus {
    pub period: Option<f64>,
    pub station: Option<String>,
    /// The other station of the pair.
    pub partner: Option<String>,
}

#[derive(Serialize, JsonSchema)]
pub struct Inspection {
    pub periods: Vec<f64>,
    pub period: f64,
    /// Figures of the whole array.
    pub overview: Vec<Panel>,
    /// The flagged first, and then by falling residual.
    pub stations: Vec<StationRow>,
    pub station_map: Panel,
    pub station: String,
    /// Those of `station`, by rising distance.
    pub pairs: Vec<PairRow>,
    pub partner: Option<String>,
    /// Figures of `station` and of its pair with `partner`. The first has distance upwards, in `distance_unit`.
    pub details: Vec<Panel>,
    pub distance_unit: String,
    /// Those of the measurement.
    pub warnings: Vec<String>,
}

#[derive(Serialize, JsonSchema)]
pub struct PairRow {
    pub partner: String,
    pub distance: f64,
    /// Metres per second.
    pub velocity: Option<f64>,
    pub snr: Option<f64>,
    /// Seconds later than the array's median velocity would make it.
    pub delay: Option<f64>,
    pub is_kept: bool,
    /// In words.
    pub status: String,
}

/// One period of the latest picks, as the maps saw it.
struct Subject<'a> {
    picked: &'a Picked,
    picks: &'a PeriodPicks,
    excluded: Excluded,
    /// `None` if these picks have no maps.
    report: Option<MapReport>,
    /// The name and the metres of the unit of distance.
    unit: (&'static str, f64),
}

/// A pair as one of its stations sees it.
struct Partner {
    station: u32,
    /// Metres.
    distance: f64,
    pick: Pick,
}

/// A few thousand of the picks that are `wanted`, evenly chosen.
fn selection(period: &PeriodPicks, wanted: fn(&Pick) -> bool) -> impl Iterator<Item = &Pick> {
    const MOST: usize = 3000;
    let all = period.picks.iter().filter(move |pick| wanted(pick));
    all.clone().step_by(all.count().div_ceil(MOST).max(1))
}

fn finite(value: f64) -> Option<f64> {
    value.is_finite().then_some(value)
}

impl Subject<'_> {
    fn marked(&self) -> impl Iterator<Item = Pick> {
        self.picks.picks.iter().map(|&pick| self.excluded.marked(pick))
    }

    /// By rising distance. Of a pair that is listed both ways, the pick that is kept and that leaves `station`.
    fn partners(&self, station: u32) -> Vec<Partner> {
        let partner = |&pick: &Pick| {
            let other = if pick.source == station { pick.receiver } else { pick.source };
            let distance = self.picked.stations.distance(station, other);
            Partner { station: other, distance, pick: self.excluded.marked(pick) }
        };
        let own = self.picks.picks.iter().filter(|pick| pick.source == station || pick.receiver == station);
        let mut partners: Vec<Partner> = own.map(partner).collect();
        let order = |one: &Partner| (one.station, !one.pick.is_kept(), one.pick.source != station);
        partners.sort_by(|a, b| a.distance.total_cmp(&b.distance).then(order(a).cmp(&order(b))));
        partners.dedup_by_key(|one| one.station);
        partners
    }

    /// The median over the array (m/s).
    fn usual_velocity(&self) -> f64 {
        let velocity = |pick: &Pick| self.picked.stations.distance(pick.source, pick.receiver) / f64::from(pick.time);
        median(&mut selection(self.picks, |pick| pick.is_kept() && pick.time > 0.0).map(velocity).collect::<Vec<_>>())
    }

    fn pair_rows(&self, partners: &[Partner]) -> Vec<PairRow> {
        let velocity = |one: &Partner| finite(one.distance / f64::from(one.pick.time));
        let usual = self.usual_velocity();
        let row = |one: &Partner| PairRow {
            partner: self.picked.stations.name(one.station).into(),
            distance: one.distance / self.unit.1,
            velocity: velocity(one),
            snr: finite(one.pick.snr.into()),
            delay: finite(f64::from(one.pick.time) - one.distance / usual),
            is_kept: one.pick.is_kept(),
            status: if one.pick.is_kept() { "kept" } else { one.pick.status.meaning() }.into(),
        };
        partners.iter().map(row).collect()
    }
}

impl Fieldwork {
    /// Looks at the latest picks, whether or not they could be mapped.
    pub fn inspect(&mut self, focus: &Focus, monitor: &dyn Monitor) -> Result<Inspection> {
        let (picked, maps) = self.latest()?;
        let picked = Arc::clone(picked);
        let stations = &picked.stations;
        let mapped = maps.map(|maps| (&maps.mapping, maps.mapping.index_near(focus.period)));
        let listed = mapped.map_or(&picked.periods, |(mapping, _)| &mapping.input.picks);
        let periods: Vec<f64> = listed.iter().map(|picks| picks.period).collect();
        let period = mapped.map(|(_, index)| periods[index]).or(focus.period).unwrap_or(periods[periods.len() / 2]);
        let subject = Subject {
            picked: &picked,
            picks: picked.nearest(period),
            excluded: mapped.map(|(mapping, _)| mapping.input.excluded.clone()).unwrap_or_default(),
            report: mapped.map(|(mapping, index)| mapping.reports[index].clone()),
            unit: length_unit(stations.bounds().size().length()),
        };

        let rows = ranking::rank(&subject);
        let named = |name: &Option<String>| stations.index_of(name.as_deref()?);
        let best_connected = || stations.index_of(&rows.iter().max_by_key(|row| row.kept_pairs)?.name);
        let station = named(&focus.station).or_else(best_connected).unwrap_or(0);
        let partners = subject.partners(station);
        let kept: Vec<&Partner> = partners.iter().filter(|one| one.pick.is_kept()).collect();
        let partner = (partners.iter().find(|one| Some(one.station) == named(&focus.partner)))
            .or(kept.get(kept.len() / 2).copied())
            .or(partners.first());
        let pairs = subject.pair_rows(&partners);
        let partner_name = partner.map(|partner| stations.name(partner.station).to_owned());
        let details = match self.recordings(&picked, station, monitor)? {
            Some(recordings) => waveforms::panels(&subject, &recordings, station, &partners, partner),
            None => vec![ranking::delays_panel(&subject, station, &pairs, partner_name.as_deref())],
        };
        Ok(Inspection {
            periods,
            period: subject.picks.period,
            overview: overview::panels(&subject),
            station_map: ranking::map_panel(&subject, &rows, station, partner.map(|partner| partner.station)),
            stations: rows,
            station: stations.name(station).into(),
            pairs,
            partner: partner_name,
            details,
            distance_unit: subject.unit.0.into(),
            warnings: picked.warnings.clone(),
        })
    }
}

impl Inspection {
    pub fn ranking_file(&self) -> Output<'_> {
        Output::json(format!("stations-{}s.json", self.period), &self.stations)
    }

    pub fn into_panels(self) -> impl Iterator<Item = Panel> {
        self.overview.into_iter().chain([self.station_map]).chain(self.details)
    }
}
