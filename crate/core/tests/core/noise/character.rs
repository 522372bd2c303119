use super::{Held, Run, Tones, assert_refused, settings};
use phasefront_core::job::Unwatched;
use phasefront_core::noise::{
    BeamSettings, Beams, ExampleSettings, Generator, Geophone, Plan, Records, Sensor, Spectra, correlate,
};
use phasefront_core::random::Random;
use phasefront_core::survey::Point;
use phasefront_testing::seeded;
use proptest::prelude::*;
use std::f64::consts::TAU;

fn beams(records: &dyn Records, settings: &BeamSettings) -> phasefront_core::Result<Beams> {
    Beams::steer(records, &Spectra::measure(records, None, &Unwatched)?, settings, &Unwatched)
}

proptest! {
    #![proptest_config(seeded(5))]

    #[test]
    fn the_beam_finds_a_plane_wave_to_one_grid_step(from in 0.0..360.0, velocity in 400.0..3000.0_f64, is_automatic: bool) {
        let (tones, mut random) = (Tones::new(1), Random::new(2, 0));
        let towards_source = Point::new(0.0, 1.0 / velocity).rotated(from);
        let mut station = |_| {
            let at = Point::new(5e5 + 1200.0 * random.uniform(), 6e6 + 1200.0 * random.uniform());
            // Stations nearer the source hear it sooner.
            let delay = -towards_source.dot(at - Point::new(5e5, 6e6));
            (at, vec![tones.run(random.uniform(), 200.0, 0.2, delay)])
        };
        let settings = BeamSettings { beam_frequency: Some(1.0), beam_slowness: (!is_automatic).then_some(3.0) };
        let found = beams(&Held::vertical((0..14).map(&mut station).collect()), &settings).unwrap();
        let (peak, step) = (found.peak(&found.mean).unwrap(), found.slownesses[1] - found.slownesses[0]);
        prop_assert!(peak.slowness.distance(towards_source) < step && peak.power > 0.85, "{peak:?} for {towards_source:?}");
        let centre = found.peak(&found.response).unwrap();
        prop_assert!(centre.slowness.length() == 0.0 && (centre.power - 1.0).abs() < 1e-4);
    }
}

#[test]
fn the_beam_of_the_example_has_its_velocity_and_its_direction() {
    let example = ExampleSettings {
        recorders: 36,
        hours: 0.3,
        one_sided: 100.0,
        source_azimuth: 120.0,
        source_spread: 0.0,
        noise_seed: 0,
    };
    let found = beams(&Generator::new(&example).unwrap(), &BeamSettings::default()).unwrap();
    let truth = Point::new(0.0, found.frequency.powf(0.3) / 450.0).rotated(120.0);
    assert!(found.peak(&found.mean).unwrap().slowness.distance(truth) < found.slownesses[1] - found.slownesses[0]);
    let pair = ExampleSettings { recorders: 2, ..example };
    assert_refused(beams(&Generator::new(&pair).unwrap(), &BeamSettings::default()), "three stations");
}

#[test]
fn white_noise_has_twice_its_variance_over_the_sampling_rate() {
    let mut random = Random::new(3, 0);
    let mut white = |interval: f64| {
        let samples = (0..(10_000.0 / interval) as usize).map(|_| 100.0 + 3.0 * random.normal() as f32).collect();
        vec![Run { start: 0.0, interval, samples }]
    };
    let held = Held::vertical(vec![(Point::new(0.0, 0.0), white(0.05)), (Point::new(900.0, 0.0), white(0.02))]);
    let spectra = Spectra::measure(&held, None, &Unwatched).unwrap();
    for (station, interval) in [(0, 0.05), (1, 0.02)] {
        for (index, frequency) in spectra.frequencies.iter().enumerate().filter(|(_, at)| (3.0..8.0).contains(*at)) {
            // Each band has over 4,000 degrees of freedom, and so scatters by about 2%.
            let ratio = spectra.density(station, Sensor::Vertical, None, index) / (2.0 * 9.0 * interval);
            assert!((ratio - 1.0).abs() < 0.08, "{ratio} at {frequency} Hz");
        }
    }
}

/// What a geophone gives for the ground velocity `run`, by stepping its equation of motion.
fn through(geophone: Geophone, run: &Run) -> Vec<Run> {
    let (angular, step) = (TAU * geophone.natural_frequency, run.interval);
    let (mut position, mut velocity) = (0.0, 0.0);
    let output = run.samples.iter().map(|&ground| {
        let (drag, spring) = (2.0 * geophone.damping * angular, angular * angular);
        let acceleration = (f64::from(ground) - drag * velocity - spring * position) / (1.0 + 0.5 * drag * step);
        velocity += acceleration * step;
        position += velocity * step;
        acceleration as f32
    });
    vec![Run { samples: output.collect(), ..*run }]
}

#[test]
fn removing_the_geophone_restores_amplitude_and_phase_beside_a_hydrophone() {
    let (geophone, ground) =
        (Geophone { natural_frequency: 2.0, damping: 0.6 }, Tones::new(4).run(0.0, 200.0, 0.01, 0.0));
    let held = |vertical: Vec<Run>| {
        let station = |x| (Point::new(x, 0.0), 0.0, [vertical.clone(), vec![], vec![], vec![ground.clone()]]);
        Held::new(vec![station(0.0), station(100.0)])
    };
    let (ideal, real) = (held(vec![ground.clone()]), held(through(geophone, &ground)));
    let [expected, found] = [(&ideal, None), (&real, Some(geophone))].map(|(records, geophone)| {
        let plan = Plan::new(&records.inventory, &settings(), geophone, 1e10).unwrap();
        (
            correlate(records, plan, &Unwatched, &|_| ()).unwrap(),
            Spectra::measure(records, geophone, &Unwatched).unwrap(),
        )
    });
    for component in 0..4 {
        let [a, b] = [&found, &expected].map(|result| result.0.waveform(0, component, None).unwrap().samples);
        assert!(super::misfit(&a, &b) < 0.03, "{}", super::misfit(&a, &b));
    }
    let index = found.1.frequencies.iter().position(|&frequency| frequency > 1.0).unwrap();
    let [a, b] = [&found, &expected].map(|result| result.1.density(0, Sensor::Vertical, None, index));
    assert!((a / b - 1.0).abs() < 0.15, "{a} for {b}");
}
