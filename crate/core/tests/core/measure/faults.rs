use super::*;
use phasefront_core::survey::{Fault, StationFault};

fn survey(noise: f64, unevenness: f64) -> Survey {
    Survey::uniform(&scattered(30, 2500.0), NoiseField { noise, unevenness, ..FIELD })
}

fn set_clock_ahead(survey: &mut Survey, station: u32, seconds: f64) {
    for pair in &mut survey.correlations {
        pair.waveform.first_lag += seconds * (f64::from(pair.receiver == station) - f64::from(pair.source == station));
    }
}

#[test]
fn planted_faults_are_found_and_their_picks_rejected() {
    let mut survey = survey(0.08, 0.4);
    let clocks = [(4, 0.23), (11, -0.6), (20, 4.0)];
    clocks.iter().for_each(|&(station, seconds)| set_clock_ahead(&mut survey, station, seconds));
    for pair in survey.correlations.iter_mut().filter(|pair| pair.source == 25 || pair.receiver == 25) {
        pair.waveform.samples.iter_mut().for_each(|sample| *sample = -*sample);
    }
    let measurements = survey.measure(&[1.0]);
    assert_eq!(measurements.faults.len(), 4, "{:?}", measurements.faults);
    for (found, (station, seconds)) in measurements.faults.iter().zip(clocks) {
        assert!(matches!(found.fault, Fault::Clock(error) if (error - seconds).abs() < 0.03), "{found:?}");
        assert_eq!(found.station, station);
    }
    assert_eq!(measurements.faults[3], StationFault { station: 25, fault: Fault::Polarity });
    for pick in measurements.periods[0].picks.iter().filter(|pick| pick.status != Status::TooNear) {
        let is_faulty = [4, 11, 20, 25].iter().any(|station| [pick.source, pick.receiver].contains(station));
        assert_eq!(pick.status == Status::FaultyStation, is_faulty);
    }

    let lenient = Survey { keep_faulty: true, ..survey }.measure(&[1.0]);
    assert_eq!(lenient.faults, measurements.faults);
    assert!(lenient.periods[0].picks.iter().all(|pick| pick.status != Status::FaultyStation));
}

#[test]
fn faults_are_found_when_the_noise_comes_from_one_side() {
    let mut survey = survey(0.08, 0.0);
    for pair in &mut survey.correlations {
        let eastward = survey.stations.position(pair.receiver).x > survey.stations.position(pair.source).x;
        pair.waveform.samples[if eastward { 0..250 } else { 251..501 }].fill(0.0);
    }
    assert_eq!(survey.measure(&[1.0]).faults, []);
    let offset = |station: &u32| survey.stations.position(*station).distance(Point::new(1250.0, 1250.0)) as u32;
    let central = (0..30).min_by_key(offset).unwrap();
    set_clock_ahead(&mut survey, central, 0.4);
    let faults = survey.measure(&[1.0]).faults;
    let is_planted = |station, error: f64| station == central && (error - 0.4).abs() < 0.05;
    assert!(
        matches!(faults[..], [StationFault { station, fault: Fault::Clock(error) }] if is_planted(station, error)),
        "{faults:?}"
    );
}

#[test]
fn sound_stations_raise_no_flag_however_uneven_the_noise() {
    for (noise, unevenness) in [(0.0, 0.0), (0.0, 1.0), (0.12, 0.7)] {
        let Measurements { faults, quality, warnings, .. } = survey(noise, unevenness).measure(&[1.0]);
        assert_eq!((faults, warnings), (vec![], vec![]));
        if noise == 0.0 {
            let truth = |azimuth: f64| 0.5 + 0.5 * unevenness * (azimuth - FIELD.strongest_azimuth).to_radians().cos();
            let errors: Vec<f64> = quality.directions.iter().map(|bin| bin.share - truth(bin.azimuth)).collect();
            // Within a bin of 15 degrees, the truth itself varies by 0.065 either way.
            assert!(errors.len() == 24 && largest(&errors) < 0.05);
        }
    }
}

#[test]
fn a_common_lag_offset_is_a_warning_and_no_stations_fault() {
    let mut survey = survey(0.03, 0.0);
    survey.correlations.iter_mut().for_each(|pair| pair.waveform.first_lag += 0.15);
    let measurements = survey.measure(&[1.0]);
    assert_eq!((measurements.faults.len(), measurements.warnings.len()), (0, 1));
    assert!((measurements.quality.lag_offset.unwrap() - 0.15).abs() < 0.02);
}

#[test]
fn what_the_data_cannot_give_is_a_clear_error() {
    let message =
        |survey: &Survey, period: f64| survey.plan(&[period]).map(|plan| plan.dispersion).unwrap_err().to_string();
    let mut survey = Survey::uniform(&scattered(12, 2500.0), FIELD);
    for period in [0.1, 20.0, -1.0, f64::NAN] {
        assert!(message(&survey, period).contains(&format!("cannot give the period {period} s")));
    }
    let crossed = MeasureSettings { min_wavelengths: Some(5.0), max_wavelengths: Some(3.0), ..Default::default() };
    assert!(message(&Survey { settings: crossed, ..survey.clone() }, 1.0).contains("min_wavelengths is 5"));
    let mut random = Random::new(1, 0);
    survey.correlations.iter_mut().for_each(|pair| pair.waveform.samples.fill_with(|| random.normal() as f32));
    assert!(message(&survey, 1.0).contains("stands out of the noise"));
    survey.correlations.clear();
    assert!(message(&survey, 1.0).contains("No correlation"));
}
