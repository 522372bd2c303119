//! Group times, and phases unwrapped along frequency, from synthetic correlations.

use super::support::*;
use phasefront_core::job::Unwatched;
use phasefront_core::measure::{MeasureSettings, Measurer, Plan};
use phasefront_core::random::Random;
use phasefront_core::settings::Preset;
use phasefront_core::signal::PassBand;
use phasefront_core::statistics::median;
use phasefront_core::survey::{Attribute, Correlation, PeriodPicks, Pick, SignalKind, Stations, Status};
use phasefront_core::synthetic::{CorrelationGenerator, NoiseField};
use serde_json::{Value, json};
use std::sync::LazyLock;

const PERIODS: [f64; 3] = [0.45, 0.6, 0.8];
/// The phase velocity grows as the period to this power, so the group velocity is 1 / 1.25 of it.
const DISPERSION: f64 = 0.25;

fn phase_velocity(period: f64) -> f64 {
    VELOCITY * period.powf(DISPERSION)
}

fn correlations(stations: &Stations, percent: f64) -> Vec<Correlation> {
    let band = PassBand { shortest: 0.35, longest: 1.1 };
    let field = NoiseField {
        interval: 0.08,
        max_lag: 16.0,
        band,
        noise: 0.02,
        unevenness: 0.3,
        strongest_azimuth: 60.0,
        seed: 1,
    };
    CorrelationGenerator::new(field).unwrap().generate(stations, &pairs(stations), |a, b| {
        let time = elliptical_time(stations, (a, b), percent, 70.0);
        move |frequency: f64| time * frequency.powf(DISPERSION)
    })
}

static STATIONS: LazyLock<Stations> = LazyLock::new(|| square(8));
static ISOTROPIC: LazyLock<Vec<Correlation>> = LazyLock::new(|| correlations(&STATIONS, 0.0));

fn plan(correlations: &[Correlation], settings: Value) -> Plan {
    let sample: Vec<Correlation> = correlations.iter().step_by(9).cloned().collect();
    let settings = serde_json::from_value(settings).unwrap();
    Plan::derive(&STATIONS, &sample, Preset::Auto, &PERIODS, SignalKind::Correlation, &settings, &Unwatched).unwrap()
}

static GROUP_PLAN: LazyLock<Plan> =
    LazyLock::new(|| plan(&ISOTROPIC, json!({})).for_group_times(&MeasureSettings::default()));

fn measure(plan: &Plan, correlations: &[Correlation]) -> Vec<PeriodPicks> {
    let mut measurer = Measurer::new(plan, &STATIONS);
    measurer.add(correlations).unwrap();
    measurer.finish(true, &Unwatched).unwrap().periods
}

/// Of the kept picks, relative to `velocity`. Most of those that are far enough apart must be kept.
fn errors(picks: &PeriodPicks, velocity: f64) -> Vec<f64> {
    let error = |pick: &Pick| STATIONS.distance(pick.source, pick.receiver) / f64::from(pick.time) / velocity - 1.0;
    let errors: Vec<f64> = picks.picks.iter().filter(|pick| pick.is_kept()).map(error).collect();
    let in_range = picks.picks.iter().filter(|pick| pick.status != Status::TooNear).count();
    assert!(errors.len() > 1000 && 10 * errors.len() > 9 * in_range, "{:?}", picks.tally());
    errors
}

#[test]
fn dispersive_correlations_give_the_group_velocity_within_two_percent() {
    for picks in measure(&GROUP_PLAN, &ISOTROPIC) {
        let velocity = phase_velocity(picks.period) / (1.0 + DISPERSION);
        let mut errors = errors(&picks, velocity);
        let (map, _) = map(&STATIONS, &picks, json!({ "method": "straight", "grid": 75 }));
        let worst = largest(values(&map, &map.velocity).into_iter().map(|found| found / velocity - 1.0));
        println!("{} s: bias {:.4}, RMS {:.4}, worst cell {worst:.4}", picks.period, median(&mut errors), rms(&errors));
        assert!(rms(&errors) < 0.02 && worst < 0.02);
    }
}

#[test]
fn a_sloping_spectrum_does_not_move_the_group_times() {
    // The second difference raises the spectrum as the square of the frequency, and keeps its phase.
    let mut sloping = ISOTROPIC.clone();
    for Correlation { waveform, .. } in &mut sloping {
        waveform.samples = waveform.samples.windows(3).map(|near| 2.0 * near[1] - near[0] - near[2]).collect();
        waveform.first_lag += waveform.interval;
    }
    let velocity = phase_velocity(PERIODS[1]) / (1.0 + DISPERSION);
    let [flat, sloping] =
        [&*ISOTROPIC, &sloping].map(|all| median(&mut errors(&measure(&GROUP_PLAN, all)[1], velocity)));
    assert!((sloping - flat).abs() < 0.003, "{flat} and {sloping}");
}

#[test]
fn noise_and_sides_that_disagree_are_rejected() {
    let share = |correlations: &[Correlation], status: Status| {
        let picks = measure(&GROUP_PLAN, correlations).remove(1).picks;
        let far: Vec<_> = picks.iter().filter(|pick| STATIONS.distance(pick.source, pick.receiver) > 700.0).collect();
        far.iter().filter(|pick| pick.status == status).count() as f64 / far.len() as f64
    };
    let (mut noise, mut random) = (ISOTROPIC.clone(), Random::new(2, 0));
    noise.iter_mut().flat_map(|one| &mut one.waveform.samples).for_each(|sample| *sample = random.normal() as f32);
    assert!(share(&noise, Status::Kept) < 0.01, "{}", share(&noise, Status::Kept));

    // A clock error of 0.16 s: the two sides then differ by 17 to 30 m/s.
    let mut shifted = ISOTROPIC.clone();
    shifted.iter_mut().for_each(|one| one.waveform.first_lag += 0.16);
    let strict = MeasureSettings { max_asymmetry: Some(10.0), min_snr: Some(2.0), ..MeasureSettings::default() };
    let strict = GROUP_PLAN.clone().for_group_times(&strict);
    let rejected = |all: &[Correlation]| {
        measure(&strict, all)[1].picks.iter().filter(|one| one.status == Status::Asymmetric).count()
    };
    assert!(rejected(&shifted) > 1000 && rejected(&shifted) > 4 * rejected(&ISOTROPIC));
}

#[test]
fn unwrapping_along_frequency_finds_every_cycle_from_a_rough_guess() {
    let guess = json!({ "unwrapping": "frequency", "reference_period": 1, "reference_velocity": 1.04 * VELOCITY });
    for settings in [guess, json!({ "unwrapping": "frequency" })] {
        for picks in measure(&plan(&ISOTROPIC, settings), &ISOTROPIC) {
            // A wrong cycle is 9% of the longest time.
            assert!(largest(errors(&picks, phase_velocity(picks.period))) < 0.02);
        }
    }
}

#[test]
fn anisotropy_survives_both_ways_of_unwrapping() {
    let correlations = correlations(&STATIONS, 8.0);
    for unwrapping in ["array", "frequency"] {
        let picks = measure(&plan(&correlations, json!({ "unwrapping": unwrapping })), &correlations).remove(0);
        let (map, _) = map(&STATIONS, &picks, json!({ "anisotropy": "elliptical", "grid": 75 }));
        let [strength, fast] =
            [Attribute::Anisotropy, Attribute::FastAzimuth].map(|name| median(&mut attribute(&map, name)));
        // A tenth, as for closed-form times. Smoothing noisy times on so small an array adds up to 6%.
        assert!((strength / 8.0 - 1.0).abs() < 0.1 && (fast - 70.0).abs() < 1.0, "{unwrapping}: {strength}% at {fast}");
    }
}
