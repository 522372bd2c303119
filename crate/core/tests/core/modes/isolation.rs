use super::support::*;
use phasefront_core::dispersion::{Component, Curve, Folding, Guide, Isolator};
use phasefront_core::job::Unwatched;
use phasefront_core::measure::{MeasureSettings, Measurer, Plan};
use phasefront_core::settings::{Choices, Preset};
use phasefront_core::statistics::{correlation, mean};
use phasefront_core::survey::{Correlation, SignalKind, Stations};
use phasefront_core::synthetic::{Model, ModelKind, ModelSettings, SimulationSettings, Simulator};
use phasefront_core::tomography::{MapSettings, Method, Problem, Site, Tomography};
use std::f64::consts::TAU;

/// Relative velocities about 1000 m/s, and the ray time (s) through them between every two stations.
struct Ground {
    model: Model,
    times: Vec<Vec<f64>>,
}

impl Ground {
    fn new(stations: &Stations, model: ModelKind, size: f64, contrast: f64) -> Self {
        let settings = ModelSettings { model, velocity: 1e3, size: Some(size), contrast, ..ModelSettings::default() };
        let model = Model::new(&settings, stations, &mut Choices::default()).unwrap();
        let rays = Simulator::new(stations, &model, 1.0, f64::INFINITY, &SimulationSettings::default(), 0).unwrap();
        let all: Vec<u32> = (0..stations.len() as u32).collect();
        let gather = |&source: &u32| rays.picks(source, &all).unwrap().iter().map(|pick| pick.time.into()).collect();
        Self { times: all.iter().map(gather).collect(), model }
    }

    fn phase(&self, source: u32, receiver: u32, period: f64, velocity: f64) -> f64 {
        TAU * self.times[source as usize][receiver as usize] * 1e3 / (velocity * period)
    }

    /// At 1 s, where the mean is `velocity`: the map's relative RMS error, its correlation with the truth, and the
    /// share of the pairs that were kept.
    fn score(&self, stations: &Stations, correlations: &[Correlation], velocity: f64) -> [f64; 3] {
        let sample: Vec<Correlation> = correlations.iter().step_by(correlations.len() / 250).cloned().collect();
        let (preset, kind, settings) = (Preset::Auto, SignalKind::Correlation, MeasureSettings::default());
        let plan = Plan::derive(stations, &sample, preset, &[1.0], kind, &settings, &Unwatched).unwrap();
        let mut measurer = Measurer::new(&plan, stations);
        measurer.add(correlations).unwrap();
        let picks = &measurer.finish(false, &Unwatched).unwrap().periods[0];
        let settings = &MapSettings { grid: Some(125.0), sources: Some(60), ..MapSettings::default() };
        let site = &Site::new(stations.positions(), preset, settings).unwrap();
        let tomography = Tomography::prepare(&Problem { stations, site, picks, preset, settings }, &Unwatched).unwrap();
        let map = tomography.stack(&[Method::Eikonal], &Unwatched, &|_| ()).unwrap().remove(0).map;
        let truth = |cell| self.model.velocity(map.grid.centre(cell)) / 1e3;
        let (found, truth): (Vec<f64>, Vec<f64>) =
            map.resolved_cells().map(|cell| (f64::from(map.velocity[cell]) / velocity, truth(cell))).unzip();
        let squares: Vec<f64> = found.iter().zip(&truth).map(|(found, truth)| (found / truth - 1.0).powi(2)).collect();
        let kept = picks.picks.iter().filter(|pick| pick.is_kept()).count() as f64 / picks.picks.len() as f64;
        println!("{} cells, mean ratio {:.4}", found.len(), mean(&found) / mean(&truth));
        [mean(&squares).sqrt(), correlation(&found, &truth), kept]
    }
}

fn isolate(
    stations: &Stations,
    correlations: &[Correlation],
    component: Component,
    guides: (&Guide, &[Guide]),
    stack_radius: f64,
) -> Vec<Correlation> {
    let folding = Folding::of(stations, correlations, SignalKind::Correlation).unwrap();
    let isolator = Isolator::new(stations, folding, component, guides, stack_radius);
    let traces = isolator.transform(stations, &correlations.iter().collect::<Vec<_>>());
    let (sources, mut filtered): (Vec<u32>, _) = ((0..stations.len() as u32).collect(), Vec::new());
    let mut keep = |batch| {
        filtered.extend(batch);
        Ok(())
    };
    isolator.isolate(stations, &sources, &traces, &Unwatched, &mut keep).unwrap();
    filtered
}

fn faster(guide: &Guide, factor: f64) -> Guide {
    Guide { mode: guide.mode, points: guide.points.iter().map(|&[period, speed]| [period, factor * speed]).collect() }
}

#[test]
fn the_overtone_keeps_its_own_pattern_under_a_stronger_fundamental() {
    let stations = square(11, 280.0, 0.25);
    let shallow = Ground::new(&stations, ModelKind::Channel, 1200.0, 5.0);
    let deep = Ground::new(&stations, ModelKind::Checkerboard, 3000.0, 6.0);
    let correlations = correlate(&stations, 0.05, &|source, receiver, period| {
        0.6 * along(shallow.phase(source, receiver, period, velocity(0, period)))
            + 0.4 * along(deep.phase(source, receiver, period, velocity(1, period)))
    });
    let guides: Vec<Guide> =
        pick(&stations, &correlations, Component::Radial).curves.iter().map(Curve::guide).collect();
    assert_eq!(guides.len(), 2);
    // A flat map would be 3% off, and one that followed the second guide 6%.
    for factor in [1.0, 1.05] {
        let filtered =
            isolate(&stations, &correlations, Component::Radial, (&faster(&guides[1], factor), &guides[..1]), 0.0);
        let [error, likeness, _] = deep.score(&stations, &filtered, velocity(1, 1.0));
        println!("overtone, guide x {factor}: RMS {:.2}%, correlation {likeness:.3}", 100.0 * error);
        assert!(error < 0.02 && likeness > 0.9);
    }
}

#[test]
fn near_trace_stacking_maps_a_weak_love_wave() {
    let stations = square(11, 190.0, 0.15);
    let ground = Ground::new(&stations, ModelKind::Checkerboard, 2100.0, 6.0);
    let correlations = correlate(&stations, 0.2, &|source, receiver, period| {
        0.5 * along(ground.phase(source, receiver, period, love(period)))
            + 0.5 * across(ground.phase(source, receiver, period, velocity(0, period)))
    });
    let guide = pick(&stations, &correlations, Component::Transverse).curves[0].guide();
    let radius = Isolator::stack_radius(&stations, &guide);
    let score = |factor: f64, radius: f64| {
        let stacked = isolate(&stations, &correlations, Component::Transverse, (&faster(&guide, factor), &[]), radius);
        let score = ground.score(&stations, &stacked, love(1.0));
        println!("Love, guide x {factor}, radius {radius:.0} m: RMS error, correlation and kept share {score:.4?}");
        score
    };
    let (alone, stacked, misled) = (score(1.0, 0.0), score(1.0, radius), score(1.05, radius));
    assert!(stacked[0] < 0.02 && misled[0] < 0.02 && stacked[1] > 0.9);
    assert!(stacked[0] < 0.7 * alone[0] && stacked[2] > alone[2]);
}
