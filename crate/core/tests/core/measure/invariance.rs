use super::*;
use phasefront_core::survey::Waveform;
use proptest::prelude::*;
use proptest::test_runner::TestRunner;

fn reversed(pair: &Correlation) -> Correlation {
    let Waveform { interval, samples, .. } = &pair.waveform;
    let samples = samples.iter().rev().copied().collect();
    let waveform = Waveform { interval: *interval, first_lag: -pair.waveform.last_lag(), samples };
    Correlation { source: pair.receiver, receiver: pair.source, waveform }
}

/// Debug output prints every bit that matters, and treats NaN as equal to itself.
fn exactly(value: &impl std::fmt::Debug) -> String {
    format!("{value:?}")
}

fn runner(cases: u32) -> TestRunner {
    TestRunner::new(phasefront_testing::seeded(cases))
}

#[test]
fn order_threads_and_other_periods_change_nothing() {
    let mut survey = Survey::uniform(&scattered(20, 2500.0), NoiseField { noise: 0.1, ..FIELD });
    let again = Survey::uniform(&survey.stations, NoiseField { noise: 0.1, seed: 8, ..FIELD }).correlations;
    survey.correlations.extend(again.iter().step_by(2).map(reversed).chain(again.iter().step_by(3).cloned()));
    let expected = survey.measure(&[0.7, 1.0, 1.5]);
    assert_eq!(expected.periods[1].picks.len(), 190);
    assert!(exactly(&survey.measure(&[1.0]).periods[0]) == exactly(&expected.periods[1]));
    let shuffles = Just((0..survey.correlations.len()).collect::<Vec<usize>>()).prop_shuffle().no_shrink();
    let check = |(order, threads): (Vec<usize>, usize)| {
        let correlations = order.iter().map(|&index| survey.correlations[index].clone()).collect();
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let found = pool.install(|| Survey { correlations, ..survey.clone() }.measure(&[1.5, 0.7, 1.0]));
        prop_assert!(exactly(&found) == exactly(&expected));
        Ok(())
    };
    runner(3).run(&(shuffles, 1..5usize), check).unwrap();
}

#[test]
fn moving_turning_and_renumbering_the_array_keeps_the_times() {
    let survey = Survey::uniform(&scattered(15, 2500.0), FIELD);
    let times = |survey: &Survey| {
        let mut times: Vec<f32> = kept(&survey.measure(&[1.0]).periods[0]).map(|pick| pick.time).collect();
        times.sort_by(f32::total_cmp);
        times
    };
    let expected = times(&survey);
    let check = |(degrees, shift): (f64, f64)| {
        let mut moved = survey.clone();
        moved.stations =
            named(survey.stations.positions().iter().rev().map(|p| p.rotated(degrees) + Point::new(shift, 6e6)));
        moved
            .correlations
            .iter_mut()
            .for_each(|pair| (pair.source, pair.receiver) = (14 - pair.source, 14 - pair.receiver));
        let found = times(&moved);
        prop_assert!(found.len() == expected.len() && found.iter().zip(&expected).all(|(a, b)| (a - b).abs() < 1e-4));
        Ok(())
    };
    runner(3).run(&(0.0..360.0, -1e6..1e6), check).unwrap();
}

#[test]
fn traces_of_every_shape_give_the_same_times_and_amplitudes() {
    let sites = scattered(20, 2500.0);
    let stations = named(sites.positions().iter().copied().chain([sites.position(0)]));
    let mut survey = Survey::uniform(&stations, NoiseField { noise: 0.0, interval: 0.025, ..FIELD });
    let expected = survey.measure(&[1.0]).periods.remove(0).picks;
    for (index, pair) in survey.correlations.iter_mut().enumerate() {
        // Two-sided at two rates, with zero lag between samples, folded, lopsided, and negative lags alone.
        let (range, step) = [(0..2001, 1), (0..2001, 4), (203..1800, 5), (1000..2001, 2), (900..2001, 4), (0..1001, 4)]
            [index % 6]
            .clone();
        let waveform = &mut pair.waveform;
        (waveform.first_lag, waveform.interval) = (waveform.lag(range.start), waveform.interval * step as f64);
        waveform.samples = waveform.samples[range].iter().step_by(step).copied().collect();
    }
    let measurements = survey.measure(&[1.0]);
    assert_eq!(measurements.faults, []);
    for (pick, expected) in measurements.periods[0].picks.iter().zip(expected) {
        assert_eq!(pick.status, expected.status);
        if (pick.source, pick.receiver) == (0, 20) {
            assert_eq!(pick.status, Status::TooNear);
        } else if pick.is_kept() {
            assert!(
                (pick.time - expected.time).abs() < 0.002 && (pick.amplitude / expected.amplitude - 1.0).abs() < 0.01
            );
        }
    }
}

#[test]
fn a_damaged_trace_gets_a_status_and_no_panic() {
    let clean = Survey::uniform(&scattered(6, 2500.0), FIELD);
    let plans =
        [Preset::Auto, Preset::Mordret2013].map(|preset| Survey { preset, ..clean.clone() }.plan(&[1.0]).unwrap());
    let number = || prop_oneof![proptest::num::f64::ANY, -30.0..30.0, 0.01..0.6, Just(0.0)];
    let samples = proptest::collection::vec(prop_oneof![200 => -1.0f32..1.0, 1 => proptest::num::f32::ANY], 0..300);
    let check = |(interval, first_lag, samples)| {
        let waveform = Waveform { interval, first_lag, samples };
        let mut survey = clean.clone();
        survey.correlations.iter_mut().take(3).for_each(|pair| pair.waveform = waveform.clone());
        for plan in &plans {
            let picks = survey.measure_with(plan).periods.remove(0);
            prop_assert!(picks.picks.len() == 15 && kept(&picks).all(|pick| pick.time > 0.0 && pick.snr.is_finite()));
            pair_steps(plan, &survey.stations, &survey.correlations[0], 1.0);
            frequency_time(plan, &survey.stations, &survey.correlations[0]);
        }
        survey.correlations.truncate(3);
        prop_assert!(
            survey
                .plan(&[])
                .map_or_else(|error| error != phasefront_core::Error::Cancelled, |plan| !plan.periods.is_empty())
        );
        Ok(())
    };
    runner(100).run(&(number(), number(), samples), check).unwrap();
}
