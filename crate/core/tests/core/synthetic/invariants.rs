use super::*;
use phasefront_core::statistics::{correlation, mean_and_deviation};
use phasefront_core::survey::Pick;
use phasefront_testing::seeded;
use proptest::prelude::*;
use rayon::prelude::*;

fn bits(picks: &[Pick]) -> Vec<[u32; 2]> {
    picks.iter().map(|pick| [pick.time.to_bits(), pick.amplitude.to_bits()]).collect()
}

fn noisy(physics: Physics) -> SimulationSettings {
    SimulationSettings { physics, time_noise: 0.01, amplitude_noise: 5.0 }
}

#[test]
fn noise_has_its_size_and_is_the_same_in_both_directions() {
    let stations = array(Layout::Regular);
    let model = model(ModelKind::Constant, 0.0, &stations);
    let simulator = |seed| Simulator::new(&stations, &model, 1.0, 1e9, &noisy(Physics::Rays), seed).unwrap();
    let (first, second) = (simulator(1), simulator(2));
    let receivers: Vec<u32> = (1..961).collect();
    let picks = first.picks(0, &receivers).unwrap();
    let distance = |pick: &Pick| stations.distance(0, pick.receiver);
    let time: Vec<f64> = picks.iter().map(|pick| (f64::from(pick.time) - distance(pick) / 400.0) / 0.01).collect();
    let amplitude: Vec<f64> =
        picks.iter().map(|pick| (f64::from(pick.amplitude) * distance(pick).sqrt()).ln() / 0.05).collect();
    // Three standard errors of 960 samples.
    for (mean, deviation) in [&time, &amplitude].map(|errors| mean_and_deviation(errors)) {
        assert!(mean.abs() < 0.1 && (deviation - 1.0).abs() < 0.07);
    }
    assert!(correlation(&time, &amplitude).abs() < 0.1);
    for pick in picks.iter().step_by(97) {
        let back = first.picks(pick.receiver, &[0]).unwrap()[0];
        assert!((back.time - pick.time).abs() < 2e-6 && back.amplitude == pick.amplitude);
    }
    assert_ne!(bits(&picks), bits(&second.picks(0, &receivers).unwrap()));
}

#[test]
fn picks_do_not_depend_on_threads_order_or_other_receivers() {
    let stations = array(Layout::Cables);
    let model = model(ModelKind::Scene, 10.0, &stations);
    let receivers: Vec<u32> = (0..671).step_by(7).collect();
    for physics in [Physics::Rays, Physics::Waves] {
        let simulator = || Simulator::new(&stations, &model, 1.5, 1e9, &noisy(physics), 3).unwrap();
        let (sources, shared) = ([5, 200, 333, 670], simulator());
        let threads = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
        let together: Vec<Vec<Pick>> =
            threads.install(|| sources.par_iter().map(|&source| shared.picks(source, &receivers).unwrap()).collect());
        for (source, picks) in sources.into_iter().zip(together).rev() {
            assert_eq!(bits(&simulator().picks(source, &receivers).unwrap()), bits(&picks));
            assert_eq!(bits(&shared.picks(source, &receivers[30..31]).unwrap()), bits(&picks[30..31]));
            assert!(shared.picks(source, &[]).unwrap().is_empty());
        }
    }
}

fn kinds() -> impl Strategy<Value = ModelKind> {
    prop::sample::select(&[ModelKind::Checkerboard, ModelKind::Lens, ModelKind::Channel, ModelKind::Scene][..])
}

#[test]
fn rays_in_a_constant_medium_are_exact_on_the_plane_and_on_the_earth() {
    for stations in [array(Layout::Random), array(Layout::Regular), continent()] {
        let model = model(ModelKind::Constant, 0.0, &stations);
        let simulator = Simulator::new(&stations, &model, 1.0, f64::INFINITY, &Default::default(), 0).unwrap();
        for source in [0, 17, 40, 80] {
            let picks = simulator.picks(source, &annulus(&stations, source, 1.0, 1e9)).unwrap();
            let velocity = picks.iter().map(|pick| stations.distance(source, pick.receiver) / f64::from(pick.time));
            // The rounding of a single-precision time.
            let error = largest(velocity.map(|velocity| velocity / 400.0 - 1.0));
            assert!(error < 2e-7, "{error}");
        }
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn turning_moving_and_scaling_the_experiment_changes_no_time(
        angle in -180.0..180.0, shift in -1e6..1e6, doublings in -5..9, source in 0..961_u32,
    ) {
        let stations = array(Layout::Random);
        let scale = 2f64.powi(doublings);
        let other = moved(&stations, |site| site.rotated(angle) * scale + Point::new(shift, -shift));
        let receivers = annulus(&stations, source, 800.0, 2400.0);
        for physics in [Physics::Rays, Physics::Waves] {
            let times = |stations: &Stations, angle: f64, scale: f64| {
                let settings = ModelSettings { model: ModelKind::Scene, angle, ..Default::default() };
                let model = Model::new(&settings, stations, &mut Choices::default()).unwrap();
                let settings = SimulationSettings { physics, ..Default::default() };
                let simulator = Simulator::new(stations, &model, scale, 2400.0 * scale, &settings, 0).unwrap();
                simulator.picks(source, &receivers).unwrap().into_iter().map(move |pick| f64::from(pick.time) / scale)
            };
            let errors: Vec<f64> = times(&stations, 0.0, 1.0).zip(times(&other, angle, scale)).map(|(a, b)| a - b).collect();
            prop_assert!(rms(&errors) < 1e-3, "{physics:?}: {}", rms(&errors));
        }
    }

    /// Fermat's principle: no first arrival is later than the straight ray, nor earlier than the fastest velocity allows.
    #[test]
    fn ray_times_obey_fermat_at_any_contrast(kind in kinds(), contrast in -50.0..50.0_f64, source in 0..961_u32) {
        let stations = array(Layout::Random);
        let model = model(kind, contrast, &stations);
        let simulator = Simulator::new(&stations, &model, 1.0, 1e9, &Default::default(), 0).unwrap();
        for pick in simulator.picks(source, &annulus(&stations, source, 1.0, 1e9)).unwrap() {
            let (from, to) = (stations.position(source), stations.position(pick.receiver));
            let slowness = |step: i32| 0.01 / model.velocity(from + (to - from) * (0.01 * (f64::from(step) + 0.5)));
            let mean_slowness = f64::from(pick.time) / from.distance(to);
            prop_assert!(mean_slowness < 1.01 * (0..100).map(slowness).sum::<f64>());
            prop_assert!(mean_slowness * (400.0 + 4.0 * contrast.abs()) > 0.999);
        }
    }

    #[test]
    fn lines_and_shared_sites_give_sound_picks(kind in kinds(), length in prop_oneof![Just(0.0), 1.0..3000.0], angle in 0..8) {
        let site = |index: i32| Point::new(0.0, length * f64::from(index / 2) / 4.0).rotated(45.0 * f64::from(angle));
        let stations = Stations::local((0..10).map(|index| (index.to_string(), site(index))).collect()).unwrap();
        let model = model(kind, 5.0, &stations);
        for physics in [Physics::Rays, Physics::Waves] {
            let settings = SimulationSettings { physics, ..Default::default() };
            // Waves refuse a model much finer than they are.
            let Ok(simulator) = Simulator::new(&stations, &model, 1.0, f64::INFINITY, &settings, 0) else {
                prop_assert!(physics == Physics::Waves && length < 1000.0);
                continue;
            };
            let picks = simulator.picks(0, &[1, 9]).unwrap();
            prop_assert!(!picks[0].is_kept());
            prop_assert!(length < 800.0 || (length / f64::from(picks[1].time) / 400.0 - 1.0).abs() < 0.06);
            prop_assert!(simulator.field(0).unwrap().real.iter().all(|value| value.is_finite()));
        }
    }
}
