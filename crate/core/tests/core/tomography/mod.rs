//! Eikonal and Helmholtz maps, against closed forms and a plain implementation.

mod plain;

use phasefront_core::job::Unwatched;
use phasefront_core::random::Random;
use phasefront_core::settings::Preset;
use phasefront_core::statistics::mean;
use phasefront_core::survey::{Fault, LonLat, PeriodPicks, Pick, Point, Stations, Status, VelocityMap};
use phasefront_core::tomography::*;
use phasefront_testing::seeded;
use proptest::prelude::*;

fn named<T>(sites: impl IntoIterator<Item = T>) -> Vec<(String, T)> {
    sites.into_iter().enumerate().map(|(index, site)| (format!("S{index}"), site)).collect()
}

/// `side` by `side` sites about 100 m apart, centred on the origin.
fn jittered(side: usize, seed: u64) -> Vec<Point> {
    let mut random = Random::new(seed, 0);
    let mut coordinate = |index: usize| 100.0 * (index as f64 - side as f64 / 2.0 + 0.3 + 0.4 * random.uniform());
    (0..side * side).map(|index| Point::new(coordinate(index % side), coordinate(index / side))).collect()
}

/// Every pair once, with the time and amplitude that `wave` gives it.
fn all_pairs(stations: &Stations, period: f64, mut wave: impl FnMut(u32, u32) -> (f64, f64)) -> PeriodPicks {
    let count = stations.len() as u32;
    let pairs = (0..count).flat_map(|source| (source + 1..count).map(move |receiver| (source, receiver)));
    let pick = |(source, receiver)| {
        let (time, amplitude) = wave(source, receiver);
        Pick { source, receiver, time: time as f32, amplitude: amplitude as f32, snr: f32::NAN, status: Status::Kept }
    };
    PeriodPicks { period, picks: pairs.map(pick).collect() }
}

fn gradient_velocity(point: Point) -> f64 {
    400.0 + 0.04 * point.x
}

/// The closed form for a velocity that grows linearly.
fn gradient_time(from: Point, to: Point) -> f64 {
    (1.0 + (0.04 * from.distance(to)).powi(2) / (2.0 * gradient_velocity(from) * gradient_velocity(to))).acosh() / 0.04
}

fn gradient_picks(stations: &Stations, sites: &[Point]) -> PeriodPicks {
    all_pairs(stations, 0.5, |source, receiver| {
        (gradient_time(sites[source as usize], sites[receiver as usize]), f64::NAN)
    })
}

fn run(stations: &Stations, picks: &PeriodPicks, preset: Preset, settings: &MapSettings) -> Stacked {
    let site = Site::of_picks(stations, &[picks], preset, settings).unwrap();
    let tomography =
        Tomography::prepare(&Problem { stations, site: &site, picks, preset, settings }, &Unwatched).unwrap();
    tomography.stack(&[settings.method], &Unwatched, &|_| ()).unwrap().remove(0)
}

fn auto(stations: &Stations, picks: &PeriodPicks) -> Stacked {
    run(stations, picks, Preset::Auto, &MapSettings::default())
}

fn rms_error(map: &VelocityMap, truth: impl Fn(Point) -> f64) -> f64 {
    let squares: Vec<f64> = map
        .resolved_cells()
        .map(|cell| (f64::from(map.velocity[cell]) - truth(map.grid.centre(cell))).powi(2))
        .collect();
    assert!(squares.len() > 400, "only {} cells", squares.len());
    mean(&squares).sqrt()
}

#[test]
fn auto_recovers_a_linear_gradient_from_its_closed_form() {
    let sites = jittered(14, 1);
    let stations = Stations::local(named(sites.clone())).unwrap();
    let Stacked { map, report, .. } = auto(&stations, &gradient_picks(&stations, &sites));
    // The velocity varies by 52 m/s across the array.
    assert!(rms_error(&map, gradient_velocity) < 0.3);
    assert!(report.screening.faults.is_empty());
}

#[test]
fn the_papers_preset_recovers_it_with_the_artefacts_of_tension() {
    let sites = jittered(18, 1);
    let stations = Stations::local(named(sites.clone())).unwrap();
    let picks = gradient_picks(&stations, &sites);
    let error = |tension| {
        let settings = MapSettings { tension, ..MapSettings::default() };
        rms_error(&run(&stations, &picks, Preset::Mordret2013, &settings).map, gradient_velocity)
    };
    let (stiff, taut) = (error(Some(1e-4)), error(None));
    // The true velocities have an RMS of 21 m/s about their mean.
    assert!(2.0 * stiff < taut && taut < 4.0, "{stiff} {taut}");
}

#[test]
fn a_uniform_earth_stays_uniform_across_a_continent_and_the_date_line() {
    let place = |site: &Point| LonLat { lon: (site.x / 25.0).rem_euclid(360.0) - 180.0, lat: 58.0 + site.y / 50.0 };
    let stations = Stations::geographic(named(jittered(12, 2).iter().map(place))).unwrap();
    let picks = all_pairs(&stations, 40.0, |source, receiver| (stations.distance(source, receiver) / 3500.0, f64::NAN));
    // Left uncorrected, the projection's scale would add 60 m/s at the edges.
    assert!(rms_error(&auto(&stations, &picks).map, |_| 3500.0) < 0.2);
}

#[test]
fn the_amplitude_term_undoes_the_interference_of_two_waves() {
    // Two plane waves in a uniform medium solve the Helmholtz equation, but their phase does not travel at 400 m/s.
    // The pattern repeats every 1,600 m, so stations 100 m apart also sample the harmonics of its logarithm.
    let wavenumber = std::f64::consts::TAU / 1600.0;
    let stations = Stations::local(named(jittered(24, 3).into_iter().chain([Point::new(-3500.0, 0.0)]))).unwrap();
    let source = stations.len() as u32 - 1;
    let pick = |receiver: u32| {
        let at = stations.position(receiver);
        let (sin, cos) = (wavenumber * (Point::new(0.5, 0.75f64.sqrt()).dot(at) - at.x)).sin_cos();
        let (real, imaginary) = (1.0 + 0.25 * cos, 0.25 * sin);
        let time = ((at.x + 3500.0 + imaginary.atan2(real) / wavenumber) / 400.0) as f32;
        Pick { source, receiver, time, amplitude: real.hypot(imaginary) as f32, snr: f32::NAN, status: Status::Kept }
    };
    let picks = PeriodPicks { period: 4.0, picks: (0..source).map(pick).collect() };
    let settings = MapSettings { method: Method::Helmholtz, ..MapSettings::default() };
    let site = Site::of_picks(&stations, &[&picks], Preset::Auto, &settings).unwrap();
    let problem =
        Problem { stations: &stations, site: &site, picks: &picks, preset: Preset::Auto, settings: &settings };
    let (mut wavefront, _) = Tomography::prepare(&problem, &Unwatched).unwrap().inspect(source);
    wavefront.retain(|wave| site.grid.centre(wave.cell as usize).length() < 900.0);
    let error = |method| {
        let squares: Vec<f64> =
            wavefront.iter().map(|wave| (1.0 / wave.slowness(method).unwrap() - 400.0).powi(2)).collect();
        mean(&squares).sqrt()
    };
    assert!(
        error(Method::Eikonal) > 30.0 && error(Method::Helmholtz) < 1.0,
        "{} {}",
        error(Method::Eikonal),
        error(Method::Helmholtz)
    );
}

#[test]
fn noise_is_smoothed_and_shows_in_the_uncertainty() {
    let stations = Stations::local(named(jittered(14, 4))).unwrap();
    let mut random = Random::new(4, 1);
    let picks = all_pairs(&stations, 1.0, |source, receiver| {
        (stations.distance(source, receiver) / 400.0 + 0.02 * random.normal(), f64::NAN)
    });
    let rough =
        run(&stations, &picks, Preset::Auto, &MapSettings { smoothing: Some(0.0), ..MapSettings::default() }).map;
    assert!(rms_error(&auto(&stations, &picks).map, |_| 400.0) < rms_error(&rough, |_| 400.0) / 3.0);
    let sigma = mean(&rough.resolved_cells().map(|cell| rough.sigma[cell].into()).collect::<Vec<_>>());
    assert!((0.7..1.4).contains(&(rms_error(&rough, |_| 400.0) / sigma)));
}

#[test]
fn faulty_stations_are_found_told_apart_and_leave_no_anomaly() {
    let sites = jittered(14, 5);
    let stations = Stations::local(named(sites.clone())).unwrap();
    let mut picks = gradient_picks(&stations, &sites);
    let mut random = Random::new(5, 1);
    picks.picks.iter_mut().for_each(|pick| pick.time += 0.002 * random.normal() as f32);
    let without_faults = rms_error(&auto(&stations, &picks).map, gradient_velocity);
    for pick in &mut picks.picks {
        let involves = |station| f32::from(pick.source == station || pick.receiver == station);
        let either_way = if random.uniform() < 0.5 { 0.25 } else { -0.25 };
        pick.time += 0.15 * (f32::from(pick.receiver == 90) - f32::from(pick.source == 90)) - 0.5 * involves(45)
            + either_way * involves(150);
    }
    let Stacked { map, report, .. } = auto(&stations, &picks);
    let found: Vec<(u32, Fault)> = report.screening.faults.iter().map(|found| (found.station, found.fault)).collect();
    assert!(
        matches!(found[..], [(45, Fault::CycleSkip(-1)), (90, Fault::Clock(ahead)), (150, Fault::Polarity)] if (ahead - 0.15).abs() < 0.005),
        "{found:?}"
    );
    assert!(rms_error(&map, gradient_velocity) < 1.1 * without_faults);
}

#[test]
fn an_empty_map_says_why() {
    let sites = jittered(5, 6);
    let stations = Stations::local(named(sites.clone())).unwrap();
    let Stacked { map, report, .. } =
        run(&stations, &gradient_picks(&stations, &sites), Preset::Mordret2013, &MapSettings::default());
    assert_eq!(map.resolved_cells().count(), 0);
    let settings: Vec<_> = report.losses.iter().filter_map(|loss| loss.setting.as_deref()).collect();
    assert_eq!(settings, ["min_distance", "min_receivers"]);
}

#[test]
fn arrays_that_cannot_give_a_map_are_refused() {
    let refusal = |points: &[Point], grid| {
        Site::new(points, Preset::Auto, &MapSettings { grid, ..MapSettings::default() }).unwrap_err().to_string()
    };
    let line: Vec<Point> = (0..30).map(|index| Point::new(0.0, index.into()).rotated(20.0)).collect();
    assert!(refusal(&line, None).contains("one line"));
    assert!(refusal(&[Point::default(); 9], None).contains("one spot"));
    assert!(refusal(&line[..3], None).contains("at least 5"));
    assert!(refusal(&jittered(5, 1), Some(0.001)).contains("larger `grid`"));
}

proptest! {
    #![proptest_config(seeded(3))]

    #[test]
    fn the_number_of_threads_changes_no_bit(seed in 0u64..1000) {
        let sites = jittered(9, seed);
        let stations = Stations::local(named(sites.clone())).unwrap();
        let picks = gradient_picks(&stations, &sites);
        let bits = |threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| auto(&stations, &picks)).map.velocity.iter().map(|value| value.to_bits()).collect::<Vec<_>>()
        };
        prop_assert_eq!(bits(1), bits(3));
    }

    #[test]
    fn station_order_changes_nothing(order in Just((0..81).collect::<Vec<usize>>()).prop_shuffle()) {
        let map = |sites: Vec<Point>| {
            let stations = Stations::local(named(sites.clone())).unwrap();
            auto(&stations, &gradient_picks(&stations, &sites)).map
        };
        let sites = jittered(9, 7);
        let (shuffled, plain) = (map(order.iter().map(|&index| sites[index]).collect()), map(sites));
        prop_assert_eq!(&plain.count, &shuffled.count);
        prop_assert!(plain.resolved_cells().all(|cell| (plain.velocity[cell] - shuffled.velocity[cell]).abs() < 1e-3));
    }

    #[test]
    fn the_map_turns_and_moves_with_the_array(angle in 0.0..360f64, east in -7e5..7e5f64, north in 0.0..7e6f64) {
        let (sites, shift) = (jittered(12, 8), Point::new(east, north));
        let moved = Stations::local(named(sites.iter().map(|site| site.rotated(angle) + shift))).unwrap();
        let map = auto(&moved, &gradient_picks(&moved, &sites)).map;
        prop_assert!(rms_error(&map, |point| gradient_velocity((point - shift).rotated(-angle))) < 0.3);
    }
}
