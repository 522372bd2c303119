//! Runs an experiment's study at each period, and keeps what it found.

use super::board::Board;
use super::simulation::Setup;
use super::trial::{Finding, Trial};
use super::{Experiment, Study, study};
use crate::mapping::Mapping;
use crate::{Host, Job, MapFormat, Output, Recipe, View};
use phasefront_core::Result;
use phasefront_core::job::Share;
use phasefront_formats::{ExtraColumn, write_picks_csv, write_stations_csv};
use std::ops::RangeInclusive;

pub struct Outcome {
    pub experiment: Experiment,
    /// The model's velocity at every cell (m/s).
    pub truth: Vec<f32>,
    /// The maps of the experiment as it is set, whatever else its study tried.
    pub mapping: Mapping,
    /// One for each period.
    pub views: Vec<View>,
    /// For each period, the study's columns of the map's table.
    columns: Vec<Vec<(&'static str, Vec<f32>)>>,
    /// The points of the study's charts, as rows of named numbers that start with the period.
    pub curve: Vec<Vec<(&'static str, f64)>>,
    sources: Vec<u32>,
    distances: Vec<RangeInclusive<f64>>,
}

impl Outcome {
    /// Takes the picks of the `previous` run where only the study or the map stage differs from it.
    pub fn run(experiment: Experiment, previous: Option<&Self>, host: &dyn Host) -> Result<Self> {
        let setup = Setup::new(&experiment)?;
        let board = Board::new(&setup);
        let previous = previous.filter(|previous| previous.has_waves_of(&setup));
        let count = setup.periods.len();
        let mut findings: Vec<Finding> = Vec::new();
        for index in 0..count {
            let earlier_picks = previous.and_then(|previous| {
                let mut simulated = previous.mapping.input.picks.iter().zip(&previous.distances);
                let same = simulated
                    .find(|(picks, range)| picks.period == setup.periods[index] && **range == setup.distances[index]);
                same.map(|(picks, _)| picks.clone())
            });
            let trial = Trial { setup: &setup, board: &board, index, earlier_picks, host };
            findings.push(study::run(&trial, &findings, &Share::step(host, index, count))?);
        }
        if experiment.study.study == Study::Periods {
            study::complete_period_charts(&mut findings);
        }

        let input = setup.map_input(findings.iter().map(|one| one.picks.clone()).collect(), experiment.map.clone());
        let mut mapping = Mapping { input, maps: Vec::new(), reports: Vec::new() };
        let (mut own_views, mut columns, mut curve) = (Vec::new(), Vec::new(), Vec::new());
        for finding in findings {
            let period = ("period_s", finding.map.period);
            curve.extend(finding.curve.into_iter().map(|row| [vec![period], row].concat()));
            mapping.maps.push(finding.map);
            mapping.reports.push(finding.report);
            own_views.push(finding.view);
            columns.push([board.fabric.columns(), finding.columns].concat());
        }
        let complete = |(index, own): (usize, View)| {
            let mut view = View { panels: own.panels, ..mapping.view(index) };
            view.stats.splice(0..0, own.stats);
            view.warnings.extend(own.warnings);
            view.choices.0.extend(setup.choices.0.iter().cloned());
            view
        };
        let views = own_views.into_iter().enumerate().map(complete).collect();
        let (truth, Setup { sources, distances, .. }) = (board.truth, setup);
        Ok(Self { experiment, truth, mapping, views, columns, curve, sources, distances })
    }

    fn has_waves_of(&self, setup: &Setup) -> bool {
        let (old, new) = (&self.experiment, setup.experiment);
        (&old.model, &old.simulation, old.seed, &old.array, &old.stations, &old.coverage, &self.sources)
            == (&new.model, &new.simulation, new.seed, &new.array, &new.stations, &new.coverage, &setup.sources)
    }

    pub fn recipe(&self) -> Recipe {
        Recipe::new(Job::Experiment(self.experiment.clone()))
    }

    /// The period nearest to `period`.
    pub fn view(&self, period: Option<f64>) -> View {
        self.views[self.mapping.index_near(period)].clone()
    }

    /// The CSV has the true velocity and the study's own columns beside the recovered velocity.
    pub fn map_files(&self, format: MapFormat) -> Vec<Output<'_>> {
        let mut extra = vec![ExtraColumn { name: "true_m_s", values: vec![&self.truth; self.views.len()] }];
        extra.extend(self.columns[0].iter().enumerate().map(|(index, &(name, _))| ExtraColumn {
            name,
            values: self.columns.iter().map(|period| period[index].1.as_slice()).collect(),
        }));
        crate::export::map_files(&self.mapping, format, extra)
    }

    /// The simulated times and amplitudes, and their stations.
    pub fn pick_tables(&self) -> Vec<Output<'_>> {
        let input = &self.mapping.input;
        vec![
            Output::new("times.csv", |out| write_picks_csv(out, &input.stations, &input.picks)),
            Output::new("stations.csv", |out| write_stations_csv(out, &input.stations)),
        ]
    }

    /// `None` if the study has no chart.
    pub fn curve_table(&self) -> Option<Output<'_>> {
        let names: Vec<&str> = self.curve.first()?.iter().map(|&(name, _)| name).collect();
        Some(Output::new("curve.csv", move |out| {
            writeln!(out, "{}", names.join(","))?;
            let cell = |&(_, value): &(&str, f64)| if value.is_finite() { value.to_string() } else { String::new() };
            self.curve
                .iter()
                .try_for_each(|row| writeln!(out, "{}", row.iter().map(cell).collect::<Vec<_>>().join(",")))
        }))
    }
}
