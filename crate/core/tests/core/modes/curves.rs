use super::support::*;
use phasefront_core::dispersion::{Component, Correction, Curve, Dispersion, DispersionSettings, Tool};
use phasefront_core::survey::{Point, Stations};
use proptest::prelude::*;
use std::f64::consts::TAU;

fn modes(found: &Dispersion) -> Vec<u32> {
    found.curves.iter().map(|curve| curve.mode).collect()
}

/// The largest relative error of the curve within the source's band. On its flanks, a larger one must be owned up to.
fn worst(curve: &Curve, truth: &dyn Fn(f64) -> f64) -> f64 {
    let band = curve.band();
    assert!(band.contains(0.6) && band.contains(1.6), "mode {} spans {band:?}", curve.mode);
    let error = |period: f64| {
        let point = curve.at(period).unwrap();
        let error = (point.velocity - truth(period)).abs();
        assert!(error < (0.015 * point.velocity).max(2.0 * point.sigma), "{point:?} is {error} m/s off");
        if (0.55..1.8).contains(&period) { error / truth(period) } else { 0.0 }
    };
    curve.picks.iter().map(|pick| error(pick.period)).fold(0.0, f64::max)
}

fn assert_rayleigh(name: &str, found: &Dispersion, expected: &[u32]) {
    assert_eq!(modes(found), expected, "{name}: {:?}", found.warnings);
    for curve in &found.curves {
        let error = worst(curve, &|period| velocity(curve.mode as usize, period));
        println!("{name}, mode {}: worst {:.2}% over {:.2?}", curve.mode, 100.0 * error, curve.band());
        assert!(error < 0.015, "{name}, mode {}: {error}", curve.mode);
    }
}

fn array() -> Stations {
    square(7, 600.0, 0.3)
}

#[test]
fn two_modes_are_within_one_and_a_half_percent_whichever_is_stronger() {
    let stations = array();
    let found = pick(&stations, &uniform(&stations, 0.1, vertical, &[1.0, 0.4]), Component::Vertical);
    assert_rayleigh("ZZ", &found, &[0, 1]);
    let found = pick(&stations, &uniform(&stations, 0.1, along, &[0.2, 0.5]), Component::Radial);
    assert_rayleigh("RR", &found, &[0, 1]);
}

#[test]
fn modes_of_opposite_sign_are_picked_on_zr() {
    let stations = square(8, 700.0, 0.3);
    let found = pick(&stations, &uniform(&stations, 0.05, libm::j1, &[1.0, -0.6]), Component::Crossed);
    assert_rayleigh("ZR", &found, &[0, 1]);
}

#[test]
fn three_modes_are_numbered_from_the_slowest() {
    let stations = array();
    let found = pick(&stations, &uniform(&stations, 0.05, vertical, &[1.0, 0.6, 0.5]), Component::Vertical);
    assert_eq!(modes(&found), [0, 1, 2]);
}

#[test]
fn side_lobes_and_aliases_are_not_modes() {
    // The line's 300 m spacing is over half of every wavelength under 1.25 s, and a whole one at 0.74 s.
    let line = stations((0..24).map(|index| Point::new(300.0 * f64::from(index), 0.0)));
    for (name, stations) in [("line", line), ("lattice", square(7, 600.0, 0.0)), ("scattered", array())] {
        let found = pick(&stations, &uniform(&stations, 0.0, vertical, &[1.0]), Component::Vertical);
        assert_rayleigh(name, &found, &[0]);
    }
}

#[test]
fn noise_alone_has_no_mode() {
    let stations = array();
    assert_eq!(modes(&pick(&stations, &uniform(&stations, 0.1, vertical, &[]), Component::Vertical)), [0; 0]);
}

#[test]
fn rayleigh_waves_that_leak_into_tt_are_not_a_love_mode() {
    let stations = array();
    let correlations = correlate(&stations, 0.02, &|source, receiver, period| {
        let phase = |velocity: f64| TAU * stations.distance(source, receiver) / (period * velocity);
        0.5 * along(phase(1.4 * love(period))) + 2.0 * across(phase(velocity(0, period)))
    });
    let found = pick(&stations, &correlations, Component::Transverse);
    assert_eq!(modes(&found), [0], "{:?}", found.warnings);
    let error = |period: f64| (found.curves[0].at(period).unwrap().velocity / (1.4 * love(period)) - 1.0).abs();
    assert!([0.6, 0.8, 1.0].into_iter().all(|period| error(period) < 0.015));
}

#[test]
fn two_kinds_of_ground_are_not_two_modes() {
    let stations = square(10, 500.0, 0.3);
    let correlations = correlate(&stations, 0.05, &|source, receiver, period| {
        let [from, to] = [source, receiver].map(|station| stations.position(station).x - 2250.0);
        let east = ((from.max(0.0) - to.max(0.0)) / (from - to)).abs();
        let time = stations.distance(source, receiver) * (1.0 - east + east / 1.4) / velocity(0, period);
        vertical(TAU * time / period)
    });
    let found = pick(&stations, &correlations, Component::Vertical);
    assert_eq!(modes(&found), [0], "{:?}", found.warnings);
    assert!(found.warnings.iter().any(|warning| warning.contains("part of the array")), "{:?}", found.warnings);
}

#[test]
fn an_overtone_alone_on_rr_is_numbered_by_zz_or_doubted() {
    let stations = array();
    let radial = uniform(&stations, 0.1, along, &[0.0, 0.5]);
    assert!(pick(&stations, &radial, Component::Radial).warnings.iter().any(|text| text.contains("lowest_mode")));
    let known = pick(&stations, &uniform(&stations, 0.1, vertical, &[1.0]), Component::Vertical).curves;
    let found = pick_with(&stations, &radial, Component::Radial, &DispersionSettings::default(), &known);
    assert_rayleigh("RR by ZZ", &found, &[1]);
}

#[test]
fn error_bars_have_the_size_of_the_errors() {
    let stations = square(6, 600.0, 0.3);
    let found = pick(&stations, &uniform(&stations, 0.4, vertical, &[1.0]), Component::Vertical);
    let picks = &found.curves[0].picks;
    let squares = picks.iter().map(|pick| ((pick.velocity - velocity(0, pick.period)) / pick.sigma).powi(2));
    let ratio = (squares.sum::<f64>() / picks.len() as f64).sqrt();
    println!("errors over error bars: {ratio:.2}");
    assert!((0.5..1.5).contains(&ratio), "{ratio}");
}

#[test]
fn corrections_relabel_follow_move_and_remove() {
    let stations = array();
    let correlations = uniform(&stations, 0.1, vertical, &[1.0, 0.8]);
    let at = |tool, mode, period_s, velocity_m_s| Correction { tool, mode, period_s, velocity_m_s };
    let found = pick(&stations, &correlations, Component::Vertical);
    let (curves, _) = found.corrected(&[at(Tool::Ridge, 2, 1.0, 670.0), at(Tool::Trim, 0, 1.5, 500.0)]).unwrap();
    assert_eq!((curves[1].mode, curves[1].picks.len()), (2, found.curves[1].picks.len()));
    assert!(curves[0].at(1.6).is_none() && curves[0].at(1.4).is_some());

    let by_hand = [at(Tool::Point, 3, 1.0, 1000.0), at(Tool::Point, 3, 1.5, 1200.0), at(Tool::Point, 3, 9.0, 50.0)];
    let (curves, _) = found.corrected(&[&by_hand[..], &[at(Tool::Erase, 3, 8.0, 1.0)]].concat()).unwrap();
    assert_eq!(curves[2].picks.len(), 2);
    assert!((curves[2].at(1.5f64.sqrt()).unwrap().velocity / 1.2e6f64.sqrt() - 1.0).abs() < 0.005);

    let slow = DispersionSettings { fastest_phase: Some(200.0), ..DispersionSettings::default() };
    let blind = pick_with(&stations, &correlations, Component::Vertical, &slow, &[]);
    assert_eq!(blind.curves, []);
    let (curves, warnings) =
        blind.corrected(&[at(Tool::Ridge, 0, 1.0, 452.0), at(Tool::Ridge, 1, 900.0, 5.0)]).unwrap();
    assert!((curves[0].at(0.7).unwrap().velocity / velocity(0, 0.7) - 1.0).abs() < 0.015);
    assert_eq!((curves.len(), warnings.len()), (1, 1));
    assert!(found.corrected(&[at(Tool::Point, 0, f64::NAN, 1.0)]).is_err());
}

#[test]
fn correlations_with_another_sampling_count_the_same() {
    let stations = array();
    let mut correlations = uniform(&stations, 0.0, vertical, &[1.0]);
    for correlation in correlations.iter_mut().step_by(3) {
        let waveform = &mut correlation.waveform;
        waveform.samples = waveform.samples.iter().copied().step_by(2).collect();
        waveform.interval *= 2.0;
    }
    let found = pick(&stations, &correlations, Component::Vertical);
    assert!((found.curves[0].at(1.0).unwrap().velocity / velocity(0, 1.0) - 1.0).abs() < 0.002);
}

proptest! {
    #![proptest_config(phasefront_testing::seeded(1))]

    #[test]
    fn curves_follow_the_array_through_turns_shifts_scales_and_threads(
        angle in 0.0..360.0, shift in -1e6..1e6f64, exponent in -2.0..3.0f64,
    ) {
        let original = square(6, 600.0, 0.3);
        let mut correlations = uniform(&original, 0.05, vertical, &[1.0]);
        let expected = pick(&original, &correlations, Component::Vertical).curves;
        let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
        prop_assert_eq!(&pool.install(|| pick(&original, &correlations, Component::Vertical).curves), &expected);

        let scale = 10f64.powf(exponent);
        let moved = stations(original.positions().iter().map(|&at| at.rotated(angle) * scale + Point::new(shift, 0.0)));
        correlations.reverse();
        for waveform in correlations.iter_mut().map(|correlation| &mut correlation.waveform) {
            (waveform.interval, waveform.first_lag) = (waveform.interval * scale, waveform.first_lag * scale);
        }
        let found = pick(&moved, &correlations, Component::Vertical).curves;
        prop_assert_eq!(found.len(), 1);
        let ratio = found[0].at(scale).unwrap().velocity / expected[0].at(1.0).unwrap().velocity;
        prop_assert!((ratio - 1.0).abs() < 0.002, "{}", ratio);
    }
}
