use super::*;
use phasefront_core::statistics::mean;
use std::f64::consts::TAU;

#[test]
fn both_presets_give_every_phase_velocity_to_one_percent() {
    for preset in [Preset::Auto, Preset::Mordret2013] {
        let survey = Survey { preset, ..Survey::uniform(&scattered(25, 3000.0), NoiseField { noise: 0.003, ..FIELD }) };
        let plan = survey.plan(&[0.7, 1.0, 1.6]).unwrap();
        assert_eq!(plan.warnings, [""; 0]);
        for picks in survey.measure_with(&plan).periods {
            let error = largest(&survey.errors(&picks));
            println!("{preset:?} at {} s: largest error {error:.4}, kept {:.3}", picks.period, kept_share(&picks));
            assert!(error < 0.01 && kept_share(&picks) > 0.98);
        }
    }
}

#[test]
fn amplitudes_follow_the_hankel_function_at_every_distance() {
    let survey = Survey::uniform(&scattered(25, 4000.0), NoiseField { noise: 0.0, ..FIELD });
    for picks in survey.measure(&[0.7, 1.0, 1.6]).periods {
        let error = |pick: &Pick| {
            let phase =
                TAU * survey.stations.distance(pick.source, pick.receiver) / velocity(picks.period) / picks.period;
            f64::from(pick.amplitude) / (0.5 * libm::j0(phase).hypot(libm::y0(phase))) - 1.0
        };
        let is_near = |pick: &&Pick| f64::from(pick.time) < 3.0 * picks.period;
        let near = largest(&kept(&picks).filter(is_near).map(error).collect::<Vec<f64>>());
        let far = largest(&kept(&picks).filter(|pick| !is_near(pick)).map(error).collect::<Vec<f64>>());
        println!("{} s: largest amplitude error {near:.4} within three wavelengths, {far:.4} beyond", picks.period);
        // The wavelet rings for several seconds: near pairs lose part of it to the other side of zero lag, and any
        // window smooths the spectrum where it bends at the band's edge.
        assert!(near < 0.06 && far < 0.03);
    }
}

#[test]
fn no_scale_is_built_in_and_a_regular_array_does_not_alias() {
    // Stations are up to two wavelengths apart, on a 200 m patch and across a continent.
    for (length_scale, time_scale) in [(0.05, 0.1), (200.0, 25.0)] {
        let stations = named((0..25).map(|i| Point::new(f64::from(i % 5), f64::from(i / 5)) * (500.0 * length_scale)));
        let band = PassBand { shortest: 0.6 * time_scale, longest: 2.2 * time_scale };
        let field = NoiseField { interval: 0.1 * time_scale, max_lag: 25.0 * time_scale, band, ..FIELD };
        let truth = |period: f64| velocity(period / time_scale) * length_scale / time_scale;
        let plan =
            Survey::new(&stations, field, |a, b, period| stations.distance(a, b) / truth(period)).plan(&[]).unwrap();
        assert!((5..=8).contains(&plan.periods.len()), "{:?}", plan.periods);
        for &period in &plan.periods {
            assert!(band.widened(1.5).contains(period));
            let error = plan.phase_velocity(period) / truth(period) - 1.0;
            assert!(error.abs() < 0.01, "{period} s: {error}");
        }
    }
}

#[test]
fn cycles_are_right_across_a_strong_contrast() {
    // Slowness grows by half from east to west, so a uniform guess would be two cycles out on long paths.
    let stations = scattered(60, 4000.0);
    let slowness = |point: Point| 1.0 - 0.2 * ((point.x - 2000.0) / 400.0).tanh();
    let paths: Vec<f64> = (0..3600)
        .map(|pair| {
            let (from, to) = (stations.position(pair / 60), stations.position(pair % 60));
            (0..50).map(|step| slowness(from + (to - from) * (f64::from(step) / 49.0))).sum::<f64>() / 50.0
                * from.distance(to)
        })
        .collect();
    let time = |a: u32, b: u32, period: f64| paths[(60 * a + b) as usize] / velocity(period);
    let measurements = Survey::new(&stations, NoiseField { unevenness: 0.5, ..FIELD }, time).measure(&[0.7, 1.5]);
    assert_eq!(measurements.faults, []);
    for picks in measurements.periods {
        let error =
            |pick: &Pick| (f64::from(pick.time) - time(pick.source, pick.receiver, picks.period)) / picks.period;
        let error = largest(&kept(&picks).map(error).collect::<Vec<f64>>());
        println!("{} s: largest error {error:.3} cycle, kept {:.3}", picks.period, kept_share(&picks));
        assert!(error < 0.25 && kept_share(&picks) > 0.95);
    }
}

#[test]
fn a_lone_pair_needs_no_setting_and_obeys_a_reference_velocity() {
    let mut survey = Survey::uniform(&named([0.0, 3000.0].map(|x| Point::new(x, 0.0)).into_iter()), FIELD);
    let plan = survey.plan(&[0.7, 1.0, 2.0]).unwrap();
    assert!(plan.warnings[0].contains("reference_velocity"));
    survey.measure_with(&plan).periods.iter().for_each(|picks| assert!(largest(&survey.errors(picks)) < 0.01));

    let one_cycle_early = 3000.0 / velocity(1.0) - 1.0;
    (survey.settings.reference_velocity, survey.settings.reference_period) = (Some(490.0), Some(1.0));
    assert!((f64::from(survey.measure(&[1.0]).periods[0].picks[0].time) - one_cycle_early).abs() < 0.05);
}

#[test]
fn greens_functions_are_a_quarter_cycle_off_and_the_wrong_kind_is_noticed() {
    let correlations = Survey::uniform(&scattered(25, 3000.0), FIELD);
    let is_doubted = |survey: &Survey| {
        let said = survey.plan(&[]).map_or_else(|error| error.to_string(), |plan| plan.warnings.concat());
        said.contains("kind of signal")
    };
    assert!(is_doubted(&Survey { kind: SignalKind::GreensFunction, ..correlations.clone() }));
    for mirrored in [false, true] {
        let mut survey = correlations.clone();
        for correlation in &mut survey.correlations {
            let waveform = &mut correlation.waveform;
            waveform.first_lag += waveform.interval;
            let sign = |index: usize| if mirrored && waveform.lag(index) < 0.0 { -1.0 } else { 1.0 };
            let slopes = waveform.samples.windows(3).enumerate().map(|(index, s)| sign(index) * (s[0] - s[2]));
            waveform.samples = slopes.collect();
        }
        assert!(is_doubted(&survey));
        survey.kind = SignalKind::GreensFunction;
        assert!(!is_doubted(&survey));
        let picks = &survey.measure(&[1.0]).periods[0];
        assert!(mean(&survey.errors(picks)).abs() < 0.003 && kept_share(picks) > 0.95);
    }
}

#[test]
fn the_papers_rules_reject_what_they_should() {
    let stations = scattered(20, 3000.0);
    let mut survey = Survey { preset: Preset::Mordret2013, ..Survey::uniform(&stations, FIELD) };
    let distance = |pair: &Correlation| stations.distance(pair.source, pair.receiver);
    let chosen: Vec<usize> =
        (0..190).filter(|&pair| (1500.0..2400.0).contains(&distance(&survey.correlations[pair]))).collect();
    let mut random = Random::new(1, 0);
    survey.correlations[chosen[0]].waveform.samples.fill_with(|| random.normal() as f32);
    // One side arrives a second early, which is 60 m/s or more at these distances.
    survey.correlations[chosen[1]].waveform.samples[250..].rotate_left(10);
    let picks = survey.measure(&[1.0]).periods.remove(0).picks;
    for (index, (pick, pair)) in picks.iter().zip(&survey.correlations).enumerate() {
        let expected = match distance(pair) {
            ..800.0 => Status::TooNear,
            2400.0.. => Status::TooFar,
            _ if index == chosen[0] => Status::LowSnr,
            _ if index == chosen[1] => Status::Asymmetric,
            _ => Status::Kept,
        };
        assert_eq!(pick.status, expected);
    }
}

#[test]
fn the_displays_show_the_pairs_own_phase_and_group_times() {
    let survey = Survey::uniform(
        &named([0.0, 3000.0].map(|x| Point::new(x, 0.0)).into_iter()),
        NoiseField { noise: 0.003, ..FIELD },
    );
    let plan = survey.plan(&[1.0]).unwrap();
    let steps = pair_steps(&plan, &survey.stations, &survey.correlations[0], 1.0);
    assert_eq!((steps.symmetric.len(), steps.band_passed.len()), (251, 251));
    let phases = steps.frequencies.iter().zip(&steps.phases).filter(|(frequency, _)| (0.6..1.4).contains(*frequency));
    let errors = phases.map(|(frequency, phase)| -phase / (TAU * frequency) * velocity(1.0 / frequency) / 3000.0 - 1.0);
    assert!(largest(&errors.collect::<Vec<f64>>()) < 0.01);

    let image = frequency_time(&plan, &survey.stations, &survey.correlations[0]);
    let row = image.periods.partition_point(|&period| period < 1.0);
    let group_time = 1.15 * 3000.0 / velocity(image.periods[row]);
    assert!((image.group_times[row].unwrap() / group_time - 1.0).abs() < 0.01);
    assert!(image.envelopes[row * image.lags.len() + image.lags.partition_point(|&lag| lag < group_time)] > 0.95);
}
