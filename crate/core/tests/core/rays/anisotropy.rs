//! Both fits of anisotropy, and the rays that test them.

use super::support::*;
use phasefront_core::random::Random;
use phasefront_core::settings::Choices;
use phasefront_core::statistics::{mean, median};
use phasefront_core::survey::{Attribute, Bounds, Frame, LonLat, Point, Stations, VelocityMap};
use phasefront_core::synthetic::{BentRays, Ellipse, Model, ModelKind, ModelSettings, SimulationSettings, Simulator};
use phasefront_core::tomography::Counted;
use serde_json::json;

const METHODS: [&str; 2] = ["2psi", "elliptical"];

/// The largest errors of any cell: in the anisotropy (%), and in the fast direction (degrees).
fn worst_errors(map: &VelocityMap, percent: f64, fast: f64) -> (f64, f64) {
    let strengths = attribute(map, Attribute::Anisotropy).into_iter().map(|found| found - percent);
    (largest(strengths), largest(attribute(map, Attribute::FastAzimuth).into_iter().map(|found| turn(found, fast))))
}

#[test]
fn closed_form_times_give_four_percent_and_the_fast_direction_in_every_cell() {
    let stations = square(12);
    for fast in [0.0, 37.0, 90.0, 155.0] {
        let picks = picks(&pairs(&stations), 1.0, &mut |a, b| elliptical_time(&stations, (a, b), 4.0, fast));
        for method in METHODS {
            let (map, _) = map(&stations, &picks, json!({ "anisotropy": method, "grid": 100, "sources": 48 }));
            let (strength, direction) = worst_errors(&map, 4.0, fast);
            let velocity = largest(values(&map, &map.velocity).into_iter().map(|found| found - VELOCITY));
            println!("{method} at {fast}: {strength:.3}%, {direction:.2} degrees, {velocity:.2} m/s");
            assert!(strength < 0.4 && direction < 3.0 && velocity < 0.002 * VELOCITY);
        }
    }
}

/// Ray velocity, taken for phase velocity, would leave the same ellipse with a 4-psi term of the opposite sign.
#[test]
fn the_velocity_is_the_phase_velocity_along_the_wavefronts_normal() {
    let stations = square(12);
    let picks = picks(&pairs(&stations), 1.0, &mut |a, b| elliptical_time(&stations, (a, b), 20.0, 20.0));
    let (ellipses, report) = map(&stations, &picks, json!({ "anisotropy": "elliptical", "grid": 100 }));
    let (strength, direction) = worst_errors(&ellipses, 20.0, 20.0);
    assert!(strength < 0.4 && direction < 0.5, "{strength}%, {direction} degrees");
    assert!(report.screening.faults.is_empty());
    assert!(report.losses.iter().all(|loss| loss.setting.as_deref() != Some("outlier_sigmas")), "{:?}", report.losses);

    // For c^2 = 1 + e cos 2p, the slowness has the term 3/16 e^2 cos 4p: it is slowest along the axes.
    let (harmonics, _) = map(&stations, &picks, json!({ "anisotropy": "2psi", "four_psi": true, "grid": 100 }));
    let size = median(&mut attribute(&harmonics, Attribute::FourPsi));
    let azimuth = median(&mut attribute(&harmonics, Attribute::FourPsiAzimuth));
    assert!(
        (size / (200.0 * 3.0 / 16.0 * 0.2 * 0.2) - 1.0).abs() < 0.1 && (azimuth - 65.0).abs() < 2.0,
        "{size}, {azimuth}"
    );
}

#[test]
fn sources_that_crowd_in_one_direction_bias_the_stack_and_not_the_fit() {
    let stations = square(14);
    let is_source = |station: u32| stations.position(station).y > 600.0 || station.is_multiple_of(11);
    let all = 0..stations.len() as u32;
    let listed =
        all.clone().filter(|&a| is_source(a)).flat_map(|a| all.clone().filter(move |&b| b != a).map(move |b| (a, b)));
    let picks = picks(&listed.collect::<Vec<_>>(), 1.0, &mut |a, b| elliptical_time(&stations, (a, b), 10.0, 0.0));
    let run = |method: &str| map(&stations, &picks, json!({ "anisotropy": method, "grid": 100 })).0;
    let (plain, south) = (run("none"), Point::new(0.0, -600.0));
    let cell = plain.grid.cell_at(south).unwrap();
    assert!(f64::from(plain.velocity[cell]) > 1.02 * VELOCITY, "{}", plain.velocity[cell]);
    for fitted in METHODS.map(run) {
        let strength = fitted.attribute(Attribute::Anisotropy).unwrap()[cell];
        assert!((f64::from(fitted.velocity[cell]) / VELOCITY - 1.0).abs() < 0.003, "{}", fitted.velocity[cell]);
        assert!((strength - 10.0).abs() < 0.4, "{strength}");
        // The stack's own rejection takes waves from the rare directions for outliers.
        let clipped = fitted.resolved_cells().filter(|&cell| fitted.count[cell] > plain.count[cell]).count();
        println!("the stack clips {clipped} of {} cells", fitted.resolved_cells().count());
        assert!(clipped > 20);
    }
}

#[test]
fn cells_that_are_seen_from_one_direction_stay_empty_and_are_counted() {
    let stations = square(12);
    let corner = [0, 1, 2, 12, 13, 14, 24, 25, 26];
    let listed: Vec<_> = corner.iter().flat_map(|&a| (0..144).filter(move |&b| b != a).map(move |b| (a, b))).collect();
    let picks = picks(&listed, 1.0, &mut |a, b| elliptical_time(&stations, (a, b), 4.0, 0.0));
    for method in METHODS {
        let (map, report) = map(&stations, &picks, json!({ "anisotropy": method, "grid": 100 }));
        let lost = report.losses.iter().find(|loss| loss.setting.as_deref() == Some("max_azimuth_gap")).unwrap();
        assert!(map.resolved_cells().next().is_none() && lost.counted == Counted::Cells && lost.count > 100);
    }
}

#[test]
fn a_difference_between_opposite_directions_shows_as_one_psi_and_not_as_anisotropy() {
    let stations = square(12);
    let both_ways: Vec<_> = pairs(&stations).into_iter().flat_map(|(a, b)| [(a, b), (b, a)]).collect();
    let time =
        &mut |a, b| (stations.distance(a, b) + 0.015 * (stations.position(b) - stations.position(a)).x) / VELOCITY;
    let (map, _) = map(&stations, &picks(&both_ways, 0.5, time), json!({ "anisotropy": "2psi", "grid": 100 }));
    let (one_psi, centre) = (map.attribute(Attribute::OnePsi).unwrap(), map.grid.cell_at(Point::default()).unwrap());
    assert!((one_psi[centre] - 3.0).abs() < 0.1 && map.attribute(Attribute::Anisotropy).unwrap()[centre] < 0.2);
}

/// At 70 degrees north the map's y axis is up to 11 degrees from north.
#[test]
fn fast_directions_are_from_true_north() {
    let place =
        |index: u32| LonLat { lon: 188.0 + 2.4 * f64::from(index % 11), lat: 66.0 + 0.8 * f64::from(index / 11) };
    let stations = Stations::geographic((0..121).map(|index| (format!("S{index}"), place(index))).collect()).unwrap();
    let unit = |LonLat { lon, lat }: LonLat| {
        let (lon, lat) = (lon.to_radians(), lat.to_radians());
        [lat.cos() * lon.cos(), lat.cos() * lon.sin(), lat.sin()]
    };
    // The slowness is averaged along the great circle, whose heading follows from its pole (Clairaut).
    let time = &mut |a: u32, b: u32| {
        let (from, to) = (unit(place(a)), unit(place(b)));
        let cross = |u: [f64; 3], v: [f64; 3]| [1, 2, 0].map(|i| u[i] * v[(i + 1) % 3] - u[(i + 1) % 3] * v[i]);
        let pole = cross(from, to);
        let slowness = |step: u32| {
            let share = (f64::from(step) + 0.5) / 8.0;
            let at = [0, 1, 2].map(|axis| from[axis] + share * (to[axis] - from[axis]));
            let radius = at.iter().map(|part| part * part).sum::<f64>().sqrt();
            ray_slowness(pole[2].atan2(cross(pole, at)[2] / radius).to_degrees(), 4.0, 30.0)
        };
        stations.distance(a, b) * mean(&(0..8).map(slowness).collect::<Vec<_>>())
    };
    let picks = picks(&pairs(&stations), 500.0, time);
    for method in METHODS {
        let (map, _) = map(&stations, &picks, json!({ "anisotropy": method, "grid": 50_000 }));
        let (strength, direction) = worst_errors(&map, 4.0, 30.0);
        assert!(strength < 0.4 && direction < 3.0, "{method}: {strength}%, {direction} degrees");
    }
    let settings = ModelSettings { model: ModelKind::Elliptical, angle: 30.0, ..ModelSettings::default() };
    let model = Model::new(&settings, &stations, &mut Choices::default()).unwrap();
    let simulator = Simulator::new(&stations, &model, 500.0, f64::INFINITY, &SimulationSettings::default(), 0).unwrap();
    let simulated = simulator.picks(0, &(1..121).collect::<Vec<_>>()).unwrap();
    assert!(largest(simulated.iter().zip(&picks.picks).map(|(a, b)| f64::from(a.time / b.time) - 1.0)) < 5e-4);
}

/// Stretching the fast axis away turns this medium into a linear gradient, whose times have a closed form.
#[test]
fn bent_rays_match_the_closed_form_of_an_anisotropic_gradient() {
    let (fast_axis, ratio, gradient) = (Point::new(0.0, 1.0).rotated(25.0), 1.2, Point::new(0.06, -0.03));
    let slow = |point: Point| VELOCITY + gradient.dot(point);
    let medium = |point: Point| Ellipse { fast: ratio * slow(point), slow: slow(point), azimuth: 25.0 };
    let bounds = Bounds::around(&[Point::default()]).padded(1500.0);
    let rays = BentRays::new(&medium, bounds, 15.0, &Frame::Local);
    let steepness = (ratio * fast_axis.dot(gradient)).hypot(fast_axis.cross(gradient));
    let stations = square(13);
    let (mut worst, mut bending) = (0f64, 0f64);
    for (a, b) in pairs(&stations).into_iter().step_by(37) {
        let (from, to) = (stations.position(a), stations.position(b));
        let length = (fast_axis.dot(to - from) / ratio).hypot(fast_axis.cross(to - from));
        let exact = (1.0 + (steepness * length).powi(2) / (2.0 * slow(from) * slow(to))).acosh() / steepness;
        let straight = length * (slow(to) / slow(from)).ln() / (slow(to) - slow(from));
        (worst, bending) = (worst.max((rays.time(from, to) / exact - 1.0).abs()), bending.max(straight / exact - 1.0));
    }
    println!("error {worst:e}, against {bending:e} for straight rays");
    assert!(worst < 5e-5 && bending > 3e-3);
}

#[test]
fn the_ring_is_recovered_through_noise() {
    let stations = square(16);
    let model = ModelSettings { model: ModelKind::Ring, ..ModelSettings::default() };
    let model = Model::new(&model, &stations, &mut Choices::default()).unwrap();
    let noisy = SimulationSettings { time_noise: 0.005, ..SimulationSettings::default() };
    let simulator = Simulator::new(&stations, &model, 0.7, f64::INFINITY, &noisy, 1).unwrap();
    let picks = picks(&pairs(&stations), 0.7, &mut |a, b| simulator.picks(a, &[b]).unwrap()[0].time.into());
    for method in METHODS {
        let (map, _) = map(&stations, &picks, json!({ "anisotropy": method, "grid": 100, "sources": 80 }));
        let (mut turns, mut ratios) = (Vec::new(), Vec::new());
        for cell in map.resolved_cells() {
            let (at, found) = (map.grid.centre(cell), |name| f64::from(map.attribute(name).unwrap()[cell]));
            let truth = model.ellipse(at).unwrap().strength();
            if truth > 1.0 {
                turns.push(turn(found(Attribute::FastAzimuth), at.azimuth() + 90.0).abs());
                ratios.push(found(Attribute::Anisotropy) / truth);
            }
        }
        let (direction, ratio) = (median(&mut turns), median(&mut ratios));
        println!("{method}: {direction:.1} degrees, {ratio:.2} of the strength, {} cells", turns.len());
        assert!(turns.len() > 150 && direction < 10.0 && (ratio - 1.0).abs() < 0.15);
    }
}

/// Errors of each pair, and errors that the waves from neighbouring sources share, as uneven noise makes them.
#[test]
fn the_uncertainty_is_the_scatter_between_realisations() {
    let stations = square(12);
    for (method, is_shared) in METHODS.into_iter().flat_map(|method| [(method, false), (method, true)]) {
        let (mut errors, mut sigmas): ([Vec<f64>; 3], [Vec<f64>; 3]) = Default::default();
        for seed in 0..2 {
            let time = &mut |a: u32, b: u32| {
                let patch = if is_shared { a % 12 / 3 + 4 * (a / 36) } else { a };
                let error = 0.01 * Random::new(seed, u64::from(patch * 144 + b)).normal();
                elliptical_time(&stations, (a, b), 4.0, 60.0) + error
            };
            let listed: Vec<_> = pairs(&stations).into_iter().flat_map(|(a, b)| [(a, b), (b, a)]).collect();
            let settings = json!({ "anisotropy": method, "grid": 100, "smoothing": 0, "spline_order": 2 });
            let (map, _) = map(&stations, &picks(&listed, 1.0, time), settings);
            errors[0].extend(attribute(&map, Attribute::Anisotropy).iter().map(|found| found - 4.0));
            errors[1].extend(attribute(&map, Attribute::FastAzimuth).iter().map(|&found| turn(found, 60.0)));
            errors[2].extend(values(&map, &map.velocity).iter().map(|found| found - VELOCITY));
            sigmas[0].extend(attribute(&map, Attribute::AnisotropySigma));
            sigmas[1].extend(attribute(&map, Attribute::FastAzimuthSigma));
            sigmas[2].extend(values(&map, &map.sigma));
        }
        let ratios = [0, 1, 2].map(|part| rms(&errors[part]) / rms(&sigmas[part]));
        println!("{method}, shared {is_shared}: error over sigma {ratios:.2?}, error {:.2}%", rms(&errors[0]));
        assert!(ratios.iter().all(|ratio| (0.6..1.5).contains(ratio)));
    }
}

#[test]
fn the_number_of_threads_changes_no_bit() {
    let (stations, mut random) = (square(10), Random::new(1, 0));
    let time = &mut |a, b| elliptical_time(&stations, (a, b), 4.0, 60.0) + 0.005 * random.normal();
    let picks = picks(&pairs(&stations), 0.7, time);
    let make = || map(&stations, &picks, json!({ "anisotropy": "elliptical", "grid": 100 })).0;
    assert!(bits_on(1, &make) == bits_on(3, &make));
}

#[test]
fn smoothing_noisy_times_does_not_overstate_the_anisotropy() {
    let (stations, mut random) = (square(9), Random::new(3, 0));
    let mut noisy = |a, b| elliptical_time(&stations, (a, b), 4.0, 30.0) + 0.01 * random.normal();
    let picks = picks(&pairs(&stations), 0.5, &mut noisy);
    for method in METHODS {
        let (map, _) = map(&stations, &picks, json!({ "anisotropy": method, "grid": 75, "smoothing": 2000 }));
        let found = median(&mut attribute(&map, Attribute::Anisotropy));
        println!("{method}, heavily smoothed: {found:.2}%");
        assert!((found - 4.0).abs() < 0.15);
    }
}
