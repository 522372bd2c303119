//! The measurement against other people's picks on real correlations.

use phasefront_core::job::Unwatched;
use phasefront_core::measure::{MeasureSettings, Measurements, Measurer, Plan};
use phasefront_core::settings::Preset;
use phasefront_core::statistics::median;
use phasefront_core::survey::{Fault, PeriodPicks, Pick, SignalKind, StationFault, Stations};
use phasefront_formats::{Catalog, FileInput, ImportSettings, scan};
use phasefront_testing::data;

const FEIDONG: &str = "feidong/correlations-sac.zip";
const AFTAN: &str = "formats/ciei-aftan/COR_TA.M14A_TA.M17A.SAC";

/// These surveys are small enough for the sample to hold every correlation.
fn catalog(name: &str) -> Option<Catalog> {
    let catalog = scan(&[FileInput::new(data(name)?).unwrap()], None, &ImportSettings::default(), &Unwatched).unwrap();
    assert_eq!(catalog.sample.len(), catalog.report.correlations);
    Some(catalog)
}

fn measure(catalog: &Catalog, periods: &[f64]) -> (Plan, Measurements) {
    let (Catalog { stations, sample, .. }, settings) = (catalog, MeasureSettings::default());
    let plan =
        Plan::derive(stations, sample, Preset::Auto, periods, SignalKind::Correlation, &settings, &Unwatched).unwrap();
    let mut measurer = Measurer::new(&plan, stations);
    measurer.add(sample).unwrap();
    let measurements = measurer.finish(false, &Unwatched).unwrap();
    (plan, measurements)
}

/// For each of the authors' picks at this period, our time less theirs in cycles, if we keep the pair.
fn misfits(stations: &Stations, ours: &PeriodPicks, table: &str) -> Vec<Option<f64>> {
    let rows = table.lines().skip(1).map(|line| line.split(',').collect::<Vec<&str>>());
    let misfit = |row: Vec<&str>| {
        let (a, b) = (stations.index_of(row[0])?, stations.index_of(row[1])?);
        let pick = ours.picks.iter().find(|pick| (pick.source, pick.receiver) == (a.min(b), a.max(b)))?;
        let theirs = stations.distance(a, b) / row[3].trim().parse::<f64>().unwrap();
        pick.is_kept().then(|| (f64::from(pick.time) - theirs) / ours.period)
    };
    rows.filter(|row| row[2].parse() == Ok(ours.period)).map(misfit).collect()
}

#[test]
fn feidong_agrees_with_its_authors_with_no_settings() {
    let (Some(catalog), Some(table)) = (catalog(FEIDONG), data("feidong/author-phase-picks.csv")) else { return };
    let (stations, table) = (&catalog.stations, std::fs::read_to_string(table).unwrap());
    let (plan, measurements) = measure(&catalog, &[2.0, 2.5, 3.0, 3.5, 4.0]);
    println!("suggested {:?}, {:?}", plan.suggested_periods, plan.warnings);
    assert!(plan.suggested_periods.contains(&3.0));
    assert!(plan.warnings.iter().all(|warning| !warning.contains("zero distance")));
    assert_eq!(measurements.faults, []);
    for picks in &measurements.periods {
        let misfits = misfits(stations, picks, &table);
        let kept = misfits.iter().flatten().count() as f64;
        let agreeing = misfits.iter().flatten().filter(|misfit| misfit.abs() <= 0.15).count() as f64 / kept;
        let kept = kept / misfits.len() as f64;
        println!(
            "{} s: kept {kept:.3} of {}, agreeing {agreeing:.3}, {:?}",
            picks.period,
            misfits.len(),
            picks.tally()
        );
        let (least_kept, least_agreeing) = if picks.period < 3.0 { (0.6, 0.85) } else { (0.7, 0.92) };
        assert!(kept >= least_kept && agreeing >= least_agreeing);
    }

    let velocity_between = |west: f64, east: f64| {
        let is_inside = |station: u32| (west..east).contains(&stations.lon_lat(station).unwrap().lon);
        let inside = |pick: &&Pick| pick.is_kept() && is_inside(pick.source) && is_inside(pick.receiver);
        let velocity = |pick: &Pick| stations.distance(pick.source, pick.receiver) / f64::from(pick.time);
        median(&mut measurements.periods[2].picks.iter().filter(inside).map(velocity).collect::<Vec<f64>>())
    };
    let (west, east) = (velocity_between(117.0, 117.53), velocity_between(117.65, 118.5));
    println!("at 3 s, west {west:.0} m/s and east {east:.0} m/s");
    assert!(west < 2500.0 && east > 2850.0);
}

#[test]
fn faults_planted_in_feidong_are_found() {
    let Some(mut catalog) = catalog(FEIDONG) else { return };
    let [late, reversed] = ["FD24", "FD37"].map(|name| catalog.stations.index_of(name).unwrap());
    for pair in &mut catalog.sample {
        pair.waveform.first_lag += f64::from(pair.receiver == late) - f64::from(pair.source == late);
        if pair.source == reversed || pair.receiver == reversed {
            pair.waveform.samples.iter_mut().for_each(|sample| *sample = -*sample);
        }
    }
    let faults = measure(&catalog, &[3.0]).1.faults;
    println!("{faults:?}");
    assert_eq!(faults[1..], [StationFault { station: reversed, fault: Fault::Polarity }]);
    assert_eq!(faults[0].station, late);
    // A twentieth of the period: uneven noise sources shift the centre of symmetry by about that.
    assert!(matches!(faults[0].fault, Fault::Clock(seconds) if (seconds - 1.0).abs() < 0.15));
}

#[test]
fn a_lone_pair_is_within_one_percent_of_aftan_with_no_settings() {
    let (Some(catalog), Some(table)) = (catalog(AFTAN), data(&format!("{AFTAN}_2_DISP.1"))) else { return };
    let table = std::fs::read_to_string(table).unwrap();
    let rows =
        table.lines().map(|line| line.split_whitespace().map(|word| word.parse().unwrap()).collect::<Vec<f64>>());
    let (periods, velocities): (Vec<f64>, Vec<f64>) =
        rows.filter(|row| (8.0..=24.0).contains(&row[2])).map(|row| (row[2], row[4] * 1e3)).unzip();
    assert!(periods.len() > 50);
    let mut largest: f64 = 0.0;
    for (ours, theirs) in measure(&catalog, &periods).1.periods.iter().zip(velocities) {
        assert!(ours.picks[0].is_kept());
        largest = largest.max((catalog.stations.distance(0, 1) / f64::from(ours.picks[0].time) / theirs - 1.0).abs());
    }
    println!("largest difference {largest:.4} over {} periods", periods.len());
    assert!(largest < 0.01);
}
