use super::{Held, Run, Tones, assert_refused, misfit, settings, stack};
use phasefront_core::noise::{Component, CorrelateSettings, Correlations, Normalisation, Plan, Tally};
use phasefront_core::survey::{Point, Waveform};
use phasefront_testing::seeded;
use proptest::prelude::*;
use std::f64::consts::PI;

const APART: [Point; 2] = [Point::new(0.0, 0.0), Point::new(600.0, 800.0)];

fn two(first: Vec<Run>, second: Vec<Run>) -> Held {
    Held::vertical(vec![(APART[0], first), (APART[1], second)])
}

fn only(correlations: &Correlations) -> Waveform {
    correlations.waveform(0, 0, None).unwrap()
}

/// The lag and the height of the peak, by sinc interpolation.
fn peak(waveform: &Waveform) -> (f64, f64) {
    let samples = &waveform.samples;
    let top = (0..samples.len()).max_by(|&a, &b| samples[a].total_cmp(&samples[b])).unwrap() as f64;
    let sinc = |offset: f64| if offset == 0.0 { 1.0 } else { (PI * offset).sin() / (PI * offset) };
    let at = |place: f64| {
        samples.iter().zip(0..).map(|(&value, index)| f64::from(value) * sinc(place - f64::from(index))).sum()
    };
    let fine = (-200..=200).map(|step| top + f64::from(step) / 200.0).map(|place| (place, at(place)));
    let (place, height) = fine.max_by(|a: &(f64, f64), b| a.1.total_cmp(&b.1)).unwrap();
    (waveform.first_lag + place * waveform.interval, height)
}

proptest! {
    #![proptest_config(seeded(20))]

    #[test]
    fn a_known_delay_comes_back_whatever_the_starts_and_rates(
        delay in -4.0..4.0,
        starts in [0.0..2.0, 0.0..2.0],
        rates in prop::array::uniform2(prop::sample::select(vec![5.0, 10.0, 12.5, 19.9993])),
    ) {
        let tones = Tones::new(1);
        let run = |end: usize, delay| vec![tones.run(starts[end], 400.0, 1.0 / rates[end], delay)];
        let (lag, height) = peak(&only(&stack(&two(run(0, 0.0), run(1, delay)), &settings()).unwrap()));
        // A sixth of the finest sample is 8 ms; this is a fiftieth of the coarsest.
        prop_assert!((lag - delay).abs() < 0.004, "{lag} for {delay}");
        // The mean product of the records, less what the lag and the taper take from each window.
        prop_assert!((0.93..1.03).contains(&height), "{height}");
    }
}

#[test]
fn gaps_overlaps_and_a_change_of_rate_keep_the_delay() {
    let tones = Tones::new(2);
    let mut garbage = tones.run(50.0, 30.0, 0.1, 0.0);
    garbage.samples.fill(1e6);
    let broken = vec![
        tones.run(0.03, 150.0, 0.1, 1.234),
        garbage,
        tones.run(140.03, 100.0, 0.1, 1.234),
        // After a short gap, off the old grid; and after a long one, at another rate.
        tones.run(241.07, 90.0, 0.1, 1.234),
        tones.run(380.01, 220.0, 0.04, 1.234),
    ];
    let found = stack(&two(vec![tones.run(0.0, 600.0, 0.1, 0.0)], broken), &settings()).unwrap();
    assert!((peak(&only(&found)).0 - 1.234).abs() < 0.004);
    assert_eq!(found.tallies[1], Tally { used: 5, gaps: 1, ..Tally::default() });
}

#[test]
fn a_clock_that_drifts_is_followed_record_by_record() {
    let tones = Tones::new(3);
    // Each record is dated a tenth of a sample later than the count of samples implies: six samples in all.
    let drifting = (0..60).map(|record| tones.run(10.01 * f64::from(record), 10.0, 0.1, -2.0)).collect();
    let found = stack(&two(vec![tones.run(0.0, 600.0, 0.1, 0.0)], drifting), &settings()).unwrap();
    assert!((peak(&only(&found)).0 + 2.0).abs() < 0.004);
    assert_eq!(found.tallies[1].used, 6);
}

#[test]
fn offsets_trends_and_tones_above_the_band_leave_no_trace() {
    let tones = Tones::new(4);
    let clean = || [0.0, 0.7].map(|delay| tones.run(0.0, 300.0, 0.02, delay));
    // Decimated to 8 Hz without a filter, 7 Hz would come back as 1 Hz.
    let [first, second] = clean().map(|mut run| {
        let extra = |time: f64| 3000.0 + 5.0 * time + 100.0 * (14.0 * PI * time).sin();
        run.samples.iter_mut().zip(0..).for_each(|(sample, index)| *sample += extra(0.02 * f64::from(index)) as f32);
        vec![run]
    });
    let [plain_first, plain_second] = clean().map(|run| vec![run]);
    let [spoiled, plain] =
        [two(first, second), two(plain_first, plain_second)].map(|held| only(&stack(&held, &settings()).unwrap()));
    assert_eq!(plain.interval, 0.125);
    assert!(misfit(&spoiled.samples, &plain.samples) < 2e-3);
}

#[test]
fn bursts_and_dead_spells_are_left_out_and_counted() {
    let tones = Tones::new(5);
    let [first, mut second] = [0.0, 1.0].map(|delay| tones.run(0.0, 600.0, 0.1, delay));
    second.samples[1500] = 300.0;
    second.samples[4950..].fill(7.0);
    let held = two(vec![first], vec![second]);
    let found = stack(&held, &settings()).unwrap();
    assert_eq!(found.tallies[1], Tally { used: 4, bursts: 1, flat: 1, ..Tally::default() });
    assert!((peak(&only(&found)).1 - 1.0).abs() < 0.08);
    assert_eq!(stack(&held, &CorrelateSettings { burst_limit: 0.0, ..settings() }).unwrap().tallies[1].used, 5);
}

#[test]
fn a_gap_that_was_filled_with_zeros_is_still_a_gap() {
    let tones = Tones::new(5);
    let [first, whole] = [0.0, 1.0].map(|delay| tones.run(0.0, 600.0, 0.1, delay));
    let mut filled = whole.clone();
    [1300..1700, 2950..4050].into_iter().for_each(|gap| filled.samples[gap].fill(0.0));
    let [whole, filled] = [whole, filled].map(|run| stack(&two(vec![first.clone()], vec![run]), &settings()).unwrap());
    let Tally { used, gaps, flat, .. } = filled.tallies[1];
    assert_eq!((used + gaps + flat, flat), (whole.tallies[1].used, 1));
    assert!(gaps >= 1);
    // As data, the zeros would lower it by a tenth.
    assert!((peak(&only(&filled)).1 / peak(&only(&whole)).1 - 1.0).abs() < 0.05);
}

#[test]
fn a_burst_that_fills_a_window_is_told_from_the_windows_before() {
    let tones = Tones::new(5);
    let [first, mut second] = [0.0, 1.0].map(|delay| tones.run(0.0, 400.0, 0.1, delay));
    second.samples[3000..].iter_mut().for_each(|sample| *sample *= 20.0);
    assert_eq!(stack(&two(vec![first], vec![second]), &settings()).unwrap().tallies[1].bursts, 1);
}

/// Motion up, along the path and to its right, each with a delay of its own, on sensors turned to `azimuths`.
fn three_components(azimuths: [f64; 2]) -> Held {
    let station = |end: usize| {
        let [up, along, right] = [(6, 1.0), (7, 2.0), (8, -3.0)]
            .map(|(seed, delay)| Tones::new(seed).run(0.0, 400.0, 0.1, delay * end as f64));
        let projected = |azimuth: f64| {
            let (sin, cos) = ((azimuth - APART[1].azimuth()).to_radians() as f32).sin_cos();
            let samples =
                along.samples.iter().zip(&right.samples).map(|(along, right)| along * cos + right * sin).collect();
            vec![Run { samples, ..along.clone() }]
        };
        (
            APART[end],
            azimuths[end],
            [vec![up.clone()], projected(azimuths[end]), projected(azimuths[end] + 90.0), vec![up]],
        )
    };
    Held::new(vec![station(0), station(1)])
}

#[test]
fn no_result_depends_on_how_the_sensors_are_turned() {
    for (whiten, normalisation) in
        [(false, Normalisation::None), (true, Normalisation::OneBit), (false, Normalisation::RunningMean)]
    {
        let settings = CorrelateSettings { whiten, normalisation, ..settings() };
        let [square, turned] =
            [[0.0, 0.0], [77.0, 205.0]].map(|azimuths| stack(&three_components(azimuths), &settings).unwrap());
        let names: Vec<String> = square.plan.components().iter().map(Component::to_string).collect();
        assert_eq!((names.len(), names[..4].join(" ")), (16, "ZZ RR TT PP".into()));
        for (component, name) in names.iter().enumerate() {
            let [a, b] = [&square, &turned].map(|found| found.waveform(0, component, None).unwrap().samples);
            assert!(misfit(&a, &b) < 1e-3, "{name}");
        }
        for (component, delay) in [1.0, 2.0, -3.0, 1.0].into_iter().enumerate() {
            assert!((peak(&turned.waveform(0, component, None).unwrap()).0 - delay).abs() < 0.02);
        }
        assert_eq!(
            square.plan.warnings.iter().any(|warning| warning.contains("Helmholtz")),
            normalisation != Normalisation::None
        );
    }
}

#[test]
fn a_gather_is_the_same_whichever_station_comes_first() {
    let forwards = three_components([10.0, 20.0]);
    let swapped = [(1, 20.0), (0, 10.0)].map(|(end, azimuth)| (APART[end], azimuth, forwards.runs[end].clone()));
    let [first, second] = [&forwards, &Held::new(swapped.into())].map(|held| stack(held, &settings()).unwrap());
    for &component in first.plan.components() {
        let [a, b] = [first.gather(0, component, None), second.gather(1, component, None)];
        assert!(misfit(&a[0].1.samples, &b[0].1.samples) < 1e-3, "{component}");
    }
}

#[test]
fn whitening_and_normalising_remove_a_station_s_gain() {
    let tones = Tones::new(9);
    let with_gain = |gain: f32, settings: &CorrelateSettings| {
        let [first, mut second] = [0.0, 1.0].map(|delay| tones.run(0.0, 300.0, 0.1, delay));
        second.samples.iter_mut().for_each(|sample| *sample *= gain);
        only(&stack(&two(vec![first], vec![second]), settings).unwrap()).samples
    };
    let scaled_back: Vec<f32> = with_gain(1e-9, &settings()).iter().map(|sample| sample * 1e9).collect();
    assert!(misfit(&scaled_back, &with_gain(1.0, &settings())) < 1e-4);
    for (whiten, normalisation) in
        [(true, Normalisation::None), (false, Normalisation::OneBit), (false, Normalisation::RunningMean)]
    {
        let settings = CorrelateSettings { whiten, normalisation, ..settings() };
        assert!(misfit(&with_gain(1e-9, &settings), &with_gain(1.0, &settings)) < 1e-3);
    }
}

#[test]
fn what_cannot_be_done_is_refused_with_its_setting() {
    let tones = Tones::new(1);
    let at = |start: f64| vec![tones.run(start, 300.0, 0.1, 0.0)];
    let held = two(at(0.0), at(0.0));
    for (settings, words) in [
        (CorrelateSettings { max_frequency: Some(4.5), ..settings() }, "Lower `max_frequency`"),
        (CorrelateSettings { min_frequency: Some(2.0), ..settings() }, "is empty"),
        (CorrelateSettings { max_lag: Some(60.0), ..settings() }, "Lower `max_lag`"),
        (CorrelateSettings { window_length: Some(400.0), ..settings() }, "Lower `window_length`"),
        (CorrelateSettings { substacks: 4, ..settings() }, "Lower `substacks`"),
        (CorrelateSettings { max_pair_distance: Some(999.0), ..settings() }, "Raise `max_pair_distance`"),
        (CorrelateSettings { burst_limit: 1.0, ..settings() }, "6 hold bursts"),
    ] {
        assert_refused(stack(&held, &settings), words);
    }
    assert_refused(stack(&two(at(0.0), at(301.0)), &settings()), "at the same time");
    assert_refused(Plan::new(&held.inventory, &settings(), None, 1e6), "GB of memory");
    assert_eq!(stack(&held, &CorrelateSettings::default()).unwrap().stacked_pairs(), 1);
}
